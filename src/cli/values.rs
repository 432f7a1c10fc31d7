//! What the lab's commands have in common: numbers in a range, sets to read, and files to write.

use crate::failure::{Failure, Outcome};
use crate::output_file::OutputFile;
use formats::hrir::LoadedSet;
use std::fs::File;
use std::io::Write;
use std::path::Path;

pub fn between(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("give a number from {least} to {most}"))
    }
}

pub fn count(least: u64, most: u64) -> clap::builder::RangedU64ValueParser<usize> {
    (least..=most).into()
}

pub fn rate() -> clap::builder::RangedI64ValueParser<u32> {
    (8000..=192_000).into()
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

/// Prints what is odd about it.
pub fn read_set(path: &Path) -> Outcome<LoadedSet> {
    let loaded = formats::hrir::read(path)?;
    loaded.warnings.iter().for_each(|warning| eprintln!("warning: {}", formats::Error::new(path, warning)));
    Ok(loaded)
}

/// A file that is claimed before the work, so that a wrong name costs nothing, and is replaced only after it.
pub struct Destination {
    output: OutputFile,
    file: File,
    pub extension: String,
}

impl Destination {
    pub fn claim(path: &Path, extensions: &[&str], inputs: &[&Path]) -> Outcome<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !extensions.contains(&&*extension) {
            return Err(Failure::Input(format!(
                "{}: name this file with .{}",
                path.display(),
                extensions.join(" or .")
            )));
        }
        if path
            .canonicalize()
            .is_ok_and(|real| inputs.iter().flat_map(|input| input.canonicalize()).any(|input| input == real))
        {
            return Err(Failure::Input(format!("{} is an input; write to another file", path.display())));
        }
        let (output, file) = OutputFile::create(path)?;
        Ok(Self { output, file, extension })
    }

    /// For long work that may be cut short, which should leave no draft behind.
    pub fn check(path: &Path, extensions: &[&str], inputs: &[&Path]) -> Outcome {
        Self::claim(path, extensions, inputs).map(drop)
    }

    pub fn bytes(mut self, bytes: impl AsRef<[u8]>) -> Outcome {
        self.file.write_all(bytes.as_ref()).map_err(|cause| self.output.failure(&cause))?;
        drop(self.file);
        self.output.keep()
    }

    pub fn sound(self, channels: &[Vec<f32>], rate: u32) -> Outcome {
        lab::files::write_wav(self.file, channels, rate).map_err(|cause| self.output.failure(&cause))?;
        self.output.keep()
    }
}

/// Prints a line for people, or with `--json` an object, which gains the version.
pub fn tell(json: bool, text: impl std::fmt::Display, mut object: serde_json::Value) -> Outcome {
    object["version"] = 1.into();
    if json { super::print(format_args!("{object:#}")) } else { super::print(text) }
}

/// Where a report goes.
#[derive(clap::Args)]
pub struct ReportOptions {
    /// Write the rows as .csv, or the whole report as .json
    #[arg(short, long, value_name = "FILE")]
    output: Option<std::path::PathBuf>,
    /// Draw the report as .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<std::path::PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl ReportOptions {
    pub fn deliver(&self, inputs: &[&Path], make: impl FnOnce() -> Outcome<lab::Report>) -> Outcome {
        let files = [(&self.output, &["csv", "json", "svg"][..]), (&self.plot, &["svg"])];
        let files = || files.iter().filter_map(|(path, kinds)| Some((path.as_ref()?, kinds)));
        files().try_for_each(|(path, kinds)| Destination::check(path, kinds, inputs))?;
        let report = make()?;
        for (path, kinds) in files() {
            let file = Destination::claim(path, kinds, inputs)?;
            let text = match &*file.extension {
                "csv" => report.table.csv(),
                "json" => format!("{:#}\n", report.json()),
                _ => report.figure.svg(),
            };
            file.bytes(text)?;
        }
        tell(self.json, &report.text, report.json())
    }
}

/// For a command that a listener sits through.
#[derive(clap::Args)]
pub struct SeatOptions {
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

impl SeatOptions {
    pub fn request(&self, rate: u32, block: usize) -> soundcard::Request {
        soundcard::Request { device: self.device.clone(), rate, block, channels: 2, buffer: self.buffer }
    }
}
