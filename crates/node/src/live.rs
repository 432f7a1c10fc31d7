//! What `process` sees of a parameter that can change while playing.

use super::{Param, Signal, WireType};
use dsp::Vec3;

/// A type that a live parameter can have.
pub trait Live: Param {
    const WIRE: WireType;
    type In<'a>;
    fn read(signal: &Signal, least: f64, most: f64) -> Self::In<'_>;
}

/// One number for each channel, or fewer that repeat. Each is within its parameter's range.
#[derive(Clone, Copy)]
pub struct Numbers<'a> {
    numbers: &'a [f64],
    least: f64,
    most: f64,
}

impl Numbers<'_> {
    #[inline]
    pub fn at(&self, index: usize) -> f64 {
        self.numbers[index % self.numbers.len()].clamp(self.least, self.most)
    }
}

macro_rules! live {
    ($type:ty, $wire:ident, $read:ty, |$signal:ident, $least:pat_param, $most:pat_param| $value:expr) => {
        impl Live for $type {
            const WIRE: WireType = WireType::$wire;
            type In<'a> = $read;

            #[inline]
            fn read($signal: &Signal, $least: f64, $most: f64) -> Self::In<'_> {
                $value
            }
        }
    };
}

live!(bool, Number, bool, |signal, _, _| signal.number() >= 0.5);
live!(f64, Number, f64, |signal, least, most| signal.number().clamp(least, most));
live!(usize, Number, usize, |signal, least, most| signal.number().clamp(least, most).round() as usize);
live!(String, Text, &'a str, |signal, _, _| signal.text());
live!(Vec3, Positions, Vec3, |signal, _, _| signal.positions()[0]);
live!(Vec<Vec3>, Positions, &'a [Vec3], |signal, _, _| signal.positions());
live!(Vec<f64>, Number, Numbers<'a>, |signal, least, most| Numbers { numbers: signal.numbers(), least, most });
