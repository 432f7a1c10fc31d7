use dsp::DelayLine;
use engine::node::*;

node! {
    /// Delays a sound, to the nearest sample. It is the one node through which a loop may pass.
    ///
    /// In a loop, the delay is at least one block.
    Delay {
        settings {
            /// The longest that `time_ms` can be made while playing. It is never less than `time_ms` as written.
            max_ms: f64 = 1000 => [unit("ms"), range(0.0, 60_000.0)],
        }
        live {
            /// The delay. A change crossfades, so the pitch does not bend.
            time_ms: f64 = 100 => [unit("ms"), range(0.0, 60_000.0), slider(0.0, 1000.0), main],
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

/// A gigabyte.
const MOST_SAMPLES: usize = 1 << 28;

impl Node for Delay {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (channels, block, delay) = (setup.format("in").channels(), setup.block(), setup.frames_in_ms(self.time_ms));
        let longest = setup.frames_in_ms(self.max_ms).max(delay).max(block);
        if channels * longest > MOST_SAMPLES {
            return Err(Fault::new("max_ms", format!("{channels} channels of this delay need over 1 GB of memory")));
        }
        if delay < block && setup.is_in_loop() {
            let cause = format!("in a loop the delay is one block, {:.2} ms", 1000.0 * block as f64 / setup.rate());
            setup.warn(Fault::new("time_ms", cause).fix("lengthen the delay, or lower `--block`"));
        }
        let tail = if setup.is_wired("time_ms") { longest } else { delay };
        setup.set_tail(tail);
        setup.rebuild_above("time_ms", self.max_ms.max(self.time_ms));
        let line = DelayLine::new(channels, longest, block);
        Ok(Echo { line, longest, delays: [delay; 2], arrival: setup.ramp(), in_loop: false })
    }
}

struct Echo {
    line: DelayLine,
    longest: usize,
    /// The one that is fading out, and the one that is fading in.
    delays: [usize; 2],
    arrival: Ramp,
    in_loop: bool,
}

impl Process<Delay> for Echo {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let Block { rate, frames, .. } = inlets.block;
        let shortest = if std::mem::take(&mut self.in_loop) { frames } else { 0 };
        let wanted = ((inlets.time_ms * rate / 1000.0).round() as usize).clamp(shortest, self.longest);
        if inlets.block.is_first() {
            self.delays = [wanted; 2];
        } else if wanted != self.delays[1] && !self.arrival.is_moving() {
            self.delays = [self.delays[1], wanted];
            self.arrival.jump(0.0);
        }
        self.arrival.aim(1.0);

        self.line.push(inlets.input);
        for (channel, out) in outlets.out.channels_mut().enumerate() {
            let [old, new] = self.delays.map(|delay| self.line.tap(channel, delay));
            for (frame, (out, (old, new))) in out.iter_mut().zip(old.zip(new)).enumerate() {
                let share = self.arrival.after(frame + 1);
                *out = (1.0 - share) * old + share * new;
            }
        }
        self.arrival.advance(frames);
    }

    fn reset(&mut self) {
        self.line.clear();
    }

    fn close_loop(&mut self, sound: &Buffer) {
        self.line.replace_newest(sound);
        self.in_loop = true;
    }
}
