use crate::numbered;
use node::*;

node! {
    /// Puts several sounds, positions or numbers side by side on one wire.
    ///
    /// An inlet with no wire counts as one silent channel, one position straight ahead, or a zero.
    Pack {
        settings {
            /// The number of inlets.
            count: usize = 2 => [range(1.0, 1024.0)],
        }
        outlets {
            /// The channels, positions or numbers of `in1`, then those of `in2`, and so on.
            out: Any => [main],
        }
    }
}

impl Node for Pack {
    fn more_ports(&self) -> Ports {
        numbered::inlets(self.count, "Sound, positions or numbers.")
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let shapes: Vec<&Shape> = numbered::names(self.count).map(|inlet| setup.shape(&inlet)).collect();
        let count = shapes.iter().map(|shape| shape.width()).sum();
        let shape = match shapes[0] {
            Shape::Audio(_) => Format::Channels(count).into(),
            Shape::Positions { .. } => {
                Shape::Positions { count, head_relative: shapes.iter().any(|shape| shape.is_head_relative()) }
            }
            Shape::Number | Shape::Numbers(_) => Shape::numbers(count),
            other => return Err(Fault::new("in1", format!("`Pack` takes audio, positions or numbers, not {other}"))),
        };
        setup.set_shape("out", shape);
        Ok(|inlets: Inlets, outlets: Outlets| {
            if let Signal::Audio(out) = outlets.out {
                let channels = inlets.more.flat_map(|inlet| inlet.audio().channels());
                out.channels_mut().zip(channels).for_each(|(out, channel)| out.copy_from_slice(channel));
            } else if let Signal::Positions(out) = outlets.out {
                out.iter_mut()
                    .zip(inlets.more.flat_map(Signal::positions))
                    .for_each(|(out, position)| *out = *position);
            } else {
                let numbers = inlets.more.flat_map(Signal::numbers);
                outlets.out.numbers_mut().iter_mut().zip(numbers).for_each(|(out, number)| *out = *number);
            }
        })
    }
}
