//! Room scans: a pair of responses for each way that a head faces.

mod folder;
mod list;

pub use folder::sound_files;

use crate::Error;
use crate::file::{Container, has_extension};
use crate::hrir::{BUILTIN, MOST_SAMPLES};
use crate::responses::Responses;
use crate::sofa::Sofa;
use dsp::Vec3;
use dsp::geometry::direction;
use dsp::hrir::{Head, HrirSet, Measurement};
use dsp::room::{Scan, Shoebox, simulate_scan};
use std::path::{Path, PathBuf};

/// The longest response, with a little to spare for the ringing that a change of rate adds.
pub const LONGEST_S: f64 = 30.1;
/// Shorter responses hold no room. They are HRIRs, which files index by the direction of the source.
pub const SHORTEST_ROOM_S: f64 = 0.03;
/// The SoundScape Renderer's file has two channels for each degree.
pub(crate) const SSR_CHANNELS: usize = 720;
const A_HEAD: &str = "a room scan is SOFA or WAVs named by yaw; give a CIPIC, LISTEN, MIT or SADIE set to `Hrir`";

#[derive(Debug)]
pub struct LoadedScan {
    pub scan: Scan,
    /// Where the loudspeakers stood, from the listener. It is empty if the file does not say.
    pub speakers: Vec<Vec3>,
    /// The head stood still while the source went round it.
    pub is_by_source: bool,
    /// What is odd about the file, and what was made of it.
    pub warnings: Vec<String>,
}

/// Reads a scan of any kind, at its own rate.
pub fn read(path: &Path) -> Result<LoadedScan, Error> {
    match path.to_str().and_then(|name| name.strip_prefix(BUILTIN)) {
        Some("classroom") => classroom(),
        Some(_) => Err(Error::new(path, "no such room is built in; did you mean builtin:classroom?")),
        None if crate::hrir::wavs::is_set(path) => Err(Error::new(path, A_HEAD)),
        None if path.is_dir() => {
            from_files(path, &folder::entries(path)?.into_iter().map(|(yaw, file)| (yaw, vec![file])).collect())
        }
        None if has_extension(path, "txt") => {
            let (entries, warnings) = list::entries(path)?;
            Ok(LoadedScan { warnings, ..from_files(path, &entries)? })
        }
        None => match Container::of(path)? {
            Container::Sofa => Sofa::read(path, Sofa::scan),
            Container::Matlab => Err(Error::new(path, A_HEAD)),
            Container::Other => from_channels(path),
        },
    }
}

pub(crate) fn is_list(path: &Path) -> bool {
    listed_files(path).iter().any(|file| has_extension(file, "wav"))
}

/// The sound files that a filter list names, even if some are missing.
pub fn listed_files(path: &Path) -> Vec<PathBuf> {
    let entries = has_extension(path, "txt").then(|| list::entries(path).ok()).flatten();
    entries.into_iter().flat_map(|(entries, _)| entries).flat_map(|entry| entry.1).collect()
}

/// Refuses a scan that would take too much memory to play. Even a few angles take as much as sixteen.
pub fn check_size(angles: usize, speakers: usize, seconds: f64, rate: u32) -> Result<(), String> {
    if seconds > LONGEST_S {
        return Err(format!("its responses last {seconds:.1} s, and the most is {LONGEST_S:.0} s"));
    }
    if (2 * angles.max(16) * speakers) as f64 * seconds * f64::from(rate) > MOST_SAMPLES as f64 {
        return Err(format!(
            "{angles} angles of {speakers} by 2 responses of {seconds:.2} s are too much to hold at {rate} Hz"
        ));
    }
    Ok(())
}

fn classroom() -> Result<LoadedScan, Error> {
    let (head, source) = (Head::new(crate::hrir::read(Path::new("builtin:kemar"))?.set), 2.87 * direction(45.0, 0.0));
    Ok(LoadedScan { speakers: vec![source], ..plain(simulate_scan(&Shoebox::classroom(), source, &head, 72)) })
}

fn plain(scan: Scan) -> LoadedScan {
    LoadedScan { scan, speakers: Vec::new(), is_by_source: false, warnings: Vec::new() }
}

fn facing(yaw: f64, pair: &[Vec<f32>]) -> Measurement<'_> {
    Measurement::plain(direction(yaw, 0.0), pair)
}

/// Files to add up for each yaw, with two channels for each loudspeaker.
fn from_files(whole: &Path, entries: &list::Entries) -> Result<LoadedScan, Error> {
    let (mut all, mut first) = (Vec::<Responses>::new(), None);
    for (index, (_, files)) in entries.iter().enumerate() {
        for file in files {
            let part = Responses::read(file)?;
            let (channels, rate) = (part.channels.len(), part.rate);
            if channels % 2 == 1 {
                let cause = format!("a scan has a left and a right ear, and this has {channels} channel(s)");
                return Err(Error::new(file, cause));
            }
            let (first_file, first_shape) = *first.get_or_insert((file, (channels, rate)));
            if (channels, rate) != first_shape {
                let other = format!("{} has {} at {} Hz", first_file.display(), first_shape.0, first_shape.1);
                return Err(Error::new(file, format!("this has {channels} channels at {rate} Hz, but {other}")));
            }
            let seconds = part.frames() as f64 / f64::from(rate);
            check_size(entries.len(), channels / 2, seconds, rate).map_err(|cause| Error::new(whole, cause))?;
            match all.get_mut(index) {
                Some(sum) => sum.add(&part),
                None => all.push(part),
            }
        }
    }
    let set = |left: usize| {
        HrirSet::new(all[0].rate, entries.iter().zip(&all).map(|(entry, one)| facing(entry.0, &one.channels[left..])))
    };
    Ok(plain(Scan::new((0..all[0].channels.len()).step_by(2).map(set).collect())))
}

fn from_channels(path: &Path) -> Result<LoadedScan, Error> {
    let Responses { rate, channels } = Responses::read(path)?;
    if channels.len() != SSR_CHANNELS {
        let cause = format!("a scan in one WAV has {SSR_CHANNELS} channels, and this has {}", channels.len());
        return Err(Error::new(path, format!("{cause}; name a folder of WAVs, or play one response with `Convolve`")));
    }
    let set = HrirSet::new(rate, (0..).zip(channels.chunks(2)).map(|(yaw, pair)| facing(yaw.into(), pair)));
    Ok(plain(Scan::new(vec![set])))
}
