use crate::follower::{Follower, step_s};
use dsp::geometry::direction;
use node::*;

node! {
    /// Positions evenly spaced on a circle, the first starting ahead and moving left.
    Orbit {
        settings {
            /// The number of positions.
            count: usize = 1 => [range(1.0, MOST_CHANNELS as f64)],
        }
        live {
            /// The speed. Below zero, they move to the right.
            deg_per_s: f64 = 30 => [unit("°/s"), range(-36_000.0, 36_000.0), slider(-360.0, 360.0)],
            /// Their distance from the origin.
            radius: f64 = 1 => [unit("m"), range(0.0, 1e6), slider(0.1, 10.0)],
            /// Lifts the circle toward the top of the sphere.
            elevation: f64 = 0 => [unit("°"), range(-90.0, 90.0)],
        }
        outlets {
            /// The positions, in the room.
            positions: Positions => [main],
        }
    }
}

impl Node for Orbit {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        setup.set_shape("positions", Shape::in_room(self.count));
        // The cosine and sine of the angle between neighbours spare a sine for each.
        let (mut azimuth, spacing) = (0.0, direction(360.0 / self.count as f64, 0.0));
        let mut follower = Follower::default();
        Ok(move |inlets: Inlets, outlets: Outlets| {
            if follower.has_jumped(inlets.block) {
                azimuth = inlets.deg_per_s * inlets.block.clock_s() % 360.0;
            }
            let mut next = inlets.radius * direction(azimuth, inlets.elevation);
            for position in outlets.positions {
                *position = next;
                next = next.truncate().rotate(spacing.truncate()).extend(next.z);
            }
            azimuth = (azimuth + inlets.deg_per_s * step_s(inlets.block)) % 360.0;
        })
    }
}
