//! A tracker that is named on the command line, running with no patch around it.

use crate::terminal::say;
use dsp::Pose;
use node::Mode;
use patch::{Patch, Registry};
use platform::Outcome;
use session::Tracker;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

/// Dropping it stops the tracker.
pub struct Follower(Receiver<Outcome<Pose>>);

impl Follower {
    /// `node` is written as in a patch.
    pub fn start(node: &str, registry: Registry) -> Outcome<Self> {
        Self::of(&Tracker::patch("--tracker", node, &devices::desktop()), registry)
    }

    /// The patch holds nothing but the tracker.
    pub fn of(patch: &Patch, registry: Registry) -> Outcome<Self> {
        let judge = |report| crate::terminal::print_diagnostics(&report);
        let mut tracker = Tracker::start(patch, registry, (Mode::Live, devices::desktop()), judge)?;
        let ((sender, poses), start) = (mpsc::channel(), Instant::now());
        std::thread::spawn(move || {
            for step in 1.. {
                sender.send(tracker.step(|notice| say!("{notice}"))).ok()?;
                std::thread::sleep((step * Duration::from_secs_f64(Tracker::STEP_S)).saturating_sub(start.elapsed()));
            }
            Some(())
        });
        Ok(Self(poses))
    }

    /// A pose for each 10 ms since this was last called, or why the tracker has failed.
    pub fn poses(&self) -> Result<Vec<Pose>, String> {
        self.0.try_iter().collect::<Outcome<_>>().map_err(|failure| failure.cause)
    }
}
