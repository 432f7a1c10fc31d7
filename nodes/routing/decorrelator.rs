use dsp::decorrelator::Decorrelator as AllPasses;
use node::*;

node! {
    /// Makes channels unlike each other without colouring any, so that a sound is wide or all around.
    ///
    /// Each channel gets an all-pass filter of its own, which delays the highs by about 3 ms and the bass by 17 ms.
    Decorrelator {
        settings {
            /// How many channels to make. More than the sound has go through its channels again. Without this, plain
            /// mono gives two, and any other sound keeps its channels and its format.
            channels: Option<usize> = None => [range(1.0, MOST_CHANNELS as f64)],
            /// Which filter the first channel gets. The other channels get the next ones. To keep two of these nodes
            /// unlike each other, start one where the other ends.
            first_filter: usize = 1 => [range(1.0, MOST_CHANNELS as f64)],
        }
        live {
            /// How unlike the channels are. The response is flat at any amount, and at 0 the sound is untouched.
            amount: f64 = 1 => [range(0.0, 1.0), main],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// Each channel is as loud as the one that it is made from.
            out: Audio => [main],
        }
    }
}

impl Node for Decorrelator {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let format = setup.format("in");
        let channels = self.channels.unwrap_or(if format == Format::MONO { 2 } else { format.channels() });
        if !channels.is_multiple_of(format.channels()) {
            let fault = Fault::new("channels", format!("cannot make {} of {format}", Format::Channels(channels)));
            return Err(fault.fix(format!("leave `channels` out, or give a multiple of {}", format.channels())));
        }
        if channels > format.channels() {
            setup.set_shape("out", Format::Channels(channels));
        }
        setup.set_tail(setup.frames_in_ms(1000.0 * AllPasses::TAIL_S));
        setup.reserve("channels", AllPasses::bytes(channels, setup.rate()))?;
        let first = self.first_filter - 1;
        Ok(Filters(AllPasses::new(first..first + channels, setup.rate())))
    }
}

struct Filters(AllPasses);

impl Process<Decorrelator> for Filters {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        self.0.process(inlets.amount, inlets.input, outlets.out);
    }

    fn reset(&mut self) {
        self.0.clear();
    }
}
