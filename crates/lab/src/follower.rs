//! A tracker that runs in the background, with no patch around it.

use dsp::Pose;
use node::Mode;
use patch::{Patch, Registry};
use platform::{Next, Outcome, Platform};
use session::{Notice, Report, Tracker};
use std::sync::mpsc::{self, Receiver};

/// Dropping it stops the tracker.
pub struct Follower(Receiver<Outcome<Pose>>);

impl Follower {
    /// The patch holds nothing but the tracker. `judge` sees how it has loaded, and `tell` what it has to say.
    pub fn start(
        patch: &Patch,
        (registry, platform): (Registry, Platform),
        judge: impl FnOnce(Report) -> Outcome,
        mut tell: impl FnMut(Notice) + Send + 'static,
    ) -> Outcome<Self> {
        let mut tracker = Tracker::start(patch, registry, (Mode::Live, platform.clone()), judge)?;
        let ((sender, poses), mut due) = (mpsc::channel(), platform.clock.seconds());
        let step = move || {
            due += Tracker::STEP_S;
            sender.send(tracker.step(&mut tell)).map_or(Next::Never, |()| Next::At(due))
        };
        platform.threads.spawn("follower", Box::new(step)).map(|_| Self(poses))
    }

    /// A pose for each 10 ms since this was last called, or why the tracker has failed.
    pub fn poses(&self) -> Result<Vec<Pose>, String> {
        self.0.try_iter().collect::<Outcome<_>>().map_err(|failure| failure.cause)
    }
}

/// A participant at home has none of the hardware that a researcher's patch may name, so a camera stands in for that.
pub fn tracker_at_home(named: Option<Patch>, platform: &Platform) -> Patch {
    const IN_THE_LAB: [&str; 4] = ["MidiTracker", "OpenTrack", "OscTracker", "SerialTracker"];
    let named = named.filter(|patch| patch.nodes.iter().all(|node| !IN_THE_LAB.contains(&node.kind.text())));
    named.unwrap_or_else(|| Tracker::patch("the tracker", "FaceTracker()", platform))
}
