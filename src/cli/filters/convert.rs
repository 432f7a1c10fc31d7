//! `earpatch filters convert`

use crate::cli::destination::Destination;
use crate::cli::report::tell;
use crate::cli::sets::read_either_way;
use crate::cli::values::{PathArg, count, rate};
use crate::terminal::say;
use formats::Inputs;
use formats::hrir::{LoadedSet, MOST_SAMPLES};
use formats::sofa_writer::{self, Credits};
use lab::signals::sets;
use platform::Outcome;
use std::time::SystemTime;

#[derive(clap::Args)]
pub struct Convert {
    /// An HRIR set in any format that earpatch reads
    set: PathArg,
    /// The SOFA file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    /// Exchange left and right in the directions, for a set whose azimuths grow to the right
    #[arg(long)]
    mirror: bool,
    /// Resample [default: the set's own rate]
    #[arg(long, value_name = "HZ", value_parser = rate)]
    rate: Option<u32>,
    /// Take out the colour that all directions share
    #[arg(long)]
    diffuse_field: bool,
    /// Keep only each response's magnitude, and the time between the ears
    #[arg(long)]
    minimum_phase: bool,
    /// Trim to this length, dropping the silence that all responses start with if need be
    #[arg(long, value_name = "N", value_parser = count(1, 1 << 17))]
    taps: Option<usize>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl Convert {
    pub fn run(self) -> Outcome {
        let output = Destination::claim(&self.output, &["sofa"], &Inputs::of([&self.set]))?;
        let mut loaded = read_either_way(&self.set)?;
        let mut steps = vec!["Converted by earpatch".to_owned()];
        if self.mirror {
            loaded.set.mirror();
            steps.push("mirrored".into());
        }
        if let Some(warning) = loaded.mirror_warning() {
            say!("warning: {warning}; {} --mirror", if self.mirror { "leave out" } else { "add" });
        }
        let LoadedSet { mut set, distance, .. } = loaded;
        let (count, rate) = (set.directions().len(), self.rate.unwrap_or(set.rate()));
        let longest = (set.taps() as u64 * u64::from(rate) / u64::from(set.rate())).max(self.taps.unwrap_or(0) as u64);
        // Half of what we read, because libmysofa takes no more.
        if 2 * count as u64 * longest > MOST_SAMPLES as u64 / 2 {
            let cause = format!("{count} pairs of {longest} taps are too many to write");
            return Err(formats::Error::new(&self.set, cause).into());
        }
        if rate != set.rate() {
            set = set.resampled(rate);
            steps.push("resampled".into());
        }
        if self.diffuse_field {
            set = sets::equalize_diffuse_field(&set);
            steps.push("diffuse-field equalised".into());
        }
        if self.minimum_phase {
            set = sets::minimum_phase(&set);
            steps.push("minimum phase".into());
        }
        if let Some(taps) = self.taps {
            let mut filters = sets::pairs(&set);
            let (_, kept) = filters.trim(taps);
            if kept < 0.9 {
                say!("warning: {taps} taps keep only {:.0} % of the energy; raise --taps", 100.0 * kept);
            }
            set = sets::from_pairs(set.directions(), &filters);
            steps.push("trimmed".into());
        }
        let credits = Credits::of(&self.set).after(&steps.join(", "));
        output.bytes(sofa_writer::hrir_set(&set, distance.unwrap_or(1.0), &credits, SystemTime::now()))?;
        let (file, taps) = (self.output.to_string_lossy(), set.taps());
        let text = format!("{file}: {count} directions of {taps} taps at {rate} Hz");
        tell(self.json, text, serde_json::json!({"file": file, "directions": count, "taps": taps, "rate_hz": rate}))
    }
}
