use node::*;
use tracking::pose::Handover;

node! {
    /// Follows the most confident of several trackers, and glides from one to the next.
    ///
    /// Use it for several cameras, each with its place in the room, or to fall back to a `Puck`.
    BestPose {
        live {
            /// How long a handover takes.
            glide_ms: f64 = 300 => [unit("ms"), range(10.0, 10000.0), slider(10.0, 1000.0)],
            /// How long the last pose is held, with every tracker lost, before `fallback` takes over.
            hold_s: f64 = 3 => [unit("s"), range(0.0, 3600.0), slider(0.0, 10.0)],
        }
        inlets {
            /// A tracker. Of equals, the first leads.
            in1: Pose => [main],
            /// Another tracker.
            in2: Pose,
            /// Another tracker.
            in3: Pose,
            /// Another tracker.
            in4: Pose,
            /// Used while no tracker has a confidence of 0.5 or more.
            fallback: Pose,
        }
        outlets {
            /// The chosen pose.
            pose: Pose => [main],
        }
    }
}

impl Node for BestPose {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let wired = ["in1", "in2", "in3", "in4", "fallback"].map(|inlet| setup.is_wired(inlet));
        Ok(Choosing { wired, handover: Handover::default() })
    }
}

struct Choosing {
    wired: [bool; 5],
    handover: Handover,
}

impl Process<BestPose> for Choosing {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let poses = [inlets.in1, inlets.in2, inlets.in3, inlets.in4, inlets.fallback];
        let [trackers @ .., fallback]: [_; 5] = std::array::from_fn(|inlet| self.wired[inlet].then_some(*poses[inlet]));
        let (glide_s, elapsed) = (inlets.glide_ms / 1000.0, inlets.block.duration());
        *outlets.pose = self.handover.next(&trackers, fallback, inlets.hold_s, glide_s, elapsed);
    }

    fn reset(&mut self) {
        self.handover = Handover::default();
    }
}
