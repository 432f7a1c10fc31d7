//! Sound cards, through cpal: any callback size, sample format and rate, behind blocks of one fixed size and rate.

mod capture;
mod cards;
mod dropouts;
mod feeder;
mod hosts;
mod input;
mod meter;
mod null_clock;
mod patience;
mod playback;
mod resample;
mod supervisor;
mod tape;
mod watch;

pub use cards::{Found, Rate, find_output};
pub use hosts::{DeviceName, list};
pub use meter::Stats;
pub use playback::{CardInUse, NULL_DEVICE, Playback, Request};
pub use supervisor::{Event, Supervisor};
pub use tape::Tape;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    /// What the hardware is set to now.
    fn present_config(self, device: &cpal::Device) -> Option<cpal::SupportedStreamConfig> {
        use cpal::traits::DeviceTrait;
        if self == Self::Input { device.default_input_config() } else { device.default_output_config() }.ok()
    }
}

struct Shared {
    /// Outlives any one stream, so that a patch keeps its state on another card. Taking it never waits: it is an
    /// atomic flag that only keeps a closing stream and an opening one apart.
    sound: try_lock::TryLock<Box<dyn platform::SoundOutput>>,
    meter: meter::Meter,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("there is no sound card")]
    NoDevice,
    #[error("the sound server does not answer")]
    NoAnswer,
    #[error("there is no sound card called `{0}`; `earpatch devices` lists them")]
    UnknownDevice(String),
    #[error("`{0}` offers no sample format that earpatch knows")]
    NoFormat(String),
    #[error("`{device}` has {has} input channels, so there is no channel {wanted}")]
    TooFewChannels { device: String, has: usize, wanted: usize },
    #[error("`{device}` records at {has} Hz; give `--rate {has}`")]
    OtherRate { device: String, has: u32 },
    #[error("cannot open `{0}`: {1}")]
    Open(String, cpal::Error),
    #[error("`{0}` was refused; {1}")]
    Refused(String, String),
}

/// Calls `$function::<T>(..)` with the Rust type of a sample format.
macro_rules! with_sample_type {
    ($format:expr, $function:ident $arguments:tt) => {
        $crate::sound::with_sample_type!($format, $function $arguments:
            F32 f32, F64 f64, I32 i32, I24 cpal::I24, I16 i16, I8 i8, U32 u32, U24 cpal::U24, U16 u16, U8 u8)
    };
    ($format:expr, $function:ident $arguments:tt: $($name:ident $type:ty),+) => {
        match $format {
            $(cpal::SampleFormat::$name => $function::<$type> $arguments,)+
            _ => Err(cpal::Error::from(cpal::ErrorKind::UnsupportedConfig)),
        }
    };
}
use with_sample_type;
