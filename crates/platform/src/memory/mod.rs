//! A platform with no machine behind it. Time passes, and background work is done, only when it is told to.

mod files;
mod tree;

pub use files::MemoryFiles;
pub use tree::{Tree, real};

use crate::{
    Clock, DevicePort, Devices, Endpoint, Failure, Next, Outcome, Platform, Sandbox, SoundInput, Threads, locked,
};
use std::collections::{HashMap, VecDeque};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::task::{Wake, Waker};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// It has no camera, sound input or WebAssembly, and only the ports that have been [plugged in](Self::plug_in).
#[derive(Default)]
pub struct Memory {
    files: Arc<MemoryFiles>,
    nanoseconds: AtomicU64,
    tasks: Mutex<Vec<Task>>,
    cables: Mutex<HashMap<Endpoint, Cable>>,
}

struct Task {
    step: Box<dyn FnMut() -> Next + Send>,
    next: Next,
    is_woken: Arc<Flag>,
}

struct Flag(AtomicBool);

/// The packets that a port has yet to read, and those that it has written.
#[derive(Clone, Default)]
pub struct Cable(Arc<Mutex<[VecDeque<Vec<u8>>; 2]>>);

impl Memory {
    pub fn platform(self: &Arc<Self>) -> Platform {
        let (clock, threads, devices, sound_input) = (self.clone(), self.clone(), self.clone(), self.clone());
        Platform { files: self.files.clone(), clock, threads, devices, sound_input, sandbox: self.clone() }
    }

    /// Lets time pass, and gives one step to all work that is due or has been woken.
    pub fn advance(&self, seconds: f64) {
        self.nanoseconds.fetch_add((1e9 * seconds) as u64, Relaxed);
        let mut tasks = std::mem::take(&mut *locked(&self.tasks));
        for task in &mut tasks {
            if task.is_woken.0.swap(false, Relaxed) || matches!(task.next, Next::At(due) if due <= self.seconds()) {
                task.next = (task.step)();
            }
        }
        locked(&self.tasks).extend(tasks.into_iter().filter(|task| task.next != Next::Never));
    }

    pub fn plug_in(&self, endpoint: Endpoint) -> Cable {
        locked(&self.cables).entry(endpoint).or_default().clone()
    }
}

impl Cable {
    pub fn send(&self, packet: impl Into<Vec<u8>>) {
        locked(&self.0)[0].push_back(packet.into());
    }

    pub fn take_written(&self) -> Vec<Vec<u8>> {
        locked(&self.0)[1].drain(..).collect()
    }
}

impl DevicePort for Cable {
    fn read(&mut self, _: Duration) -> Outcome<Option<Vec<u8>>> {
        Ok(locked(&self.0)[0].pop_front())
    }

    fn write(&mut self, bytes: &[u8]) -> Outcome {
        locked(&self.0)[1].push_back(bytes.into());
        Ok(())
    }
}

impl Clock for Memory {
    fn seconds(&self) -> f64 {
        self.nanoseconds.load(Relaxed) as f64 / 1e9
    }

    fn date(&self) -> SystemTime {
        UNIX_EPOCH + Duration::from_secs_f64(self.seconds())
    }
}

impl Threads for Memory {
    fn spawn(&self, _: &str, step: Box<dyn FnMut() -> Next + Send>) -> Outcome<Waker> {
        let is_woken = Arc::new(Flag(true.into()));
        locked(&self.tasks).push(Task { step, next: Next::WhenWoken, is_woken: is_woken.clone() });
        Ok(is_woken.into())
    }
}

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

impl Devices for Memory {
    fn port(&self, endpoint: &Endpoint) -> Outcome<Box<dyn DevicePort>> {
        Ok(Box::new(locked(&self.cables).get(endpoint).ok_or(Failure::device("nothing is plugged in"))?.clone()))
    }

    fn midi_inputs(&self) -> Outcome<Vec<String>> {
        let name = |port: &Endpoint| if let Endpoint::Midi(name) = port { Some(name.clone()) } else { None };
        Ok(locked(&self.cables).keys().filter_map(name).collect())
    }
}

impl SoundInput for Memory {}

impl Sandbox for Memory {}
