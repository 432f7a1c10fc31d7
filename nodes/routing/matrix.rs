use dsp::Mixer;
use node::*;

node! {
    /// Mixes channels into other channels, with gains that glide. A `Script` that gives the gains is a panning law.
    Matrix {
        live {
            /// Factors, not decibels: what the first output takes from each input, then the second, and so on. Their
            /// number sets the number of outputs.
            gains: Vec<f64> = [1] => [range(-1000.0, 1000.0), main],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// Plain channels.
            out: Audio => [main],
        }
    }
}

impl Node for Matrix {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (inputs, gains) = (setup.format("in").channels(), setup.shape("gains").width());
        if !gains.is_multiple_of(inputs) {
            let fault = Fault::new("gains", format!("each output needs {inputs} gains, and there are {gains} in all"));
            return Err(fault.fix("give each output one gain for each channel of the sound"));
        }
        setup.set_shape("out", Format::Channels(gains / inputs));
        let mut mixer = Mixer::new(inputs, gains / inputs, setup.rate(), setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            for input in 0..inputs {
                mixer.aim(input, (0..).map(|output| inlets.gains.at(output * inputs + input)));
            }
            mixer.process(inlets.input, outlets.out);
        })
    }
}
