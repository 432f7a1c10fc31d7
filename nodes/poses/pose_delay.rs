use node::*;

const LONGEST_MS: f64 = 1000.0;

node! {
    /// Makes a tracker late, to hear what its lag does.
    ///
    /// Put it after `Steady`, which would otherwise take some of the lag back.
    PoseDelay {
        live {
            /// The lag to add to the tracker's own. It is rounded to whole blocks.
            ms: f64 = 100 => [unit("ms"), range(0.0, LONGEST_MS), slider(0.0, 500.0)],
        }
        inlets {
            /// The tracker's pose.
            input as "in": Pose => [main],
        }
        outlets {
            /// The pose as it was that long ago, or the first if there was none yet.
            pose: Pose => [main],
        }
    }
}

impl Node for PoseDelay {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let blocks = setup.frames_in_ms(LONGEST_MS) / setup.block() + 2;
        setup.reserve("ms", (blocks * size_of::<Pose>()) as f64)?;
        Ok(History { poses: vec![Pose::AT_REST; blocks], count: 0 })
    }
}

/// A ring with a pose for each block.
struct History {
    poses: Vec<Pose>,
    count: usize,
}

impl Process<PoseDelay> for History {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let (length, late) = (self.poses.len(), (inlets.ms / 1000.0 / inlets.block.duration()).round() as usize);
        self.poses[self.count % length] = *inlets.input;
        *outlets.pose = self.poses[self.count.saturating_sub(late) % length];
        self.count += 1;
    }

    fn reset(&mut self) {
        self.count = 0;
    }
}
