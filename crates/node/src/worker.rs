//! A node's work off the audio thread. The node says what one step does; starting, waking and stopping are here.

use platform::{Clock, Next, Outcome, Platform, locked};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::Waker;

/// It may allocate, lock and use files. It is given a first step soon after its node starts.
pub trait Worker: Send + 'static {
    /// Does what there is to do, and says when to go on. It may be called sooner.
    fn step(&mut self, time: &Time) -> Next;

    /// Called once, when its node has left the patch or it has asked for no more steps.
    fn finish(&mut self) {}
}

impl<F: FnMut(&Time) -> Next + Send + 'static> Worker for F {
    fn step(&mut self, time: &Time) -> Next {
        self(time)
    }
}

/// A worker's clock: live the platform's, and in a render the sound's.
pub struct Time {
    clock: Option<Arc<dyn Clock>>,
    /// With a clock, its time at the start. Without one, the time itself.
    seconds: f64,
}

impl Time {
    /// Seconds since the node started.
    pub fn now(&self) -> f64 {
        self.clock.as_ref().map_or(self.seconds, |clock| clock.seconds() - self.seconds)
    }

    pub fn after(&self, seconds: f64) -> Next {
        Next::At(self.now() + seconds)
    }
}

/// Asks for a worker's next step. The default one has no worker.
#[derive(Clone, Default)]
pub struct Wake(pub(crate) Option<Arc<Job>>);

impl Wake {
    /// Live this neither locks nor waits, so the audio thread may call it. In a render it takes the step at once.
    pub fn wake(&self) {
        match &self.0 {
            Some(job) if job.is_in_step => _ = job.step(),
            Some(job) => job.waker.get().into_iter().for_each(Waker::wake_by_ref),
            None => {}
        }
    }
}

/// A worker, as its host holds it.
pub struct Job {
    state: Mutex<State>,
    pub is_in_step: bool,
    /// Whether it has files to finish, and cannot hang.
    pub is_awaited: bool,
    waker: OnceLock<Waker>,
    is_stopped: AtomicBool,
    has_finished: AtomicBool,
    has_panicked: AtomicBool,
}

struct State {
    worker: Option<Box<dyn Worker>>,
    time: Time,
    next: Next,
}

impl Job {
    pub fn new(worker: impl Worker, is_in_step: bool, is_awaited: bool) -> Arc<Self> {
        let state =
            State { worker: Some(Box::new(worker)), time: Time { clock: None, seconds: 0.0 }, next: Next::At(0.0) };
        let (waker, [is_stopped, has_finished, has_panicked]) = Default::default();
        Arc::new(Self { state: state.into(), is_in_step, is_awaited, waker, is_stopped, has_finished, has_panicked })
    }

    pub fn spawn(self: &Arc<Self>, name: &str, Platform { clock, threads, .. }: &Platform) -> Outcome {
        let (job, start) = (self.clone(), clock.seconds());
        locked(&self.state).time = Time { clock: Some(clock.clone()), seconds: start };
        let step = move || match job.step() {
            Next::At(seconds) => Next::At(start + seconds),
            other => other,
        };
        threads.spawn(name, Box::new(step)).map(|waker| _ = self.waker.set(waker))
    }

    /// In a render, before each block.
    pub fn keep_step(&self, seconds: f64) {
        let mut state = locked(&self.state);
        state.time.seconds = seconds;
        if matches!(state.next, Next::At(due) if due <= seconds) {
            drop(state);
            self.step();
        }
    }

    /// It finishes soon.
    pub fn stop(self: &Arc<Self>) {
        self.is_stopped.store(true, SeqCst);
        Wake(Some(self.clone())).wake();
    }

    /// Stops it, and if it is awaited, finishes it now.
    pub fn finish(self: &Arc<Self>) {
        self.stop();
        if self.is_awaited {
            self.step();
        }
    }

    pub fn has_finished(&self) -> bool {
        self.has_finished.load(SeqCst)
    }

    pub fn has_panicked(&self) -> bool {
        self.has_panicked.load(SeqCst)
    }

    fn step(&self) -> Next {
        let State { worker: held, time, next } = &mut *locked(&self.state);
        let Some(mut worker) = held.take() else { return Next::Never };
        let stepped = catch_unwind(AssertUnwindSafe(|| {
            *next = if self.is_stopped.load(SeqCst) { Next::Never } else { worker.step(time) };
            if *next == Next::Never { worker.finish() } else { *held = Some(worker) }
        }));
        self.has_panicked.store(stepped.is_err(), SeqCst);
        self.has_finished.store(held.is_none(), SeqCst);
        if held.is_some() { *next } else { Next::Never }
    }
}
