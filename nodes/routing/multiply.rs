use node::*;

node! {
    /// Multiplies two sounds sample by sample: for ring modulation, or to give one the `Envelope` of another.
    ///
    /// If one is mono, it multiplies every channel of the other, which keeps its format. Otherwise they need the same
    /// number of channels. With either inlet unwired, there is silence.
    Multiply {
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
            /// What to multiply it by.
            by: Audio,
        }
        outlets {
            /// The product. A sound field whose channels each have their own factor becomes plain channels.
            out: Audio => [main],
        }
    }
}

impl Node for Multiply {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        setup.set_shape("out", product(setup.format("in"), setup.format("by"))?);
        Ok(|inlets: Inlets, outlets: Outlets| {
            let pairs = inlets.input.channels().cycle().zip(inlets.by.channels().cycle());
            for (out, (input, by)) in outlets.out.channels_mut().zip(pairs) {
                out.iter_mut().zip(input).zip(by).for_each(|((out, sample), factor)| *out = sample * factor);
            }
        })
    }
}

fn product(sound: Format, by: Format) -> Result<Format, Fault> {
    let has_field = [&sound, &by].iter().any(|format| matches!(format, Format::Ambisonic { .. }));
    match (sound.channels(), by.channels()) {
        (_, 1) if sound != Format::MONO => Ok(sound),
        (1, _) => Ok(by),
        (channels, factors) if channels != factors => {
            let fault = Fault::new("by", format!("cannot multiply {sound} by {by}"));
            Err(fault.fix("make one of them mono, or give both the same number of channels with `Pick`"))
        }
        (channels, _) if has_field => Ok(Format::Channels(channels)),
        _ => Ok(if matches!(sound, Format::Channels(_)) { by } else { sound }),
    }
}
