//! `earpatch measure`

mod files;
mod live;
mod studio;
mod turntable;

pub use studio::card_error;

use crate::cli::values::{between, rate};
use lab::measure::Sweeps;
use patch::Registry;
use platform::{Failure, Outcome};

#[derive(clap::Subcommand)]
pub enum Measure {
    /// Write an exponential sweep, or a sequence of them for several loudspeakers
    Sweep(files::Sweep),
    /// Take a recording of any program's sweep to the linear responses
    Deconvolve(files::Deconvolve),
    /// Measure headphones at the ears, and write their correction for HeadphoneEq
    Headphones(live::Headphones),
    /// Equalise a rig of loudspeakers, and measure a head in it
    Rig(live::Rig),
    /// Measure a room with a head that turns, for Brir
    Scan(live::Scan),
}

impl Measure {
    pub fn run(self, registry: Registry) -> Outcome {
        match self {
            Self::Sweep(verb) => verb.run(),
            Self::Deconvolve(verb) => verb.run(),
            Self::Headphones(verb) => verb.run(),
            Self::Rig(verb) => verb.run(),
            Self::Scan(verb) => verb.run(registry),
        }
    }
}

#[derive(clap::Args)]
struct SweepOptions {
    /// Where a sweep starts
    #[arg(long, value_name = "HZ", default_value_t = 20.0, value_parser = between(1.0, 96_000.0))]
    from_hz: f64,
    /// Where it ends [default: 20000, or just under half of a low rate]
    #[arg(long, value_name = "HZ", value_parser = between(1.0, 96_000.0))]
    to_hz: Option<f64>,
    /// How long it lasts [default: 10; for headphones, 2]
    #[arg(long, value_name = "S", value_parser = between(0.2, 120.0))]
    seconds: Option<f64>,
    /// How long the room is given to fall silent [default: 3; for headphones and a rig, 0.5]
    #[arg(long, value_name = "S", value_parser = between(0.1, 30.0))]
    silence_s: Option<f64>,
    /// Its peak, in dBFS [default: -6 in a file, -20 live]
    #[arg(long, allow_negative_numbers = true, value_parser = between(-80.0, 0.0))]
    db: Option<f64>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48_000, value_parser = rate)]
    rate: u32,
}

impl SweepOptions {
    /// The defaults are of the length, the silence and the level.
    fn sweeps(&self, [seconds, silence_s, db]: [f64; 3], overlap: bool) -> Outcome<Sweeps> {
        let half = 0.5 * f64::from(self.rate);
        let to_hz = self.to_hz.unwrap_or((0.95 * half).min(20_000.0));
        if to_hz > half || to_hz < 2.0 * self.from_hz {
            return Err(Failure::input(format!("--to-hz must be at least twice --from-hz, and at most {half}")));
        }
        Ok(Sweeps {
            rate: self.rate,
            band_hz: [self.from_hz, to_hz],
            seconds: self.seconds.unwrap_or(seconds),
            silence_s: self.silence_s.unwrap_or(silence_s),
            db: self.db.unwrap_or(db),
            overlap,
        })
    }
}
