use crate::placement::warn_if_turned_twice;
use dsp::ambisonics::Rotator;
use node::*;

node! {
    /// Turns a sound field against the head, so that it stays put in the room.
    ///
    /// Only the head's orientation counts, not its position.
    AmbiRotate {
        inlets {
            /// The sound field in the room.
            input as "in": Audio => [main, ambisonic],
            /// The head. With no wire, it faces ahead.
            listener: Pose => [main],
        }
        outlets {
            /// The sound field as the head hears it.
            out: Audio => [main],
        }
    }
}

impl Node for AmbiRotate {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let order = super::order::order_in(setup)?;
        warn_if_turned_twice(setup, "in");
        let head_relative = setup.is_wired("listener") || setup.shape("in").is_head_relative();
        setup.set_shape("out", Format::Ambisonic { order, head_relative });
        setup.add_to_scene(Prop::Listener { pose: "listener" });
        let mut rotator = Rotator::new(order, setup.rate(), setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            rotator.process(inlets.listener.orientation.conjugate(), inlets.input, outlets.out);
        })
    }
}
