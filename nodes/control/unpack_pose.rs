use dsp::geometry::yaw_pitch_roll;
use node::*;

node! {
    /// Takes a pose apart into numbers.
    UnpackPose {
        inlets {
            /// The pose.
            input as "in": Pose => [main],
        }
        outlets {
            /// The turn to the left.
            yaw: Number => [main],
            /// The rise of the nose.
            pitch: Number,
            /// The tilt toward the right shoulder.
            roll: Number,
            /// The point between the ears.
            at: Positions => [main],
            /// From 0 to 1.
            confidence: Number,
        }
    }
}

impl Node for UnpackPose {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(|inlets: Inlets, outlets: Outlets| {
            [*outlets.yaw, *outlets.pitch, *outlets.roll] = yaw_pitch_roll(inlets.input.orientation);
            (outlets.at[0], *outlets.confidence) = (inlets.input.position, inlets.input.confidence);
        })
    }
}
