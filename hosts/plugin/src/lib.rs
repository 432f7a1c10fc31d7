//! earpatch in a DAW. `clap` and `vst3` only translate for an `Instance`, and the Audio Unit wraps the CLAP.

mod bank;
mod clap;
mod control;
mod editor;
mod instance;
mod parameters;
mod processor;
mod project;
mod shared;
mod taper;
mod vst3;

pub use clap::clap_entry;

#[cfg(feature = "audio-unit")]
clap_wrapper::export_auv2!();

use std::io::Write;

const NAME: &str = "earpatch";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// To the DAW's standard error. It may quote a stranger's patch, which must not steer a terminal.
fn log(text: impl std::fmt::Display) {
    let lines = Vec::from_iter(text.to_string().lines().map(formats::text::printable));
    _ = writeln!(std::io::stderr(), "{NAME}: {}", lines.join("\n"));
}
