//! The host's parameters. There are always as many, and each goes from 0 to 1, since a DAW cannot follow a change of either.

use crate::taper::Taper;
use platform::locked;
use std::sync::Mutex;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

pub const SLOTS: usize = 64;
/// Hosts round to single precision, and send back what they were told.
const SAME_SHARE: f64 = 1e-7;

pub struct Bank {
    pub slots: [Slot; SLOTS],
    descriptions: Mutex<Vec<Description>>,
}

#[derive(Clone, PartialEq)]
pub struct Description {
    pub name: String,
    pub taper: Taper,
    pub default: f64,
}

/// None of its methods allocates or locks.
#[derive(Default)]
pub struct Slot {
    share: AtomicU64,
    /// Whether the sound has yet to take what the host has set.
    is_due: AtomicBool,
    /// Whether the session has yet to note it.
    is_unnoted: AtomicBool,
    /// What the host has yet to be told. It is kept apart, since the host may meanwhile send back an older one.
    edit: AtomicU64,
    has_edit: AtomicBool,
    is_held: AtomicBool,
    was_held: AtomicBool,
}

/// What the user does to a parameter from our side.
pub enum Edit {
    Begin,
    Share(f64),
    End,
}

impl Description {
    pub fn unused(slot: usize) -> Self {
        Self { name: format!("Unused {}", slot + 1), taper: Taper::even([0.0, 1.0], ""), default: 0.0 }
    }
}

impl Bank {
    pub fn new() -> Self {
        let descriptions = Mutex::new((0..SLOTS).map(Description::unused).collect());
        Self { slots: std::array::from_fn(|_| Slot::default()), descriptions }
    }

    pub fn description(&self, slot: u32) -> Option<Description> {
        locked(&self.descriptions).get(slot as usize).cloned()
    }

    /// Says whether any has changed.
    pub fn describe(&self, descriptions: Vec<Description>) -> bool {
        let mut held = locked(&self.descriptions);
        std::mem::replace(&mut *held, descriptions) != *held
    }

    pub fn share(&self, slot: u32) -> Option<f64> {
        self.slots.get(slot as usize).map(Slot::share)
    }

    pub fn set_by_host(&self, slot: u32, share: f64) {
        let (slot, share) = (self.slots.get(slot as usize), share.clamp(0.0, 1.0));
        // NaN is no further from it than the same share is.
        if let Some(slot) = slot.filter(|slot| (slot.share() - share).abs() > SAME_SHARE) {
            slot.share.store(share.to_bits(), Relaxed);
            slot.make_due();
            slot.is_unnoted.store(true, Release);
        }
    }

    pub fn take_edits(&self, mut tell: impl FnMut(u32, Edit)) {
        for (slot, number) in self.slots.iter().zip(0..) {
            if slot.has_edit.swap(false, AcqRel) {
                if !slot.was_held.swap(true, Relaxed) {
                    tell(number, Edit::Begin);
                }
                tell(number, Edit::Share(f64::from_bits(slot.edit.load(Relaxed))));
            }
            if !slot.is_held.load(Acquire) && slot.was_held.swap(false, Relaxed) {
                tell(number, Edit::End);
            }
        }
    }
}

impl Slot {
    pub fn share(&self) -> f64 {
        f64::from_bits(self.share.load(Relaxed))
    }

    /// With no word to the sound or the host.
    pub fn start_at(&self, share: f64) {
        [&self.is_due, &self.is_unnoted, &self.has_edit].iter().for_each(|flag| flag.store(false, Relaxed));
        self.share.store(share.to_bits(), Relaxed);
    }

    /// Takes on what the sound has already, and says whether that is news for the host.
    pub fn edit(&self, share: f64) -> bool {
        let is_news = (self.share() - share).abs() > SAME_SHARE;
        if is_news {
            [&self.share, &self.edit].iter().for_each(|cell| cell.store(share.to_bits(), Relaxed));
            self.is_held.store(true, Relaxed);
            self.has_edit.store(true, Release);
        }
        is_news
    }

    pub fn let_go(&self) {
        self.is_held.store(false, Release);
    }

    pub fn make_due(&self) {
        self.is_due.store(true, Release);
    }

    pub fn take_due(&self) -> bool {
        self.is_due.load(Relaxed) && self.is_due.swap(false, AcqRel)
    }

    pub fn take_unnoted(&self) -> bool {
        self.is_unnoted.swap(false, AcqRel)
    }
}
