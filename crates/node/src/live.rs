//! What `process` sees of a parameter that can change while playing.

use super::{FilePath, Or, Param, Signal, WireType};
use dsp::Vec3;
use dsp::room::PerBand;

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
    #[doc(hidden)]
    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn at(&self, index: usize) -> f64 {
        self.numbers
            .get(index)
            .unwrap_or_else(|| &self.numbers[index % self.numbers.len()])
            .clamp(self.least, self.most)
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
live!([f64; 3], Number, [f64; 3], |signal, least, most| {
    [0, 1, 2].map(|index| Vec::<f64>::read(signal, least, most).at(index))
});
live!(Option<[f64; 3]>, Number, Option<[f64; 3]>, |signal, least, most| {
    (signal.numbers()[0] >= 0.0).then(|| <[f64; 3]>::read(signal, least, most))
});

/// For the types below, which a node takes apart for itself. What is left out, or is a file, is 0.
macro_rules! live_as_written {
    ($($type:ty),+) => {$(
        live!($type, Number, Numbers<'a>, |signal, _, most| Numbers { numbers: signal.numbers(), least: 0.0, most });
    )+};
}

live_as_written!(Or<f64, FilePath>, Option<Or<f64, PerBand>>, Option<Vec<Or<f64, PerBand>>>);
