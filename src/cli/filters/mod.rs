//! `earpatch filters`. Each verb has a file.

mod sh2bin;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub enum Filters {
    /// Write a filter set from ambisonics to two ears, for AmbiBinaural and for other players
    Sh2bin(sh2bin::Sh2bin),
}

impl Filters {
    pub fn run(self) -> Outcome {
        match self {
            Self::Sh2bin(verb) => verb.run(),
        }
    }
}
