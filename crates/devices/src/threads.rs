//! The system's clock, and a thread for each piece of background work.

use platform::{Clock, Failure, Next, Outcome, Threads};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::task::{Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant, SystemTime};

/// Room for a script at the deepest that its limits allow.
pub const STACK_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub(crate) struct SystemClock(Instant);

impl SystemClock {
    pub fn new() -> Self {
        Self(Instant::now())
    }
}

impl Clock for SystemClock {
    fn seconds(&self) -> f64 {
        self.0.elapsed().as_secs_f64()
    }

    fn date(&self) -> SystemTime {
        SystemTime::now()
    }
}

impl Threads for SystemClock {
    fn spawn(&self, name: &str, mut step: Box<dyn FnMut() -> Next + Send>) -> Outcome<Waker> {
        let (clock, sleeper) = (*self, Arc::new(Sleeper::default()));
        let waker = sleeper.clone().into();
        let work = move || {
            loop {
                sleeper.sleep(match step() {
                    Next::At(due) => Duration::try_from_secs_f64(due - clock.seconds()).unwrap_or_default(),
                    Next::WhenWoken => Duration::MAX,
                    Next::Never => return,
                });
            }
        };
        let spawned = thread::Builder::new().name(name.replace('\0', "")).stack_size(STACK_BYTES).spawn(work);
        spawned.map(|_| waker).map_err(|cause| Failure::system(format!("cannot start a thread: {cause}")))
    }
}

/// Lets one thread sleep until it is woken. Waking takes no lock.
#[derive(Default)]
pub struct Sleeper {
    thread: std::sync::OnceLock<Thread>,
    /// A channel that waits on the same thread would use up the thread's own token.
    is_woken: AtomicBool,
}

impl Sleeper {
    /// It may return early.
    pub fn sleep(&self, longest: Duration) {
        self.thread.get_or_init(thread::current);
        if !self.is_woken.swap(false, SeqCst) && !longest.is_zero() {
            thread::park_timeout(longest.min(Duration::from_secs(3600)));
            self.is_woken.swap(false, SeqCst);
        }
    }
}

impl Wake for Sleeper {
    fn wake(self: Arc<Self>) {
        self.is_woken.swap(true, SeqCst);
        self.thread.get().into_iter().for_each(Thread::unpark);
    }
}
