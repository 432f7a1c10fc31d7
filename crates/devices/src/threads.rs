//! The system's clock, and a thread for each piece of background work.

use platform::{Clock, Failure, Next, Outcome, Threads, locked};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Wake, Waker};
use std::thread::{self, JoinHandle, Thread};
use std::time::{Duration, Instant, SystemTime};

/// Room for a script at the deepest that its limits allow.
pub const STACK_BYTES: usize = 16 << 20;

type Step = Box<dyn FnMut() -> Next + Send>;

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
    fn spawn(&self, name: &str, step: Step) -> Outcome<Waker> {
        self.start(name, step).map(|(waker, _)| waker)
    }
}

impl SystemClock {
    fn start(&self, name: &str, mut step: Step) -> Outcome<(Waker, JoinHandle<()>)> {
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
        spawned.map(|thread| (waker, thread)).map_err(no_thread)
    }
}

fn no_thread(cause: std::io::Error) -> Failure {
    Failure::system(format!("cannot start a thread: {cause}"))
}

/// Waits for work that may run scripts, which another program's thread may have no room for. A panic is a failure.
pub fn with_workers_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Outcome<T> {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).map_err(no_thread)?;
        thread.join().map_err(|_| Failure::system("earpatch crashed, which is a bug in it"))
    })
}

/// For a library, whose code must have stopped running before it is unloaded.
pub struct JoinedThreads {
    pub(crate) clock: SystemClock,
    running: Mutex<Vec<JoinHandle<()>>>,
}

impl JoinedThreads {
    pub(crate) fn new() -> Self {
        Self { clock: SystemClock::new(), running: Mutex::default() }
    }

    /// Says whether they all ended in time. They do once their sessions have been dropped, unless a driver hangs.
    pub fn join(&self, patience: Duration) -> bool {
        let start = Instant::now();
        while self.join_finished() > 0 && start.elapsed() < patience {
            thread::sleep(Duration::from_millis(1));
        }
        self.join_finished() == 0
    }

    /// Gives the number that are left.
    fn join_finished(&self) -> usize {
        let mut running = locked(&self.running);
        running.extract_if(.., |thread| thread.is_finished()).for_each(|thread| _ = thread.join());
        running.len()
    }
}

impl Threads for JoinedThreads {
    fn spawn(&self, name: &str, step: Step) -> Outcome<Waker> {
        self.join_finished();
        let (waker, thread) = self.clock.start(name, step)?;
        locked(&self.running).push(thread);
        Ok(waker)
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
