//! `earpatch filters invert`

use crate::cli::destination::Destination;
use crate::cli::report::tell;
use crate::cli::values::{PathArg, between, count};
use crate::terminal::say;
use dsp::fourier::Fourier;
use formats::Inputs;
use formats::responses::Responses;
use lab::signals::inverse::{self, Kirkeby};
use lab::signals::power_to_db;
use platform::{Failure, Outcome};

#[derive(clap::Args)]
pub struct Invert {
    /// A sound file with a response in each channel
    file: PathArg,
    /// The WAV file to write, with an inverse in each channel
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    #[command(flatten)]
    band: Band,
    /// The length of each inverse [default: 85 ms or twice the response, whichever is more]
    #[arg(long, value_name = "N", value_parser = count(16, 1 << 20))]
    taps: Option<usize>,
    /// Correct only the magnitude, which adds no delay; otherwise the delay is half of the length
    #[arg(long)]
    minimum_phase: bool,
    /// Leave the level as it is, and correct only the colour
    #[arg(long)]
    normalize: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

/// What an inverse corrects.
#[derive(clap::Args)]
pub struct Band {
    /// The lowest frequency to correct; half an octave below it nothing is boosted
    #[arg(long, value_name = "HZ", default_value_t = 50.0, value_parser = between(1.0, 96_000.0))]
    low_hz: f64,
    /// The highest frequency to correct
    #[arg(long, value_name = "HZ", default_value_t = 16_000.0, value_parser = between(1.0, 96_000.0))]
    high_hz: f64,
    /// The most that a dip is raised
    #[arg(long, value_name = "DB", default_value_t = 20.0, value_parser = between(0.0, 80.0))]
    boost_db: f64,
}

impl Band {
    pub fn design(&self, taps: usize, minimum_phase: bool, rate: u32) -> Outcome<Kirkeby> {
        if self.low_hz >= self.high_hz.min(0.45 * f64::from(rate)) {
            return Err(Failure::input("--low-hz must be below --high-hz, and below half of the rate"));
        }
        Ok(Kirkeby { band_hz: [self.low_hz, self.high_hz], boost_db: self.boost_db, taps, minimum_phase })
    }
}

pub fn usual_taps(rate: u32) -> usize {
    (rate as usize / 12).next_power_of_two()
}

impl Invert {
    pub fn run(self) -> Outcome {
        let output = Destination::claim(&self.output, &["wav"], &Inputs::of([&self.file]))?;
        let Responses { rate, channels } = Responses::read(&self.file)?;
        if let Some(silent) = channels.iter().position(|channel| dsp::level::peak(channel) < 1e-9) {
            let cause = format!("channel {} is silent, so it has no inverse", silent + 1);
            return Err(formats::Error::new(&self.file, cause).into());
        }
        if channels[0].len() > 1 << 20 {
            let cause = "this is too long to be a response; deconvolve a recording first";
            return Err(formats::Error::new(&self.file, cause).into());
        }
        let taps = self.taps.unwrap_or(usual_taps(rate).max(2 * channels[0].len()));
        let mut filters = self.band.design(taps, self.minimum_phase, rate)?.invert(&channels, rate);
        if self.normalize {
            inverse::normalize(&mut filters, rate);
        }
        output.sound(&filters, rate)?;
        let (fourier, file) = (Fourier::new(2 * taps), self.output.to_string_lossy());
        let gain_db = power_to_db(filters.iter().flat_map(|filter| fourier.powers(filter)).fold(0.0, f64::max));
        if gain_db > 24.0 {
            say!("warning: the inverse raises some frequencies by {gain_db:.0} dB; --normalize keeps the level");
        }
        let delay_ms = if self.minimum_phase { 0.0 } else { 500.0 * taps as f64 / f64::from(rate) };
        let text = format!("{file}: {taps} taps, a delay of {delay_ms:.1} ms and a gain of at most {gain_db:+.1} dB");
        let report = serde_json::json!({"file": file, "taps": taps, "delay_ms": delay_ms, "largest_gain_db": gain_db});
        tell(self.json, text, report)
    }
}
