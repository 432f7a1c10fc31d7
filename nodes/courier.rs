//! Carries signals between the audio thread and a node's worker, in parcels that go round and are never freed.

use engine::node::{MoreOutlets, Signal};
use rtrb::{Consumer, Producer, RingBuffer};

#[derive(Clone)]
pub struct Parcel {
    pub signals: Vec<Signal>,
    pub time: f64,
}

pub struct Sender {
    empty: Consumer<Parcel>,
    full: Producer<Parcel>,
    /// What goes with the next parcel. A bang waits here until one is free.
    pub next: Vec<Signal>,
    /// Whether `next` has news.
    pub is_behind: bool,
}

pub struct Receiver {
    full: Consumer<Parcel>,
    empty: Producer<Parcel>,
    latest: Vec<Signal>,
}

/// For signals of the same shapes as these.
pub fn courier(signals: &[Signal]) -> (Sender, Receiver) {
    const PARCELS: usize = 8;
    let ((mut returning, empty), (sending, full)) = (RingBuffer::new(PARCELS), RingBuffer::new(PARCELS));
    (0..PARCELS).for_each(|_| _ = returning.push(Parcel { signals: signals.to_vec(), time: 0.0 }));
    (
        Sender { empty, full: sending, next: signals.to_vec(), is_behind: false },
        Receiver { full, empty: returning, latest: signals.to_vec() },
    )
}

impl Sender {
    /// Sends the news, unless every parcel is still away.
    pub fn catch_up(&mut self, time: f64) {
        if self.is_behind
            && let Ok(mut parcel) = self.empty.pop()
        {
            parcel.signals.iter_mut().zip(&self.next).for_each(|(to, from)| to.copy_from(from));
            end_bangs(&mut self.next);
            self.is_behind = self.full.push(Parcel { time, ..parcel }).is_err();
        }
    }
}

impl Receiver {
    /// Shows each parcel that has come, oldest first.
    pub fn receive(&mut self, mut take: impl FnMut(&Parcel)) {
        for _ in 0..self.full.slots() {
            let Ok(parcel) = self.full.pop() else { return };
            take(&parcel);
            _ = self.empty.push(parcel);
        }
    }

    /// The newest values, with a bang only if one has come since the last call.
    pub fn latest(&mut self) -> &[Signal] {
        let mut latest = std::mem::take(&mut self.latest);
        end_bangs(&mut latest);
        self.receive(|parcel| _ = merge(&mut latest, &parcel.signals));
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
