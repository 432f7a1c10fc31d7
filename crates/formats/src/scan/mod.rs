//! Room scans: a pair of responses for each way that a head faces.

mod folder;
mod list;

pub use crate::measurements::{LONGEST_S, LoadedScan, SHORTEST_ROOM_S, check_size};
pub use folder::sound_files;

use crate::Error;
use crate::file::{Container, has_extension};
use crate::measurements::SSR_CHANNELS;
use crate::responses::Responses;
use crate::sofa::Sofa;
use dsp::geometry::direction;
use dsp::hrir::{Head, HrirSet, Measurement};
use dsp::room::{Scan, Shoebox, simulate_scan};
use platform::FilePath;

const A_HEAD: &str = "a room scan is SOFA or WAVs named by yaw; give a CIPIC, LISTEN, MIT or SADIE set to `Hrir`";

/// Reads a scan of any kind, at its own rate.
pub fn read(path: &FilePath) -> Result<LoadedScan, Error> {
    match path.builtin() {
        Some("classroom") => Ok(classroom()),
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

pub(crate) fn is_list(path: &FilePath) -> bool {
    listed_files(path).iter().any(|file| has_extension(file, "wav"))
}

/// The sound files that a filter list names, even if some are missing.
pub fn listed_files(path: &FilePath) -> Vec<FilePath> {
    let entries = has_extension(path, "txt").then(|| list::entries(path).ok()).flatten();
    entries.into_iter().flat_map(|(entries, _)| entries).flat_map(|entry| entry.1).collect()
}

fn classroom() -> LoadedScan {
    let (head, source) = (Head::new(crate::hrir::kemar()), 2.87 * direction(45.0, 0.0));
    LoadedScan { speakers: vec![source], ..plain(simulate_scan(&Shoebox::classroom(), source, &head, 72)) }
}

fn plain(scan: Scan) -> LoadedScan {
    LoadedScan { scan, pitch: 0.0, others: Vec::new(), speakers: Vec::new(), is_by_source: false, warnings: Vec::new() }
}

fn facing(yaw: f64, pair: &[Vec<f32>]) -> Measurement<'_> {
    Measurement::plain(direction(yaw, 0.0), pair)
}

/// Files to add up for each yaw, with two channels for each loudspeaker.
fn from_files(whole: &FilePath, entries: &list::Entries) -> Result<LoadedScan, Error> {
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

fn from_channels(path: &FilePath) -> Result<LoadedScan, Error> {
    let Responses { rate, channels } = Responses::read(path)?;
    if channels.len() != SSR_CHANNELS {
        let cause = format!("a scan in one WAV has {SSR_CHANNELS} channels, and this has {}", channels.len());
        return Err(Error::new(path, format!("{cause}; name a folder of WAVs, or play one response with `Convolve`")));
    }
    let set = HrirSet::new(rate, (0..).zip(channels.chunks(2)).map(|(yaw, pair)| facing(yaw.into(), pair)));
    Ok(plain(Scan::new(vec![set])))
}
