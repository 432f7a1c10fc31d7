use super::shared::Takeover;
use node::*;

node! {
    /// A head pose from a VR headset, once Enter VR has been pressed in the page.
    ///
    /// Every other tracker follows the headset then too, so this is for a patch that wants no other. Outside a browser,
    /// it says so and rests.
    HeadsetTracker {
        outlets {
            /// The head, from where it was on entering. Until then it is at rest, with a confidence of 0.
            pose: Pose => [main],
        }
    }
}

impl Node for HeadsetTracker {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (mut takeover, status) = (Takeover::new(setup), setup.status());
        if !takeover.is_possible() {
            setup.start_live(move |_: &Time| {
                status.warn(format!("{}, so this node rests", Failure::needs_page("a headset")));
                Next::Never
            });
        }
        Ok(move |inlets: Inlets, outlets: Outlets| {
            *outlets.pose = takeover.next(Pose { confidence: 0.0, ..Pose::AT_REST }, inlets.block);
        })
    }
}
