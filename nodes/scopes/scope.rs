use super::feed::{Feed, chosen_channels};
use dsp::scopes::{Plot, Sweep, Trigger};
use node::*;

node! {
    /// Draws a sound's waveform, as an oscilloscope does.
    ///
    /// A sweep is triggered where the sound rises through `level`, so a steady tone stands still. It is held until the
    /// next, and after 1.5 s with none the scope runs free.
    Scope {
        settings {
            /// Up to four channels to show, counted from 1. With none, the first two.
            channels: Vec<usize> = [] => [range(1.0, MOST_CHANNELS as f64)],
            /// Which of those shown triggers it, counted from 1. With 0, it always runs free.
            trigger: usize = 1 => [range(0.0, 4.0)],
            /// How long the sound must have been below `level`. This catches the start of a note.
            holdoff_ms: f64 = 0 => [unit("ms"), range(0.0, 10_000.0), slider(0.0, 200.0)],
        }
        live {
            /// The time across the picture. A quarter of it comes before the trigger.
            time_ms: f64 = 10 => [unit("ms"), range(0.1, Sweep::LONGEST_MS), slider(1.0, 100.0)],
            /// The sample value that triggers it.
            level: f64 = 0 => [range(-1000.0, 1000.0), slider(-1.0, 1.0)],
            /// Holds the picture. `time_ms` still zooms it.
            freeze: bool = false,
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
    }
}

impl Node for Scope {
    const IS_SCOPE: bool = true;

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let channels = chosen_channels(setup, &self.channels)?;
        if self.trigger > channels.len() && setup.is_wired("in") {
            let cause = format!("this is {}, and the channels that are shown end at {}", self.trigger, channels.len());
            return Err(Fault::new("trigger", cause));
        }
        let mut trigger = Trigger::new(setup.rate(), self.trigger.min(channels.len()).checked_sub(1), self.holdoff_ms);
        let feed = Feed::new(setup, channels, Trigger::reach(setup.rate()), [self.time_ms, self.level])?;
        feed.show(setup, move |tape, [time_ms, level]| Plot::Sweep(trigger.sweep(tape, time_ms, level as f32)));
        Ok(move |inlets: Inlets, _: Outlets| feed.take(inlets.input, [inlets.time_ms, inlets.level], inlets.freeze))
    }
}
