//! A number that one thread writes and another reads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(crate) struct Dial(AtomicU64);

impl Dial {
    pub fn new(value: f64) -> Self {
        Self(value.to_bits().into())
    }

    pub fn set(&self, value: f64) {
        self.0.store(value.to_bits(), Relaxed);
    }

    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }
}
