use crate::numbered;
use engine::node::*;

node! {
    /// Puts several sounds, or several lists of positions, side by side on one wire.
    ///
    /// An inlet with no wire counts as one silent channel, or one position straight ahead.
    Pack {
        settings {
            /// The number of inlets.
            count: usize = 2 => [range(1.0, 1024.0)],
        }
        outlets {
            /// The channels or positions of `in1`, then those of `in2`, and so on.
            out: Any => [main],
        }
    }
}

impl Node for Pack {
    fn more_ports(&self) -> Ports {
        numbered::inlets(self.count, "Sound, or positions.")
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let shapes: Vec<&Shape> = numbered::names(self.count).map(|inlet| setup.shape(&inlet)).collect();
        let count = shapes.iter().map(|shape| shape.width()).sum();
        let shape = match shapes[0] {
            Shape::Audio(_) => Format::Channels(count).into(),
            Shape::Positions { .. } => {
                Shape::Positions { count, head_relative: shapes.iter().any(|shape| shape.is_head_relative()) }
            }
            other => return Err(Fault::new("in1", format!("`Pack` takes audio or positions, not {other}"))),
        };
        setup.set_shape("out", shape);
        Ok(Packer)
    }
}

struct Packer;

impl Process<Pack> for Packer {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        if let Signal::Audio(out) = outlets.out {
            let channels = inlets.more.flat_map(|inlet| inlet.audio().channels());
            out.channels_mut().zip(channels).for_each(|(out, channel)| out.copy_from_slice(channel));
        } else {
            let positions = inlets.more.flat_map(Signal::positions);
            Positions::write(outlets.out).iter_mut().zip(positions).for_each(|(out, position)| *out = *position);
        }
    }
}
