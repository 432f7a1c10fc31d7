use crate::dial::Dial;
use dsp::latency::{estimate, step_time};
use dsp::scopes::{Plot, Trace};
use node::*;
use platform::locked;
use rtrb::{Consumer, RingBuffer};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// To white and back, ten times.
const STEPS: usize = 20;
/// Each lasts a time between these, so that the steps fall evenly among the camera's frames. That is under one flash a
/// second, where three are the limit for photosensitive viewers.
const HOLD_S: [f64; 2] = [0.6, 0.9];
/// More than half the time between the frames of a slow camera.
const AGREEMENT_S: f64 = 0.07;
const LONGEST_UNSEEN_S: f64 = 3.0;

node! {
    /// Measures the time from the screen, through the camera, to a `FaceTracker`'s pose.
    ///
    /// Its picture flashes ten times in 15 seconds, so show it large on a panel. The camera must see that light, on your
    /// face or in a mirror. It finds delays of up to 500 ms.
    CameraLatency {
        inlets {
            /// The tracker's `pose`, straight from it.
            pose: Pose => [main],
            /// Its `brightness`.
            brightness: Number => [main],
            /// Measures.
            start: Bang => [main],
        }
        outlets {
            /// The last result, or 0 before the first: how old a pose is when it reaches the patch.
            ms: Number => [main],
        }
    }
}

/// All times are the sound's, since that is what a pose is late for.
struct Shared {
    now_s: Dial,
    is_asked: AtomicBool,
    run: Mutex<Option<Run>>,
    ms: Dial,
}

struct Frame {
    time_s: f64,
    brightness: f64,
    has_face: bool,
}

struct Run {
    /// When the picture changed. The first is to white.
    steps: Vec<f64>,
    due_s: f64,
    frames: Vec<Frame>,
}

impl Node for CameraLatency {
    const IS_SCOPE: bool = true;

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (is_asked, run) = Default::default();
        let shared = Arc::new(Shared { now_s: Dial::new(0.0), is_asked, run, ms: Dial::new(0.0) });
        let (mut frames, arrived) = RingBuffer::new(256);
        setup.start_live(Analyser { shared: shared.clone(), arrived, status: setup.status() });
        // A step is timed as the window takes it, so that the wait for the window does not count.
        setup.publish(Arc::new(Screen::new({
            let shared = shared.clone();
            move || {
                let is_white = locked(&shared.run).as_mut().is_some_and(|run| run.show(shared.now_s.get()));
                Some(Trace { plot: Plot::Flash(is_white), names: Vec::new(), is_frozen: false })
            }
        })));
        let mut stamp = 0.0;
        Ok(move |Inlets { pose, brightness, start, block, .. }: Inlets, outlets: Outlets| {
            if std::mem::replace(&mut stamp, pose.time) != pose.time {
                _ = frames.push(Frame { time_s: block.time(), brightness, has_face: pose.is_tracked() });
            }
            shared.now_s.set(block.time() + block.duration());
            shared.is_asked.fetch_or(start, Relaxed);
            *outlets.ms = shared.ms.get();
        })
    }
}

impl Run {
    /// Says whether the picture is white.
    fn show(&mut self, now_s: f64) -> bool {
        const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
        if now_s >= self.due_s && self.steps.len() < STEPS {
            self.steps.push(now_s);
            self.due_s = now_s + HOLD_S[0] + (HOLD_S[1] - HOLD_S[0]) * (GOLDEN_RATIO * self.steps.len() as f64).fract();
        }
        self.steps.len() % 2 == 1
    }

    fn delays(&self) -> Vec<Option<f64>> {
        let delay = |(count, &step_s): (usize, &f64)| {
            let first = self.frames.partition_point(|frame| frame.time_s < step_s).saturating_sub(1);
            let held = self.frames[first..].iter().take_while(|frame| frame.time_s < step_s + HOLD_S[0]);
            step_time(&Vec::from_iter(held.map(|frame| [frame.time_s - step_s, frame.brightness])), count % 2 == 0)
        };
        self.steps.iter().enumerate().map(delay).collect()
    }
}

struct Analyser {
    shared: Arc<Shared>,
    arrived: Consumer<Frame>,
    status: Status,
}

impl Worker for Analyser {
    fn step(&mut self, time: &Time) -> Next {
        let (now_s, mut run) = (self.shared.now_s.get(), locked(&self.shared.run));
        if self.shared.is_asked.swap(false, Relaxed) && run.is_none() {
            *run = Some(Run { steps: Vec::new(), due_s: now_s + HOLD_S[1], frames: Vec::new() });
            self.status.announce("measuring; keep still, and face the screen");
        }
        while let Ok(frame) = self.arrived.pop() {
            if let Some(run) = &mut *run {
                run.frames.push(frame);
            }
        }
        if let Some(done) = run.take_if(|run| run.steps.len() == STEPS && now_s >= run.due_s) {
            self.conclude(&done);
        } else if run.take_if(|run| now_s > run.due_s + LONGEST_UNSEEN_S).is_some() {
            self.status.warn("nothing shows the flashes; they need the window, in view");
        }
        time.after(0.1)
    }
}

impl Analyser {
    fn conclude(&self, run: &Run) {
        let Some(found) = estimate(&run.delays(), AGREEMENT_S) else {
            return self.status.warn(match run.frames[..] {
                [] => "no frame came; wire a `FaceTracker`'s `pose` and `brightness` here, and allow it the camera",
                _ => "the camera did not see the flashes; dim the room, brighten the screen, or hold a mirror to it",
            });
        };
        self.shared.ms.set((1e3 * found.mean).round());
        let words = super::in_words(found, format!("{STEPS} steps"));
        if 2 * run.frames.iter().filter(|frame| frame.has_face).count() > run.frames.len() {
            self.status.announce(words);
        } else {
            self.status.warn(format!("{words}, but with no face in view; following one may take more or less time"));
        }
    }
}
