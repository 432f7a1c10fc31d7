use crate::per_channel;
use dsp::{DelayLine, DelayTap};
use node::*;

node! {
    /// Delays a sound, by any fraction of a sample. It is the one node through which a loop may pass.
    ///
    /// In a loop, the delay is at least one block.
    Delay {
        settings {
            /// The longest that `time_ms` can be made while playing. It is never less than `time_ms` as written.
            max_ms: f64 = 1000 => [unit("ms"), range(0.0, 60_000.0)],
            /// Makes a change of delay glide, which bends the pitch as a moving source does. Use it to modulate the
            /// delay. Otherwise a change crossfades.
            glide: bool = false,
        }
        live {
            /// One delay for all channels, or one for each. A longer list goes through the channels again.
            time_ms: Vec<f64> = 100 => [unit("ms"), range(0.0, 60_000.0), slider(0.0, 1000.0), main],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main, delayed],
        }
        outlets {
            /// The sound, later.
            out: Audio => [main],
        }
    }
}

/// Each of two lags, which smooth away the steps of a value that comes once a block.
const GLIDE_MS: f64 = 5.0;
/// In frames a frame, so that a leap does not run the sound backward.
const FASTEST_GLIDE: f64 = 0.5;

impl Node for Delay {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (channels, block) = (setup.format("in").channels(), setup.block());
        let outputs = per_channel::widen(setup, &["time_ms"])?;
        let [least_ms, most_ms] = [f64::min, f64::max].map(|pick| self.time_ms.iter().copied().fold(f64::NAN, pick));
        let (written, longest) = (most_ms * setup.rate() / 1000.0, setup.frames_in_ms(self.max_ms));
        let longest = longest.max(written.ceil() as usize).max(block);
        let lines_bytes = 4.0 * channels as f64 * (longest + 3 * block) as f64;
        setup.reserve("max_ms", lines_bytes + (outputs * size_of::<Head>()) as f64)?;
        if setup.frames_in_ms(least_ms) < block && setup.is_in_loop() {
            let cause = format!("in a loop the delay is one block, {:.2} ms", 1000.0 * block as f64 / setup.rate());
            setup.warn(Fault::new("time_ms", cause).fix("lengthen the delay, or lower `--block`"));
        }
        let is_whole = self.time_ms.iter().all(|ms| (ms * setup.rate() / 1000.0).fract() == 0.0);
        let tail = if setup.is_wired("time_ms") { longest } else { written as usize };
        setup.set_tail(tail + if is_whole { 0 } else { DelayTap::REACH });
        setup.rebuild_above("time_ms", self.max_ms.max(most_ms));
        if outputs == channels {
            setup.carry_sources_over();
        }
        let heads = vec![Head { delays: [0.0; 2], arrival: setup.ramp() }; outputs];
        let lines = (0..channels).map(|_| DelayLine::new(longest, block)).collect();
        let (longest, glides) = (longest as f64, self.glide);
        Ok(Echo { lines, heads, longest, glides, in_loop: false, fresh_frames: f64::INFINITY })
    }
}

struct Echo {
    lines: Vec<DelayLine>,
    heads: Vec<Head>,
    longest: f64,
    glides: bool,
    in_loop: bool,
    /// What is older than this counts as silence. Clearing a long line would take many blocks' time.
    fresh_frames: f64,
}

#[derive(Clone)]
struct Head {
    /// In a crossfade, the one that is leaving and the one that is arriving. In a glide, the delay after each lag.
    delays: [f64; 2],
    arrival: Ramp,
}

impl Process<Delay> for Echo {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let block = inlets.block;
        let shortest = if std::mem::take(&mut self.in_loop) { block.frames } else { 0 };
        self.lines.iter_mut().zip(inlets.input.channels()).for_each(|(line, sound)| line.push(sound));
        for (index, (out, head)) in outlets.out.channels_mut().zip(&mut self.heads).enumerate() {
            let line = &self.lines[index % self.lines.len()];
            let wanted = block.frames_in_ms(inlets.time_ms.at(index)).min(self.longest);
            if block.is_first() {
                head.delays = [wanted; 2];
            }
            if head.delays[0].max(head.delays[1]).max(wanted) + DelayTap::REACH as f64 > self.fresh_frames {
                out.fill(0.0);
                head.delays = [wanted; 2];
                continue;
            }
            if self.glides && head.delays.iter().any(|delay| (delay - wanted).abs() > 1e-6) {
                let ([once, twice], lag) = (&mut head.delays, 1.0 / block.frames_in_ms(GLIDE_MS));
                for (frame, out) in out.iter_mut().enumerate() {
                    *once += (lag * (wanted - *once)).clamp(-FASTEST_GLIDE, FASTEST_GLIDE);
                    *twice += lag * (*once - *twice);
                    *out = line.read(frame, &DelayTap::new(*twice, shortest));
                }
                continue;
            }
            if !self.glides && wanted != head.delays[1] && !head.arrival.is_moving() {
                head.delays = [head.delays[1], wanted];
                head.arrival.jump(0.0);
            }
            head.arrival.aim(1.0);
            let [old, new] = head.delays.map(|delay| DelayTap::new(delay, shortest));
            for (frame, out) in out.iter_mut().enumerate() {
                let share = head.arrival.after(frame + 1);
                let leaving = if share < 1.0 { (1.0 - share) * line.read(frame, &old) } else { 0.0 };
                *out = leaving + share * line.read(frame, &new);
            }
            head.arrival.advance(block.frames);
        }
        self.fresh_frames += block.frames as f64;
    }

    fn reset(&mut self) {
        self.fresh_frames = 0.0;
    }

    fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        if self.longest == old.longest {
            self.fresh_frames = old.fresh_frames;
            channels.iter().for_each(|&[new, was]| std::mem::swap(&mut self.lines[new], &mut old.lines[was]));
        }
    }

    fn close_loop(&mut self, sound: &Buffer) {
        self.lines.iter_mut().zip(sound.channels()).for_each(|(line, sound)| line.replace_newest(sound));
        self.in_loop = true;
    }
}
