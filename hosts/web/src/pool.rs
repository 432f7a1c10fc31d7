//! Background work on a few threads. A browser's workers are slow to start and costly to keep, so steps take turns.

use platform::{Clock, Next, Outcome, Threads, locked};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

const MOST_THREADS: usize = 32;

/// It keeps one thread idle, since a step may wait for a port or take seconds over a file.
pub struct Pool {
    /// Those that no thread is stepping, the longest unattended first.
    tasks: Mutex<VecDeque<Task>>,
    sleepers: Arc<Sleepers>,
    clock: Arc<dyn Clock>,
    /// Has another thread call [`work`](Self::work).
    start_thread: Box<dyn Fn() + Send + Sync>,
    requested: AtomicUsize,
    started: AtomicUsize,
}

struct Task {
    step: Box<dyn FnMut() -> Next + Send>,
    next: Next,
    flag: Arc<Flag>,
}

struct Flag {
    is_woken: AtomicBool,
    sleepers: Arc<Sleepers>,
}

/// Each thread, and whether it is idle.
#[derive(Default)]
struct Sleepers([(OnceLock<Thread>, AtomicBool); MOST_THREADS]);

impl Pool {
    pub fn new(clock: Arc<dyn Clock>, start_thread: impl Fn() + Send + Sync + 'static) -> Self {
        let (tasks, sleepers, requested, started) = Default::default();
        Self { tasks, sleepers, clock, start_thread: Box::new(start_thread), requested, started }
    }

    pub fn add_thread(&self) {
        if self.requested.fetch_update(SeqCst, SeqCst, |count| (count < MOST_THREADS).then_some(count + 1)).is_ok() {
            (self.start_thread)();
        }
    }

    pub fn work(&self) -> ! {
        let (thread, is_idle) = &self.sleepers.0[self.started.fetch_add(1, SeqCst)];
        thread.get_or_init(thread::current);
        loop {
            // Before looking, so that a wake-up between the look and the sleep is not lost.
            is_idle.store(true, SeqCst);
            match self.take_due() {
                Ok(task) => {
                    is_idle.store(false, SeqCst);
                    // Another thread has to watch the time meanwhile.
                    if !self.sleepers.wake_one() && self.started.load(SeqCst) == self.requested.load(SeqCst) {
                        self.add_thread();
                    }
                    self.step(task);
                }
                Err(until_due) => thread::park_timeout(until_due),
            }
        }
    }

    fn take_due(&self) -> Result<Task, Duration> {
        let (now, mut tasks) = (self.clock.seconds(), locked(&self.tasks));
        let until_due = |task: &Task| if let Next::At(due) = task.next { due - now } else { f64::INFINITY };
        let due = tasks.iter().position(|task| task.flag.is_woken.swap(false, SeqCst) || until_due(task) <= 0.0);
        let soonest = |tasks: &VecDeque<Task>| tasks.iter().map(until_due).fold(3600.0, f64::min);
        due.and_then(|due| tasks.remove(due)).ok_or_else(|| Duration::from_secs_f64(soonest(&tasks)))
    }

    fn step(&self, mut task: Task) {
        task.next = catch_unwind(AssertUnwindSafe(&mut task.step)).unwrap_or(Next::Never);
        if task.next != Next::Never {
            locked(&self.tasks).push_back(task);
        }
    }
}

impl Threads for Pool {
    fn spawn(&self, _: &str, step: Box<dyn FnMut() -> Next + Send>) -> Outcome<Waker> {
        let flag = Arc::new(Flag { is_woken: true.into(), sleepers: self.sleepers.clone() });
        locked(&self.tasks).push_back(Task { step, next: Next::WhenWoken, flag: flag.clone() });
        self.sleepers.wake_one();
        Ok(flag.into())
    }
}

impl Sleepers {
    fn wake_one(&self) -> bool {
        let idle = self.0.iter().find(|(_, is_idle)| is_idle.load(SeqCst));
        idle.and_then(|(thread, _)| thread.get()).map(Thread::unpark).is_some()
    }
}

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.is_woken.store(true, SeqCst);
        self.sleepers.wake_one();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::{Barrier, Weak, mpsc};
    use std::time::{Instant, SystemTime};

    const PATIENCE: Duration = Duration::from_secs(60);

    struct Since(Instant);

    impl Clock for Since {
        fn seconds(&self) -> f64 {
            self.0.elapsed().as_secs_f64()
        }

        fn date(&self) -> SystemTime {
            SystemTime::now()
        }
    }

    fn pool() -> Arc<Pool> {
        let pool = Arc::new_cyclic(|pool: &Weak<Pool>| {
            let pool = pool.clone();
            let start = move || pool.upgrade().into_iter().for_each(|pool| _ = thread::spawn(move || pool.work()));
            Pool::new(Arc::new(Since(Instant::now())), start)
        });
        pool.add_thread();
        pool
    }

    #[test]
    fn steps_that_wait_for_each_other_get_a_thread_each_and_a_timer_still_runs() {
        let (pool, barrier, (done, finished)) = (pool(), Arc::new(Barrier::new(7)), mpsc::channel());
        let due = pool.clock.seconds() + 0.05;
        for start in [due, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0] {
            let (barrier, done, clock) = (barrier.clone(), done.clone(), pool.clock.clone());
            let step = move || {
                if clock.seconds() < start {
                    return Next::At(start);
                }
                done.send(barrier.wait().is_leader()).map_or(Next::Never, |()| Next::Never)
            };
            pool.spawn("", Box::new(step)).unwrap();
        }
        assert_eq!((0..7).filter(|_| finished.recv_timeout(PATIENCE).unwrap()).count(), 1);
    }

    #[test]
    fn no_wake_up_is_lost_and_a_panic_ends_only_its_own_task() {
        let (pool, (stepped, steps)) = (pool(), mpsc::channel());
        pool.spawn("", Box::new(|| panic!("on purpose"))).unwrap();
        let waker =
            pool.spawn("", Box::new(move || stepped.send(()).map_or(Next::Never, |()| Next::WhenWoken))).unwrap();
        for _ in 0..5000 {
            assert_eq!(steps.recv_timeout(PATIENCE), Ok(()));
            waker.wake_by_ref();
        }
    }
}
