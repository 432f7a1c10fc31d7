use dsp::ambisonics::{BeamPattern, Beams, MOST_ORDER};
use node::*;

node! {
    /// Points virtual microphones into a sound field. A source on a beam's axis comes out at its own level.
    ///
    /// After an `AmbiRotate`, the beams turn with the head.
    AmbiBeam {
        settings {
            /// A lower order makes the beams wider, and 0 hears all round. Without it, the field's order is used.
            order: Option<usize> = None => [range(0.0, MOST_ORDER as f64)],
        }
        live {
            /// Where the beams point: one position for each. Distance does not count.
            directions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
            /// The shape of the beams.
            pattern: Pattern = MaxRe,
        }
        inlets {
            /// The sound field.
            input as "in": Audio => [main, ambisonic],
        }
        outlets {
            /// One channel for each beam.
            out: Audio => [main],
        }
    }
}

choice! {
    Pattern {
        /// The widest, with no side lobes and nothing from behind. It is also called in-phase.
        Cardioid,
        /// Takes the least from the half behind it.
        Supercardioid,
        /// Narrow, with weak side lobes.
        MaxRe,
        /// The narrowest, with the least reverberation and the strongest side lobes. It is also called basic.
        Hypercardioid,
    }
}

impl Node for AmbiBeam {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (given, count) = (super::order::order_in(setup)?, setup.shape("directions").width());
        let order = self.order.unwrap_or(given);
        if order > given && setup.is_wired("in") {
            let cause = format!("`order` is {order}, but the field has only order {given}, and so have the beams");
            setup.warn(Fault::new("order", cause).fix("leave `order` out, or raise that of the field"));
        }
        setup.set_shape("out", Format::Channels(count));
        setup.reserve("directions", Beams::bytes(order.min(given), count))?;
        let mut beams = Beams::new(order.min(given), count, setup.rate(), setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let pattern = match inlets.pattern {
                Pattern::Cardioid => BeamPattern::Cardioid,
                Pattern::Supercardioid => BeamPattern::Supercardioid,
                Pattern::MaxRe => BeamPattern::MaxRe,
                Pattern::Hypercardioid => BeamPattern::Hypercardioid,
            };
            beams.process(pattern, inlets.directions, inlets.input, outlets.out);
        })
    }
}
