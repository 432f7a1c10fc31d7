//! The window, the sound card and the tracker, as `fit` and `listen` use them.

use crate::failure::{Failure, Outcome};
use crate::follower::Follower;
use crate::terminal::say;
use crate::window::booth::{self, Line, Notice};
use dsp::{Pose, Vec3};
use lab::booth::{Action, Booth, Page};
use soundcard::{Playback, Request, Sound};
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_millis(2);
const FRAME: Duration = Duration::from_millis(50);
const LAST_FADE: Duration = Duration::from_millis(150);

struct Seat {
    line: Line,
    playback: Playback,
    follower: Option<Follower>,
    is_interrupted: fn() -> bool,
    page: usize,
    /// What the window shows of the head, and since when.
    nose: (Option<Vec3>, Instant),
    has_left: bool,
}

/// Plays the sound while `procedure` runs, and gives nothing if the listener leaves before its end.
pub fn take<T: Send>(
    sound: impl Sound,
    request: Request,
    follower: Option<Follower>,
    procedure: impl FnOnce(&mut dyn Booth) -> lab::Result<T> + Send,
) -> Outcome<Option<T>> {
    crate::display::find().map_err(|why_not| Failure::Other(format!("{why_not}, and this needs a window")))?;
    let is_interrupted = super::catch_interrupt();
    booth::open(move |line| {
        let mut playback = Playback::new(sound, request.clone(), None);
        // With no sound card there is nothing to judge.
        playback.open(request).map_err(super::measure::card_error)?;
        let nose = (None, Instant::now());
        let mut seat = Seat { line, playback, follower, is_interrupted, page: 0, nose, has_left: false };
        let outcome = procedure(&mut seat);
        std::thread::sleep(LAST_FADE);
        Ok(outcome.map(Some).or_else(|cause| if seat.has_left { Ok(None) } else { Err(cause) })?)
    })
}

impl Seat {
    fn notify(&self, notice: Notice) {
        _ = self.line.notices.unbounded_send(notice);
    }

    fn complain(&self, trouble: String) {
        say!("warning: {trouble}");
        self.notify(Notice::Trouble(trouble));
    }
}

impl Booth for Seat {
    fn show(&mut self, page: Page) {
        self.page += 1;
        self.notify(Notice::Page(self.page, page));
    }

    fn action(&mut self) -> lab::Result<Option<Action>> {
        self.playback.supervise().into_iter().for_each(|event| self.complain(event));
        let done = self.line.actions.recv_timeout(PATIENCE);
        self.has_left |= done == Err(RecvTimeoutError::Disconnected) || (self.is_interrupted)();
        if self.has_left {
            return Err(lab::Error::other("the listener has left"));
        }
        // The second half of a double click is no answer to the next page.
        Ok(done.ok().filter(|(page, _)| *page == self.page).map(|(_, action)| action))
    }

    fn poses(&mut self) -> Vec<Pose> {
        let poses = self.follower.as_ref().map_or(Ok(Vec::new()), Follower::poses);
        let poses = poses.map_err(|cause| self.complain(format!("tracker: {cause}"))).unwrap_or_default();
        if let Some(pose) = poses.last().filter(|_| self.nose.1.elapsed() > FRAME) {
            let nose = pose.is_tracked().then(|| pose.orientation * Vec3::X);
            if std::mem::replace(&mut self.nose, (nose, Instant::now())).0 != nose {
                self.notify(Notice::Nose(nose));
            }
        }
        poses
    }
}
