use crate::placement::HeadFrame;
use node::*;

node! {
    /// Turns positions in the room into positions as the head sees them.
    ///
    /// Renderers do the same for their own `listener`. This node does it in the open, so that several can share it.
    Rototranslate {
        live {
            /// Where the sources are in the room.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
        }
        inlets {
            /// The head. With no wire, it is at the origin and faces ahead.
            listener: Pose => [main],
        }
        outlets {
            /// The positions, relative to the head.
            positions: Positions => [main],
        }
    }
}

impl Node for Rototranslate {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let head_relative = setup.is_wired("listener") || setup.shape("positions").is_head_relative();
        setup.set_shape("positions", Shape::Positions { count: setup.shape("positions").width(), head_relative });
        let mut head = HeadFrame::new(setup, None);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            outlets.positions.copy_from_slice(head.locate(inlets.positions, inlets.listener));
        })
    }
}
