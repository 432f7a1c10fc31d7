//! Reads the values of flags.

use platform::FilePath;
use session::Config;
use std::net::{Ipv4Addr, SocketAddr};

pub fn between(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("give a number from {least} to {most}"))
    }
}

pub fn count(least: u64, most: u64) -> clap::builder::RangedU64ValueParser<usize> {
    (least..=most).into()
}

/// A channel as people count them, from 1. It is kept counted from 0.
pub fn channel(text: &str) -> Result<usize, String> {
    let number = text.trim().parse::<usize>().ok().filter(|number| (1..=256).contains(number));
    number.map(|number| number - 1).ok_or_else(|| "give a channel from 1 to 256".into())
}

/// As in `1,2`.
pub fn channel_pair(text: &str) -> Result<[usize; 2], String> {
    let (first, second) = text.split_once(',').ok_or("give two channels, with a comma")?;
    Ok([channel(first)?, channel(second)?])
}

pub fn rate(text: &str) -> Result<u32, &'static str> {
    text.parse().ok().filter(|rate| Config::RATES.contains(rate)).ok_or("give a rate from 8000 to 192000")
}

pub fn block(text: &str) -> Result<usize, &'static str> {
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

/// A path on this machine, as an argument.
#[derive(Clone)]
pub struct PathArg(FilePath);

impl From<std::ffi::OsString> for PathArg {
    fn from(typed: std::ffi::OsString) -> Self {
        Self(devices::local(typed))
    }
}

impl std::ops::Deref for PathArg {
    type Target = FilePath;

    fn deref(&self) -> &FilePath {
        &self.0
    }
}

impl std::borrow::Borrow<FilePath> for &PathArg {
    fn borrow(&self) -> &FilePath {
        self
    }
}
