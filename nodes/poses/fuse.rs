use node::*;
use tracking::pose::Fusion;

const LONGEST_LAG_MS: f64 = 500.0;

node! {
    /// Joins a quick sensor that drifts with a camera that does not, and takes the position from the camera.
    ///
    /// While either is lost, the other carries on alone.
    Fuse {
        live {
            /// The time constant with which drift is taken out. Longer lets in less of the camera's jitter.
            settle_s: f64 = 2 => [unit("s"), range(0.05, 600.0), slider(0.1, 10.0)],
            /// How much later than the sensor the camera sees a turn.
            camera_lag_ms: f64 = 0 => [unit("ms"), range(0.0, LONGEST_LAG_MS)],
        }
        inlets {
            /// The tracker on the head.
            sensor: Pose,
            /// The tracker that watches it.
            camera: Pose,
        }
        outlets {
            /// The two joined.
            pose: Pose => [main],
        }
    }
}

impl Node for Fuse {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut fusion = Fusion::new(setup.block() as f64 / setup.rate(), LONGEST_LAG_MS / 1000.0);
        let wired = ["sensor", "camera"].map(|inlet| setup.is_wired(inlet));
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let lost = Pose { confidence: 0.0, ..Pose::AT_REST };
            let [sensor, camera] = [0, 1].map(|at| if wired[at] { [inlets.sensor, inlets.camera][at] } else { &lost });
            *outlets.pose = fusion.next(sensor, camera, inlets.camera_lag_ms / 1000.0, inlets.settle_s);
        })
    }
}
