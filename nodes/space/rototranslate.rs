use crate::placement::Places;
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
            /// Sources, whose own positions count unless `positions` is given.
            input as "in": Audio,
        }
        outlets {
            /// The positions, relative to the head.
            positions: Positions => [main],
            /// The same sound. Sources are now placed, and face, as the head sees them.
            out: Audio,
        }
    }
}

impl Node for Rototranslate {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut places = Places::new(setup, None);
        let head_relative = setup.is_wired("listener") || places.is_head_relative();
        setup.set_shape("positions", Shape::Positions { count: places.count(), head_relative });
        let moved =
            |source: &std::sync::Arc<SourceChannel>| source.moved_by(setup.name()).relative_to_head(head_relative);
        let seen = places.wire().map(|wire| Sources::new(wire.iter().map(moved)));
        if let Some(given) = setup.shape("in").sources() {
            setup.set_shape("out", seen.clone().map_or(Format::Channels(given.len()), Format::Sources));
        }
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let in_room = places.follow(inlets.positions);
            outlets
                .positions
                .iter_mut()
                .zip(in_room)
                .for_each(|(seen, source)| *seen = inlets.listener.to_head(source.position));
            for ((channel, source), &position) in
                seen.iter().flat_map(|seen| seen.iter()).zip(in_room).zip(&*outlets.positions)
            {
                // Which way it faces is slow to work out, and mostly makes no difference.
                let is_directed = source.directivity > 0.0 || channel.pattern.is_some();
                channel.place(if is_directed {
                    source.seen_by(inlets.listener)
                } else {
                    Placing { position, ..*source }
                });
            }
            outlets.out.samples_mut().copy_from_slice(inlets.input.samples());
        })
    }
}
