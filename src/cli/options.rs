//! The flags that the commands which load a patch have in common.

use engine::{Config, Mode};
use std::net::{Ipv4Addr, SocketAddr};

#[derive(clap::Args)]
pub struct EngineOptions {
    /// The sample rate, from 8000 to 192000
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = rate)]
    rate: u32,
    /// Frames processed at a time: a power of two from 16 to 4096
    #[arg(long, value_name = "N", default_value_t = 128, value_parser = block)]
    block: usize,
    /// Override a parameter, or a whole node as in 'voice=Player(file: "a.wav")'; may be repeated
    #[arg(long = "set", value_name = "NODE.PARAMETER=VALUE")]
    pub settings: Vec<String>,
    /// Let the patch send to other machines
    #[arg(long)]
    allow_send: bool,
}

impl EngineOptions {
    pub fn config(&self, mode: Mode) -> Config {
        Config { rate: self.rate, block: self.block, allow_send: self.allow_send, ..Config::new(mode) }
    }
}

fn rate(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|rate| Config::RATES.contains(rate)).ok_or("give a rate from 8000 to 192000")
}

fn block(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&frames| Config::allows_block(frames)).ok_or("give a power of two from 16 to 4096")
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    let fits = |seconds: &f64| *seconds > 0.0 && *seconds <= 1e7;
    text.parse().ok().filter(fits).ok_or("give a number of seconds above 0, and at most ten million")
}

/// Loopback, unless another address is named.
pub fn listening_address(text: &str) -> Result<SocketAddr, &'static str> {
    let on_loopback = text.parse::<u16>().map(|port| (Ipv4Addr::LOCALHOST, port).into());
    let address = on_loopback.ok().or_else(|| text.parse::<SocketAddr>().ok());
    address.filter(|address| address.port() > 0).ok_or("give a port from 1 to 65535, or ADDRESS:PORT")
}
