//! What an engine is made for.

use platform::{Failure, FilePath, Outcome, Platform};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// On a sound card's clock, with devices and worker threads.
    Live,
    /// On the sample clock and repeatable to the bit. No device is opened, and `process` may wait for a file.
    Render,
    /// Nodes are built and never run.
    Check,
}

#[derive(Clone)]
pub struct Config {
    pub rate: u32,
    /// A power of two from 16 to 4096.
    pub block: usize,
    pub mode: Mode,
    /// Whether nodes may send to other machines.
    pub allow_send: bool,
    /// The listener's own HRIR set. While that file is there, it takes the place of a patch's head.
    pub own_ears: Option<FilePath>,
    pub platform: Platform,
}

impl Config {
    pub const RATES: std::ops::RangeInclusive<u32> = 8000..=192_000;

    pub fn allows_block(frames: usize) -> bool {
        frames.is_power_of_two() && (16..=4096).contains(&frames)
    }

    pub fn new(mode: Mode, platform: Platform) -> Self {
        Self { rate: 48_000, block: 128, mode, allow_send: false, own_ears: None, platform }
    }

    /// Refuses a rate or a block that an engine cannot have.
    pub fn with_rate_and_block(self, rate: u32, block: usize) -> Outcome<Self> {
        if !Self::RATES.contains(&rate) {
            Err(Failure::input(format!("the rate is from 8000 to 192000 Hz, and not {rate}")))
        } else if !Self::allows_block(block) {
            Err(Failure::input(format!("the block is a power of two from 16 to 4096, and not {block}")))
        } else {
            Ok(Self { rate, block, ..self })
        }
    }
}
