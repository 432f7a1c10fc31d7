use crate::per_channel;
use dsp::sweepable::{self, Tuning};
use node::*;

choice! {
    Curve {
        /// Passes what is below the frequency.
        LowPass,
        /// Passes what is above it.
        HighPass,
        /// Passes what is near it.
        BandPass,
        /// Takes it out.
        Notch,
        /// Changes only the phase.
        AllPass,
        /// Changes the level near it, by `db`.
        Peak,
        /// Changes the level below it, by `db`.
        LowShelf,
        /// Changes the level above it, by `db`.
        HighShelf,
    }
}

node! {
    /// A second-order filter that can be swept with no click.
    ///
    /// Each number may be a list, with one for each channel. A longer list goes through the channels again.
    Filter {
        live {
            /// The kind of filter.
            curve: Curve = LowPass,
            /// The centre, the cutoff, or the middle of a shelf's slope.
            frequency_hz: Vec<f64> = 1000 => [unit("Hz"), range(1.0, 96_000.0), slider(20.0, 20_000.0), main],
            /// Higher is narrower, or more resonant.
            q: Vec<f64> = 0.707 => [range(0.05, 100.0), slider(0.1, 20.0)],
            /// The gain of a peak or a shelf.
            db: Vec<f64> = 0 => [level, range(-60.0, 40.0), slider(-24.0, 24.0)],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// The filtered sound.
            out: Audio => [main],
        }
    }
}

impl Node for Filter {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let channels = per_channel::widen(setup, &["frequency_hz", "q", "db"])?;
        let written = |index| [&self.frequency_hz, &self.q, &self.db].map(|list| list[index % list.len()]);
        let tail = (0..channels).map(|index| tuning(self.curve, written(index), setup.rate()).tail()).max();
        setup.set_tail(tail.unwrap_or(0));
        setup.reserve("in", (channels * size_of::<sweepable::Filter>()) as f64)?;
        if channels == setup.shape("in").width() {
            setup.carry_sources_over();
        }
        Ok(Bank(vec![sweepable::Filter::new(setup.frames_in_ms(20.0)); channels]))
    }
}

fn tuning(curve: Curve, [hz, q, db]: [f64; 3], rate: f64) -> Tuning {
    use sweepable::Curve::*;
    let curve = [LowPass, HighPass, BandPass, Notch, AllPass, Peak, LowShelf, HighShelf][curve as usize];
    Tuning::new(curve, hz, q, db, rate)
}

struct Bank(Vec<sweepable::Filter>);

impl Process<Filter> for Bank {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let channels = inlets.input.channels().cycle().zip(outlets.out.channels_mut());
        for (index, (filter, (input, out))) in self.0.iter_mut().zip(channels).enumerate() {
            let numbers = [inlets.frequency_hz, inlets.q, inlets.db].map(|list| list.at(index));
            filter.process(tuning(inlets.curve, numbers, inlets.block.rate), input, out);
        }
    }

    fn reset(&mut self) {
        self.0.iter_mut().for_each(sweepable::Filter::clear);
    }

    fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        channels.iter().for_each(|&[new, was]| std::mem::swap(&mut self.0[new], &mut old.0[was]));
    }
}
