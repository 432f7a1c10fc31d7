use node::*;
use tracking::pose::{Steadier, Steadiness};

node! {
    /// Calms a tracker's jitter and hides its lag.
    ///
    /// It is a one-euro filter, which smooths a still head strongly and a moving one hardly at all, followed by a
    /// prediction from the head's speed.
    Steady {
        live {
            /// The cutoff for a head at rest. Lower is calmer.
            cutoff_hz: f64 = 1 => [unit("Hz"), range(0.01, 100.0), slider(0.1, 10.0)],
            /// The hertz that each degree a second adds to the cutoff. Higher follows quick turns more closely.
            agility: f64 = 0.3 => [range(0.0, 10.0), slider(0.0, 1.0)],
            /// How far to look ahead: the tracker's lag. Too much overshoots when the head stops.
            predict_ms: f64 = 0 => [unit("ms"), range(0.0, 250.0)],
        }
        inlets {
            /// The tracker's pose.
            input as "in": Pose => [main],
        }
        outlets {
            /// The steadied pose.
            pose: Pose => [main],
        }
    }
}

impl Node for Steady {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(Steadier::default())
    }
}

impl Process<Steady> for Steadier {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let Inlets { input, cutoff_hz, agility, predict_ms, block, .. } = inlets;
        *outlets.pose =
            self.next(input, block.duration(), Steadiness { cutoff_hz, agility, predict_s: predict_ms / 1000.0 });
    }

    fn reset(&mut self) {
        *self = Self::default();
    }
}
