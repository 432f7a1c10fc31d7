use node::*;

node! {
    /// Takes some of the channels, positions or numbers from a wire.
    Pick {
        settings {
            /// Which ones to take, counted from 1, in the order wanted. One may be taken more than once.
            channels: Vec<usize> = [1] => [range(1.0, MOST_CHANNELS as f64)],
        }
        inlets {
            /// Sound in any format, positions or numbers.
            input as "in": Any => [main],
        }
        outlets {
            /// Plain channels, positions or numbers. Sources stay sources, unless one is taken twice.
            out: Any => [main],
        }
    }
}

impl Node for Pick {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (given, count) = (setup.shape("in").clone(), self.channels.len());
        let shape = match given {
            Shape::Audio(_) => Format::Channels(count).into(),
            Shape::Positions { head_relative, .. } => Shape::Positions { count, head_relative },
            Shape::Number | Shape::Numbers(_) => Shape::numbers(count),
            _ => return Err(Fault::new("in", format!("`Pick` takes audio, positions or numbers, not {given}"))),
        };
        if let Some(missing) = self.channels.iter().find(|&&number| number > given.width())
            && setup.is_wired("in")
        {
            return Err(Fault::new("in", format!("there is no number {missing} to pick: the wire is {given}")));
        }
        let picked = Vec::from_iter(self.channels.iter().map(|number| number.min(&given.width()) - 1));
        let sources = given.sources().and_then(|sources| sources.picked(&picked));
        setup.set_shape("out", sources.map_or(shape, |sources| Format::Sources(sources).into()));
        Ok(move |inlets: Inlets, outlets: Outlets| {
            if let Signal::Audio(sound) = inlets.input {
                let pairs = Audio::write(outlets.out).channels_mut().zip(&picked);
                pairs.for_each(|(out, &index)| out.copy_from_slice(sound.channel(index)));
            } else if let Signal::Positions(out) = outlets.out {
                out.iter_mut().zip(&picked).for_each(|(out, &index)| *out = inlets.input.positions()[index]);
            } else {
                let pairs = outlets.out.numbers_mut().iter_mut().zip(&picked);
                pairs.for_each(|(out, &index)| *out = inlets.input.numbers()[index]);
            }
        })
    }
}
