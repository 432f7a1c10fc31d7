//! The window, the sound card and the tracker, as `fit` and `listen` use them.

use crate::terminal::say;
use devices::desktop;
use devices::sound::{Event, Playback, Request, Supervisor};
use dsp::{Pose, Vec3};
use futures::channel::mpsc::{UnboundedSender, unbounded};
use lab::Follower;
use lab::participant::{Action, Equipment, Page, Participant};
use platform::{Failure, Outcome, SoundOutput};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use ui::trials::Update;

const PATIENCE: Duration = Duration::from_millis(2);
const FRAME: Duration = Duration::from_millis(50);
const LAST_FADE: Duration = Duration::from_millis(150);

struct AtWindow {
    updates: UnboundedSender<Update>,
    /// It is cut off when the window closes.
    actions: Receiver<(usize, Action)>,
    playback: Supervisor,
    follower: Option<Follower>,
    is_interrupted: fn() -> bool,
    page: usize,
    /// What the window shows of the head, and since when.
    nose: (Option<Vec3>, Instant),
    has_left: bool,
}

/// Plays the sound while `procedure` runs, and gives nothing if the listener leaves before its end.
pub fn take<T: Send>(
    sound: impl SoundOutput,
    request: Request,
    follower: Option<Follower>,
    procedure: impl FnOnce(&mut dyn Participant) -> platform::Outcome<T> + Send,
) -> Outcome<Option<T>> {
    crate::display::find().map_err(|why_not| Failure::system(format!("{why_not}, and this needs a window")))?;
    let is_interrupted = super::catch_interrupt();
    let ((updates, updated), (acted, actions)) = (unbounded(), mpsc::channel());
    let sit = move || {
        let (playback, opened) = Playback::start(sound, request, None);
        // With no sound card there is nothing to judge.
        opened.map_err(super::measure::card_error)?;
        let (shortfall, nose) = (playback.card.shortfall(2), (None, Instant::now()));
        let playback = Supervisor::new(playback).map_err(Failure::system)?;
        let mut participant =
            AtWindow { updates, actions, playback, follower, is_interrupted, page: 0, nose, has_left: false };
        shortfall.into_iter().for_each(|lost| participant.complain(lost));
        let outcome = procedure(&mut participant);
        std::thread::sleep(LAST_FADE);
        outcome.map(Some).or_else(|cause| if participant.has_left { Ok(None) } else { Err(cause) })
    };
    let preferences = ui::Preferences::load(&desktop(), crate::terminal::say_line);
    std::thread::scope(|scope| {
        let sitting = scope.spawn(sit);
        let shown = crate::display::show(
            || ui::trials::run(preferences, Box::pin(updated), acted, crate::system::interrupt_on_quit),
            || false,
        );
        let outcome = sitting.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause));
        shown.map_err(|cause| Failure::system(format!("the window failed: {cause}"))).and(outcome)
    })
}

impl AtWindow {
    fn notify(&self, update: Update) {
        _ = self.updates.unbounded_send(update);
    }

    fn complain(&self, trouble: String) {
        say!("warning: {trouble}");
        self.notify(Update::Trouble(trouble));
    }
}

impl Participant for AtWindow {
    fn show(&mut self, page: Page) {
        self.page += 1;
        self.notify(Update::Page(self.page, page));
    }

    fn action(&mut self) -> platform::Outcome<Option<Action>> {
        if let Some(Event::Changed(change)) = self.playback.poll() {
            self.complain(change);
        }
        let done = self.actions.recv_timeout(PATIENCE);
        self.has_left |= done == Err(RecvTimeoutError::Disconnected) || (self.is_interrupted)();
        if self.has_left {
            return Err(platform::Failure::system("the listener has left"));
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
                self.notify(Update::Nose(nose));
            }
        }
        poses
    }

    fn equipment(&self) -> Equipment {
        Equipment { dropouts: Some(self.playback.stats().dropouts), ..Equipment::default() }
    }
}
