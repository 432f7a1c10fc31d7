//! Carries signals between the audio thread and a node's worker, in entries that go round and are never freed.

use crate::{MoreOutlets, Signal, Wake};
use rtrb::{Consumer, Producer, RingBuffer};

struct Entry {
    signals: Vec<Signal>,
    time: f64,
}

pub struct SignalSender {
    empty: Consumer<Entry>,
    full: Producer<Entry>,
    /// What goes with the next entry. A bang waits here until one is free.
    pub next: Vec<Signal>,
    /// Whether `next` has changes that are still to be sent.
    pub has_changes: bool,
    /// The worker that receives them, if one does.
    pub worker: Wake,
}

pub struct SignalReceiver {
    full: Consumer<Entry>,
    empty: Producer<Entry>,
    latest: Vec<Signal>,
}

/// For signals of the same shapes as these.
pub fn signal_queue(signals: &[Signal]) -> (SignalSender, SignalReceiver) {
    const ENTRIES: usize = 8;
    let ((mut returning, empty), (sending, full)) = (RingBuffer::new(ENTRIES), RingBuffer::new(ENTRIES));
    (0..ENTRIES).for_each(|_| _ = returning.push(Entry { signals: signals.to_vec(), time: 0.0 }));
    let sender =
        SignalSender { empty, full: sending, next: signals.to_vec(), has_changes: false, worker: Wake::default() };
    (sender, SignalReceiver { full, empty: returning, latest: signals.to_vec() })
}

impl SignalSender {
    /// Sends the changes, unless every entry is still away.
    pub fn send(&mut self, time: f64) {
        if self.has_changes
            && let Ok(mut entry) = self.empty.pop()
        {
            entry.signals.iter_mut().zip(&self.next).for_each(|(to, from)| to.copy_from(from));
            end_bangs(&mut self.next);
            self.has_changes = self.full.push(Entry { time, ..entry }).is_err();
            self.worker.wake();
        }
    }
}

impl SignalReceiver {
    /// Shows the signals that have come, with their times, oldest first.
    pub fn receive(&mut self, mut take: impl FnMut(&[Signal], f64)) {
        for _ in 0..self.full.slots() {
            let Ok(entry) = self.full.pop() else { return };
            take(&entry.signals, entry.time);
            _ = self.empty.push(entry);
        }
    }

    /// The newest values, with a bang only if one has come since the last call.
    pub fn latest(&mut self) -> &[Signal] {
        let mut latest = std::mem::take(&mut self.latest);
        end_bangs(&mut latest);
        self.receive(|signals, _| _ = merge(&mut latest, signals));
        self.latest = latest;
        &self.latest
    }

    pub fn deliver(&mut self, outlets: MoreOutlets) {
        outlets.zip(self.latest()).for_each(|(outlet, signal)| outlet.copy_from(signal));
    }
}

/// Takes new values, but keeps any bang that is there. Says whether anything changed.
pub fn merge<'a>(held: &mut [Signal], new: impl IntoIterator<Item = &'a Signal>) -> bool {
    let changes = held.iter_mut().zip(new).filter(|(_, new)| **new != Signal::Bang(false));
    changes.fold(false, |changed, (held, new)| {
        let is_new = !held.says_the_same_as(new);
        held.copy_from(new);
        changed || is_new
    })
}

pub fn end_bangs(signals: &mut [Signal]) {
    signals.iter_mut().filter(|signal| matches!(signal, Signal::Bang(_))).for_each(Signal::clear);
}
