//! The newest of a stream of values, which the audio thread may write or read.

use dsp::{Pose, Quat, Vec3};
use std::marker::PhantomData;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU64, AtomicUsize};

const MOST_NUMBERS: usize = 9;
/// The writer may have been put to sleep half way, and a reader never waits for it.
const TRIES: usize = 4;

/// A sequence lock, for one writer.
pub struct Latest<T> {
    /// Odd during a write, and 0 before the first.
    version: AtomicUsize,
    numbers: [AtomicU64; MOST_NUMBERS],
    holds: PhantomData<fn() -> T>,
}

pub trait AsNumbers {
    fn to_numbers(&self) -> [f64; MOST_NUMBERS];
    fn from_numbers(numbers: [f64; MOST_NUMBERS]) -> Self;
}

impl<T> Default for Latest<T> {
    fn default() -> Self {
        Self { version: AtomicUsize::new(0), numbers: Default::default(), holds: PhantomData }
    }
}

impl<T: AsNumbers> Latest<T> {
    pub fn write(&self, value: &T) {
        self.version.fetch_add(1, SeqCst);
        self.numbers.iter().zip(value.to_numbers()).for_each(|(cell, number)| cell.store(number.to_bits(), SeqCst));
        self.version.fetch_add(1, SeqCst);
    }

    /// Nothing before the first write, or in the middle of one.
    pub fn read(&self) -> Option<T> {
        (0..TRIES).find_map(|_| {
            let version = Some(self.version.load(SeqCst)).filter(|version| *version > 0 && version % 2 == 0)?;
            let numbers = self.numbers.each_ref().map(|cell| f64::from_bits(cell.load(SeqCst)));
            (self.version.load(SeqCst) == version).then(|| T::from_numbers(numbers))
        })
    }
}

impl AsNumbers for Pose {
    fn to_numbers(&self) -> [f64; MOST_NUMBERS] {
        let ([x, y, z], [qx, qy, qz, qw]) = (self.position.to_array(), self.orientation.to_array());
        [x, y, z, qx, qy, qz, qw, self.confidence, self.time]
    }

    fn from_numbers([x, y, z, qx, qy, qz, qw, confidence, time]: [f64; MOST_NUMBERS]) -> Self {
        Self { position: Vec3::new(x, y, z), orientation: Quat::from_xyzw(qx, qy, qz, qw), confidence, time }
    }
}
