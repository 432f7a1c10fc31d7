//! What an outlet gives, on its way to Python.

use crate::Samples;
use dsp::geometry::yaw_pitch_roll;
use node::host::Probe;
use node::{Pose, Shape, Signal, Vec3};
use platform::{Failure, Outcome};
use pyo3::prelude::*;

/// `earpatch._patches.reading` knows each by its one key.
#[derive(IntoPyObject)]
pub enum Reading {
    Audio { audio: (Samples, usize) },
    Number { plain: f64 },
    Bang { plain: bool },
    Text { plain: String },
    Array { numbers: Vec<f64> },
    Positions { positions: Vec<[f64; 3]> },
    Head { pose: ([f64; 3], [f64; 3], f64) },
}

impl Reading {
    pub fn of(signal: &Signal) -> Self {
        match signal {
            Signal::Audio(sound) => {
                let channels = sound.channel_count();
                Self::Audio { audio: (Samples(sound.interleaved(channels).collect()), channels) }
            }
            Signal::Number(number) => Self::Number { plain: *number },
            Signal::Numbers(numbers) => Self::Array { numbers: numbers.to_vec() },
            Signal::Bang(bang) => Self::Bang { plain: *bang },
            Signal::Text(text) => Self::Text { plain: text.to_string() },
            Signal::Positions(positions) => Self::positions(positions.iter().copied()),
            Signal::Pose(pose) => Self::pose(pose),
        }
    }

    /// While the sound plays on another thread.
    pub fn probed(probe: &Probe, shape: &Shape) -> Outcome<Self> {
        Ok(match shape {
            Shape::Audio(_) => Self::Array { numbers: probe.take_peaks().map(f64::from).collect() },
            Shape::Number => Self::Number { plain: probe.number() },
            Shape::Numbers(_) => Self::Array { numbers: probe.numbers().collect() },
            Shape::Bang => Self::Bang { plain: probe.take_peaks().any(|bang| bang > 0.0) },
            Shape::Positions { .. } => Self::positions(probe.positions()),
            Shape::Pose => Self::pose(&probe.pose()),
            _ => return Err(Failure::input(format!("{shape} cannot be read while playing live"))),
        })
    }

    fn positions(positions: impl Iterator<Item = Vec3>) -> Self {
        Self::Positions { positions: positions.map(|position| position.to_array()).collect() }
    }

    fn pose(pose: &Pose) -> Self {
        Self::Head { pose: (yaw_pitch_roll(pose.orientation), pose.position.to_array(), pose.confidence) }
    }
}
