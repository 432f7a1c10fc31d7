//! `earpatch filters`. Each verb has a file.

mod convert;
mod invert;
mod scan;
mod sh2bin;

pub use invert::{Band, usual_taps};
pub use sh2bin::read_layout;

use platform::Outcome;

#[derive(clap::Subcommand)]
pub enum Filters {
    /// Write the regularised inverse of a response
    Invert(invert::Invert),
    /// Write any HRIR set as SOFA, resampled, trimmed or equalised
    Convert(convert::Convert),
    /// Write a filter set from ambisonics to two ears, for AmbiBinaural and for other players
    Sh2bin(sh2bin::Sh2bin),
    /// Write the scan that a turning head would make in a simulated room, for Brir
    Scan(scan::Scan),
}

impl Filters {
    pub fn run(self) -> Outcome {
        match self {
            Self::Invert(verb) => verb.run(),
            Self::Convert(verb) => verb.run(),
            Self::Sh2bin(verb) => verb.run(),
            Self::Scan(verb) => verb.run(),
        }
    }
}
