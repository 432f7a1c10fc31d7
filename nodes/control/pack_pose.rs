use dsp::geometry::orientation;
use node::*;

node! {
    /// Makes a pose from numbers. Unlike a `Puck`, it has a confidence, and the mouse does not move it.
    PackPose {
        live {
            /// Turns the head to the left.
            yaw: f64 = 0 => [unit("°"), slider(-180.0, 180.0), main],
            /// Raises the nose.
            pitch: f64 = 0 => [unit("°"), slider(-90.0, 90.0)],
            /// Tilts the head toward the right shoulder.
            roll: f64 = 0 => [unit("°"), slider(-180.0, 180.0)],
            /// The point between the ears.
            at: Vec3 = Xyz(0, 0, 0) => [main],
            /// Below 0.5, the head counts as lost.
            confidence: f64 = 1 => [range(0.0, 1.0)],
        }
        outlets {
            /// The pose.
            pose: Pose => [main],
        }
    }
}

impl Node for PackPose {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(|inlets: Inlets, outlets: Outlets| {
            let pose = Pose::new(inlets.at, orientation(inlets.yaw, inlets.pitch, inlets.roll));
            *outlets.pose = Pose { confidence: inlets.confidence, time: inlets.block.time(), ..pose };
        })
    }
}
