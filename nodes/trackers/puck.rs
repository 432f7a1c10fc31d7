use super::shared::Takeover;
use dsp::geometry::orientation;
use node::*;

node! {
    /// A head pose that you set by hand, in place of a tracker.
    Puck {
        live {
            /// Turns the head to the left.
            yaw: f64 = 0 => [unit("°"), slider(-180.0, 180.0)],
            /// Raises the nose.
            pitch: f64 = 0 => [unit("°"), slider(-90.0, 90.0)],
            /// Tilts the head toward the right shoulder.
            roll: f64 = 0 => [unit("°"), slider(-180.0, 180.0)],
            /// The point between the ears.
            at: Vec3 = Xyz(0, 0, 0) => [main],
        }
        outlets {
            /// The pose, with full confidence.
            pose: Pose => [main],
        }
    }
}

impl Node for Puck {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        setup.add_to_scene(Prop::HeadHandle { yaw: "yaw", pitch: "pitch", position: "at" });
        let mut takeover = Takeover::new(setup);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let pose = Pose::new(inlets.at, orientation(inlets.yaw, inlets.pitch, inlets.roll));
            *outlets.pose = takeover.next(Pose { time: inlets.block.time(), ..pose }, inlets.block);
        })
    }
}
