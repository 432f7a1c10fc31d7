//! Packets from something that only the page can open, for a worker that may wait for them. See `page/lines.js`.

use super::page::{errand, is_page_thread};
use platform::{DevicePort, ErrorKind, Failure, Outcome, locked};
use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;
use wasm_bindgen::prelude::*;

static OPEN: Mutex<BTreeMap<u32, Arc<Queue>>> = Mutex::new(BTreeMap::new());

pub struct Packet {
    pub bytes: Vec<u8>,
    /// A picture's width, or the channel that samples belong to.
    pub number: usize,
}

/// Dropping it closes what it leads to.
pub struct Line {
    pub id: u32,
    queue: Arc<Queue>,
}

struct Queue {
    waiting: Mutex<VecDeque<Outcome<Packet>>>,
    has_more: Condvar,
    most_waiting: usize,
}

impl Line {
    /// Beyond `most_waiting`, the oldest packet is dropped.
    pub fn open(kind: &'static str, name: impl Into<String>, numbers: &[u32], most_waiting: usize) -> Self {
        static LINES: AtomicU32 = AtomicU32::new(0);
        let queue = Arc::new(Queue { waiting: Mutex::default(), has_more: Condvar::new(), most_waiting });
        let (id, name, numbers) = (LINES.fetch_add(1, Relaxed), name.into(), numbers.to_vec());
        locked(&OPEN).insert(id, queue.clone());
        errand(move |page| page.open_line(id, kind, &name, numbers));
        Self { id, queue }
    }

    pub fn receive(&self, patience: Duration) -> Outcome<Option<Packet>> {
        let mut waiting = locked(&self.queue.waiting);
        if waiting.is_empty() {
            waiting = self.queue.has_more.wait_timeout(waiting, patience).unwrap_or_else(PoisonError::into_inner).0;
        }
        waiting.pop_front().transpose()
    }

    /// Waits for all the parts of something that ends with an empty packet.
    pub fn receive_all(self, mut take: impl FnMut(Packet)) -> Outcome {
        if is_page_thread() {
            return Err(Failure::system("it is too large to be opened from here"));
        }
        loop {
            match self.receive(Duration::from_secs(3600))? {
                Some(packet) if packet.bytes.is_empty() => return Ok(()),
                packet => packet.into_iter().for_each(&mut take),
            }
        }
    }
}

impl DevicePort for Line {
    fn read(&mut self, patience: Duration) -> Outcome<Option<Vec<u8>>> {
        Ok(self.receive(patience)?.map(|packet| packet.bytes).filter(|bytes| !bytes.is_empty()))
    }

    fn write(&mut self, bytes: &[u8]) -> Outcome {
        let (id, bytes) = (self.id, bytes.to_vec());
        errand(move |page| page.write_line(id, bytes));
        Ok(())
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        let id = self.id;
        locked(&OPEN).remove(&id);
        errand(move |page| page.close_line(id));
    }
}

/// From any thread. A line that has been closed takes nothing.
#[wasm_bindgen(js_name = feedLine)]
pub fn feed_line(id: u32, bytes: Vec<u8>, number: usize) {
    push(id, Ok(Packet { bytes, number }));
}

/// `is_final` if this browser will never have the device.
#[wasm_bindgen(js_name = failLine)]
pub fn fail_line(id: u32, cause: String, is_final: bool) {
    push(id, Err(Failure::new(if is_final { ErrorKind::Unsupported } else { ErrorKind::Device }, cause)));
}

fn push(id: u32, packet: Outcome<Packet>) {
    let Some(queue) = locked(&OPEN).get(&id).cloned() else { return };
    let mut waiting = locked(&queue.waiting);
    if waiting.len() == queue.most_waiting {
        waiting.pop_front();
    }
    waiting.push_back(packet);
    queue.has_more.notify_one();
}
