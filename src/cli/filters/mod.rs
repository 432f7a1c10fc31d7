//! `earpatch filters`. Each verb has a file.

mod scan;
mod sh2bin;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Filters {
    /// Write a filter set from ambisonics to two ears, for AmbiBinaural and for other players
    Sh2bin(sh2bin::Sh2bin),
    /// Write the scan that a turning head would make in a simulated room, for Brir
    Scan(scan::Scan),
}

impl Filters {
    pub fn run(self) -> Outcome {
        match self {
            Self::Sh2bin(verb) => verb.run(),
            Self::Scan(verb) => verb.run(),
        }
    }
}
