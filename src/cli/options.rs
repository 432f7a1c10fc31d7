//! Flags that several commands share.

use super::values::{block, rate};
use devices::sound::{Rate, Request};
use devices::{desktop, local};
use node::Mode;
use session::Config;
use std::path::PathBuf;

/// For a command that loads a patch.
#[derive(clap::Args)]
pub struct EngineOptions {
    /// The sample rate, from 8000 to 192000 [default: 48000]
    #[arg(long, value_name = "HZ", value_parser = rate)]
    pub rate: Option<u32>,
    /// Frames processed at a time: a power of two from 16 to 4096
    #[arg(long, value_name = "N", default_value_t = 128, value_parser = block)]
    block: usize,
    /// Override a parameter, or a whole node as in 'voice=Player(file: "a.wav")'; may be repeated
    #[arg(long = "set", value_name = "NODE.PARAMETER=VALUE")]
    pub settings: Vec<String>,
    /// Listen through this HRIR set, in place of the patch's head
    #[arg(long, value_name = "SET", value_parser = existing)]
    own_ears: Option<PathBuf>,
    /// Let the patch send to other machines
    #[arg(long)]
    allow_send: bool,
}

fn existing(typed: &str) -> Result<PathBuf, String> {
    let found = if local(typed).builtin().is_some() { Ok(()) } else { std::fs::metadata(typed).map(drop) };
    found.map(|()| typed.into()).map_err(|cause| cause.to_string())
}

impl EngineOptions {
    pub fn config(&self, mode: Mode) -> Config {
        let (rate, block, allow_send) = (self.rate.unwrap_or(48_000), self.block, self.allow_send);
        Config { rate, block, allow_send, own_ears: self.own_ears.clone().map(local), ..Config::new(mode, desktop()) }
    }
}

/// For a command that a listener sits through.
#[derive(clap::Args)]
pub struct TrialOptions {
    /// The sound card, as `earpatch devices` lists it
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Frames in the sound card's buffer
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(16..=16_384))]
    buffer: Option<u32>,
    /// Follow the head with this tracker, such as 'OpenTrack(port: 4242)'
    #[arg(long, value_name = "NODE")]
    pub tracker: Option<String>,
    /// Decides the trials and their order [default: a new one, which is recorded]
    #[arg(long, value_name = "N")]
    pub seed: Option<u32>,
}

impl TrialOptions {
    pub fn request(&self, rate: u32, block: usize) -> Request {
        Request { device: self.device.clone(), rate: Rate::Preferred(rate), block, channels: 2, buffer: self.buffer }
    }
}
