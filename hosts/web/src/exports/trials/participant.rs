//! The participant, as the page's scripts stand for them.

use crate::browser::platform;
use crate::exports::playback::{Playback, Played, UNCLAIMED, next_id};
use dsp::geometry::aed;
use dsp::{Pose, Vec3};
use futures::channel::mpsc::UnboundedSender;
use lab::Follower;
use lab::listen::{Enrolment, Rows};
use lab::participant::{Action, Equipment, Page, Participant};
use node::Tone;
use patch::Patch;
use platform::{Outcome, SoundOutput, locked};
use serde::Serialize;
use session::{Notice, Report};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_millis(4);
const FRAME_S: f64 = 0.05;

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Update<'a> {
    /// It waits for a worklet.
    Sound {
        id: u32,
    },
    Page {
        number: usize,
        page: Page,
    },
    /// Its azimuth and elevation, while it is tracked.
    Nose {
        toward: Option<[f64; 2]>,
    },
    Trouble {
        text: String,
    },
    Enrolled {
        enrolment: &'a Enrolment,
    },
    Answered {
        trial: usize,
        response: String,
        rows: Rows,
    },
    Fitted {
        path: String,
    },
}

#[derive(Default)]
pub struct Inbound {
    pub actions: VecDeque<(usize, Action)>,
    pub equipment: Equipment,
}

#[derive(Clone)]
pub struct Updates(UnboundedSender<String>);

impl Updates {
    pub fn send(&self, update: Update) {
        _ = self.0.unbounded_send(serde_json::json!(update).to_string());
    }
}

pub struct AtPage {
    pub updates: Updates,
    inbound: Arc<Mutex<Inbound>>,
    page: usize,
    /// Until it is started.
    pub tracker: Option<Patch>,
    follower: Option<Follower>,
    /// What the page shows of the head, and since when.
    nose: (Option<Vec3>, f64),
}

impl AtPage {
    pub fn new(updates: UnboundedSender<String>, inbound: Arc<Mutex<Inbound>>) -> Self {
        Self { updates: Updates(updates), inbound, page: 0, tracker: None, follower: None, nose: (None, 0.0) }
    }

    pub fn play(&self, sound: impl SoundOutput) {
        let (id, (playback, _)) =
            (next_id(), Playback::new(Played::Trials(Box::new(sound)), Vec::new(), Arc::default()));
        locked(&UNCLAIMED).insert(id, playback);
        self.updates.send(Update::Sound { id });
    }

    fn complain(&self, cause: impl std::fmt::Display) {
        self.updates.send(Update::Trouble { text: format!("Your head cannot be followed: {cause}.") });
    }
}

impl Drop for AtPage {
    /// The tracker's task has a sender too, and outlives this.
    fn drop(&mut self) {
        self.updates.0.close_channel();
    }
}

impl Participant for AtPage {
    fn show(&mut self, page: Page) {
        self.page += 1;
        self.updates.send(Update::Page { number: self.page, page });
    }

    fn action(&mut self) -> Outcome<Option<Action>> {
        let done = locked(&self.inbound).actions.pop_front();
        if done.is_none() {
            std::thread::park_timeout(PATIENCE);
        }
        // The second half of a double click is no answer to the next page.
        Ok(done.filter(|(page, _)| *page == self.page).map(|(_, action)| action))
    }

    fn poses(&mut self) -> Vec<Pose> {
        let poses = self.follower.as_ref().map_or(Ok(Vec::new()), Follower::poses);
        let (poses, now) =
            (poses.map_err(|cause| self.complain(cause)).unwrap_or_default(), platform().clock.seconds());
        if let Some(pose) = poses.last().filter(|_| now - self.nose.1 > FRAME_S) {
            let nose = pose.is_tracked().then(|| pose.orientation * Vec3::X);
            if std::mem::replace(&mut self.nose, (nose, now)).0 != nose {
                self.updates.send(Update::Nose { toward: nose.map(aed).map(|at| [at[0], at[1]]) });
            }
        }
        poses
    }

    fn start_tracker(&mut self) {
        let (Some(patch), updates) = (self.tracker.take(), self.updates.clone()) else { return };
        let tell = move |Notice { tone, text, .. }| {
            updates.send(Update::Trouble {
                text: if tone == Tone::Fine { String::new() } else { format!("Tracker: {text}.") },
            });
        };
        let judge = |report: Report| report.warnings().map(drop);
        let started = Follower::start(&patch, (nodes::registry(), platform()), judge, tell);
        self.follower = started.map_err(|cause| self.complain(cause)).ok();
    }

    fn equipment(&self) -> Equipment {
        locked(&self.inbound).equipment.clone()
    }
}
