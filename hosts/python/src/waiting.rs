//! Long work, with the GIL released and an ear for Ctrl-C.

use crate::raised;
use platform::{Failure, Outcome};
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

#[derive(Clone, Default)]
pub struct Interruption(Arc<AtomicBool>);

impl Interruption {
    /// Fails once nobody waits for the work.
    pub fn check(&self) -> Outcome {
        if self.0.load(Relaxed) { Err(Failure::system("interrupted")) } else { Ok(()) }
    }
}

/// Only Python's main thread hears of signals, so the work has a thread of its own, which also has room for scripts.
pub fn wait_for<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Interruption) -> Outcome<T> + Send + 'static,
) -> PyResult<T> {
    let ((sender, done), interruption) = (mpsc::channel(), Interruption::default());
    let (done, heard) = (Mutex::new(done), interruption.clone());
    let thread = std::thread::Builder::new().name("earpatch".into()).stack_size(devices::STACK_BYTES);
    let thread = thread.spawn(move || _ = sender.send(work(&heard)))?;
    loop {
        match py.detach(|| platform::locked(&done).recv_timeout(BETWEEN_LOOKS)) {
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| interruption.0.store(true, Relaxed))?
            }
            Err(RecvTimeoutError::Disconnected) => {
                return Err(raised(Failure::system("earpatch crashed, which is a bug in it")));
            }
            Ok(outcome) => {
                // The process may fork next, which is safe only with no other thread.
                _ = py.detach(|| thread.join());
                return outcome.map_err(raised);
            }
        }
    }
}
