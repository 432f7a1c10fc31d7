//! `earpatch filters scan`

use crate::cli::report::tell;
use crate::cli::sets::read_set;
use crate::cli::values::{PathArg, rate};
use clap::value_parser;
use devices::local;
use dsp::Vec3;
use dsp::geometry::direction;
use dsp::hrir::Head;
use dsp::room::{BANDS, PerBand, Scan as RoomScan, Shoebox, highest_order, simulate_scan};
use formats::{Error, Inputs};
use platform::{Failure, FilePath, Outcome};
use std::io;
use std::ops::RangeInclusive;
use std::path::Path;

/// More than any head's responses last.
const LONGEST_HRIR_S: f64 = 0.1;

#[derive(clap::Args)]
pub struct Scan {
    /// The folder to write, with a WAV for each yaw; an earlier scan there is replaced
    #[arg(short, long, value_name = "FOLDER")]
    output: PathArg,
    /// The room's length, width and height, in metres
    #[arg(long, value_name = "X,Y,Z", default_value = "9,7,3", value_parser = |text: &str| triple(text, 1.0..=200.0))]
    size: Vec3,
    /// Where the head is, from the back right floor corner [default: off centre, at ear height]
    #[arg(long, value_name = "X,Y,Z", value_parser = |text: &str| triple(text, 0.0..=200.0))]
    origin: Option<Vec3>,
    /// The source's azimuth, elevation and distance from the head
    #[arg(long, value_name = "A,E,D", default_value = "45,0,2.87", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| triple(text, -360.0..=360.0))]
    source: Vec3,
    /// The reverberation time: one number, or six with commas for the octaves from 125 Hz to 4 kHz
    #[arg(long, value_name = "S", default_value = "0.6")]
    #[arg(value_parser = |text: &str| banded(text, 0.01..=Shoebox::LONGEST_RT60_S))]
    rt60_s: PerBand,
    /// In its place, the share that walls absorb: one for all, or six with spaces for front, back, left, right, ceiling
    /// and floor. Each is one number, or six with commas
    #[arg(long, value_name = "SHARE", num_args = 1..=6, conflicts_with = "rt60_s")]
    #[arg(value_parser = |text: &str| banded(text, 0.0..=1.0))]
    absorption: Vec<PerBand>,
    /// The HRIR set of the head
    #[arg(long, value_name = "SET", default_value = "builtin:kemar")]
    head: PathArg,
    /// How many yaws, evenly spaced; 2N+1 support order N
    #[arg(long, default_value_t = 72, value_parser = value_parser!(u32).range(3..=360))]
    angles: u32,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48000, value_parser = rate)]
    rate: u32,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl Scan {
    pub fn run(self) -> Outcome {
        let origin = self.origin.unwrap_or(Shoebox::usual_origin(self.size));
        let room = match self.absorption[..] {
            [] => Shoebox::with_decay(self.size, origin, self.rt60_s),
            _ => Shoebox::with_walls(self.size, origin, &self.absorption).map_err(Failure::input)?,
        };
        if self.source.z <= 0.0 {
            return Err(Failure::input("the distance in --source must be above 0"));
        }
        let source = self.source.z * direction(self.source.x, self.source.y);
        room.check_inside(Vec3::ZERO, "--origin").and(room.check_inside(source, "--source")).map_err(Failure::input)?;
        let too_large = |cause| Failure::input(format!("the scan could not be played: {cause}"));
        formats::scan::check_size(self.angles as usize, 1, room.scan_seconds(source), self.rate).map_err(too_large)?;
        let (old_files, inputs) = (self.old_files()?, Inputs::of([&self.head]));
        old_files.iter().try_for_each(|file| inputs.refuse_to_replace(file))?;

        let scan = simulate_scan(&room, source, &self.head()?, self.angles as usize);
        self.write(&scan, &old_files).map_err(|cause| Failure::writing(&self.output, &cause))?;
        let (folder, angles, order) = (self.output.to_string_lossy(), self.angles, highest_order(&scan.yaws()));
        let seconds = scan.taps() as f64 / f64::from(self.rate);
        let report = serde_json::json!({
            "folder": folder, "angles": angles, "highest_order": order, "duration_s": seconds, "rt60_s": room.rt60_s(),
        });
        let text =
            format!("{folder}: a simulated scan of {angles} angles and {seconds:.2} s, for orders up to {order}");
        tell(self.json, text, report)
    }

    fn head(&self) -> Outcome<Head> {
        let loaded = read_set(&self.head)?;
        if loaded.set.taps() as f64 > LONGEST_HRIR_S * f64::from(loaded.set.rate()) {
            return Err(Error::new(&self.head, "these responses are too long to be a head's alone").into());
        }
        let mut set = loaded.set.resampled(self.rate);
        set.normalize();
        Ok(Head::new(set))
    }

    /// The files of an earlier scan. Any other sound in the folder would be taken for a part of the new one.
    fn old_files(&self) -> Outcome<Vec<FilePath>> {
        let files = if self.output.exists() { formats::scan::sound_files(&self.output)? } else { Vec::new() };
        let is_ours = |file: &FilePath| {
            let name =
                file.file_name().and_then(|name| name.to_str()?.strip_prefix("simulated_")?.strip_suffix(".wav"));
            name.is_some_and(|yaw| yaw.parse::<f64>().is_ok())
        };
        match files.iter().find(|file| !is_ours(file)) {
            Some(other) => Err(Error::new(other, "the folder already holds this sound; choose another folder").into()),
            None => Ok(files),
        }
    }

    /// Nothing in the folder changes until every file has been written.
    fn write(&self, scan: &RoomScan, old_files: &[FilePath]) -> io::Result<()> {
        let beside =
            Path::new(".").join(if self.output.is_dir() { self.output.child("") } else { self.output.folder() });
        let (draft, mut names) = (tempfile::Builder::new().prefix(".earpatch-").tempdir_in(beside)?, Vec::new());
        for step in 0..self.angles {
            let yaw = format!("{:07.3}", 360.0 * f64::from(step) / f64::from(self.angles));
            let name = format!("simulated_{}.wav", yaw.trim_end_matches('0').trim_end_matches('.'));
            let ears = scan.speakers()[0].pair(step as usize).map(<[f32]>::to_vec);
            lab::files::write_wav(local(draft.path().join(&name)).create()?, &ears, self.rate)?;
            names.push(name);
        }
        self.output.create_folder()?;
        old_files.iter().try_for_each(std::fs::remove_file)?;
        names.iter().try_for_each(|name| std::fs::rename(draft.path().join(name), self.output.join(name)))
    }
}

fn numbers(text: &str, range: RangeInclusive<f64>) -> Result<Vec<f64>, String> {
    let number = |word: &str| word.trim().parse().ok().filter(|number| range.contains(number));
    let all: Option<_> = text.split(',').map(number).collect();
    all.ok_or_else(|| format!("give numbers from {} to {}", range.start(), range.end()))
}

fn triple(text: &str, range: RangeInclusive<f64>) -> Result<Vec3, String> {
    <[f64; 3]>::try_from(numbers(text, range)?).map(Vec3::from).map_err(|_| "give three numbers, with commas".into())
}

fn banded(text: &str, range: RangeInclusive<f64>) -> Result<PerBand, String> {
    match numbers(text, range)?[..] {
        [all] => Ok([all; BANDS]),
        ref each => each.try_into().map_err(|_| "give one number, or six with commas".into()),
    }
}
