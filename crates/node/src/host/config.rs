//! What an engine is made for.

use platform::Platform;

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
    pub platform: Platform,
}

impl Config {
    pub const RATES: std::ops::RangeInclusive<u32> = 8000..=192_000;

    pub fn allows_block(frames: usize) -> bool {
        frames.is_power_of_two() && (16..=4096).contains(&frames)
    }

    pub fn new(mode: Mode, platform: Platform) -> Self {
        Self { rate: 48_000, block: 128, mode, allow_send: false, platform }
    }
}
