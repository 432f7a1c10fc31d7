//! Sets in sound files: the folders of LISTEN, MIT and SADIE, and the SoundScape Renderer's single file.

use super::{LoadedSet, MOST_SAMPLES};
use crate::Error;
use crate::measurements::SSR_CHANNELS;
use crate::responses::Responses;
use dsp::geometry::grid_direction;
use dsp::hrir::{HrirSet, Measurement};
use platform::FilePath;
use std::collections::BTreeMap;

const MIT_DISTANCE: f64 = 1.4;
pub(super) const UNNAMED: &str = "this folder holds no .sofa files, and no WAV named like LISTEN's \
                                  `IRC_1002_C_R0195_T030_P015`, MIT's `H10e040a` or SADIE's `azi_30_ele_15`; \
                                  give a room with a WAV for each yaw to `Brir`";

/// What a file's name says.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Label {
    /// It grows to the left.
    azimuth: f64,
    elevation: f64,
    distance: Option<f64>,
    /// A mono file holds this ear.
    ear: Option<usize>,
    /// What the database leaves out is the mirror image of what it has.
    is_symmetric: bool,
}

impl Label {
    fn of(file: &FilePath) -> Option<Self> {
        let name = file.file_stem()?.to_string_lossy().to_lowercase();
        let label = Self::sadie(&name).or_else(|| Self::listen(&name)).or_else(|| Self::mit(&name))?;
        (label.azimuth.abs() <= 360.0 && label.elevation.abs() <= 360.0).then_some(label)
    }

    fn toward(azimuth: &str, elevation: &str) -> Option<Self> {
        let [azimuth, elevation] = [azimuth, elevation].map(|angle| angle.replace(',', ".").parse().ok());
        Some(Self { azimuth: azimuth?, elevation: elevation?, distance: None, ear: None, is_symmetric: false })
    }

    /// `azi_30_ele_-15_DFC`, or in the second database `azi_30,0_ele_-15,0`.
    fn sadie(name: &str) -> Option<Self> {
        let (azimuth, rest) = name.split_once("azi_")?.1.split_once("_ele_")?;
        Self::toward(azimuth, rest.split('_').next()?)
    }

    /// `IRC_1002_C_R0195_T030_P345`, with the radius in centimetres.
    fn listen(name: &str) -> Option<Self> {
        let [elevation, azimuth, radius] = *name.rsplit('_').collect::<Vec<_>>().first_chunk()?;
        let centimetres: u16 = radius.strip_prefix('r')?.parse().ok()?;
        let label = Self::toward(azimuth.strip_prefix('t')?, elevation.strip_prefix('p')?)?;
        Some(Self { distance: (centimetres > 0).then_some(f64::from(centimetres) / 100.0), ..label })
    }

    /// `H-10e040a` for both ears, or `L-10e040a` and `R-10e040a`. The azimuth grows to the right.
    fn mit(name: &str) -> Option<Self> {
        let (side, rest) = name.strip_suffix('a')?.split_at_checked(1)?;
        let ear = ["l", "r", "h"].iter().position(|&known| known == side)?;
        let (elevation, azimuth) = rest.split_once('e')?;
        let label = Self::toward(azimuth, elevation)?;
        let (azimuth, ear) = (-label.azimuth, (ear < 2).then_some(ear));
        Some(Self { azimuth, ear, distance: Some(MIT_DISTANCE), is_symmetric: true, ..label })
    }

    /// The elevation and the azimuth, in thousandths of a degree from 0 up.
    fn place(&self) -> [i64; 2] {
        [self.elevation, self.azimuth].map(|degrees| ((1000.0 * degrees).round() as i64).rem_euclid(360_000))
    }

    fn mirrored(self) -> Self {
        Self { azimuth: -self.azimuth, ..self }
    }
}

/// The WAVs in a folder, and in the folders for each elevation that MIT keeps them in.
fn files_in(folder: &FilePath) -> Vec<FilePath> {
    let is_ring = |ring: &FilePath| ring.file_name().is_some_and(|name| name.to_string_lossy().starts_with("elev"));
    let folders = [folder.to_owned()].into_iter().chain(crate::file::folders(folder).into_iter().filter(is_ring));
    folders.flat_map(|folder| crate::file::list(&folder, &["wav"]).unwrap_or_default()).collect()
}

pub(crate) fn is_set(folder: &FilePath) -> bool {
    files_in(folder).iter().any(|file| Label::of(file).is_some())
}

pub(super) fn from_folder(folder: &FilePath) -> Result<LoadedSet, Error> {
    let files = files_in(folder);
    let (labelled, strays): (Vec<_>, Vec<_>) = files.iter().partition(|file| Label::of(file).is_some());
    let first = labelled.first().ok_or_else(|| Error::new(folder, UNNAMED))?;
    let (rate, mut longest, mut ears) = (Responses::read(first)?.rate, 0, BTreeMap::new());
    for (file, label) in labelled.iter().filter_map(|file| Some((file, Label::of(file)?))) {
        let (responses, wanted) = (Responses::read(file)?, if label.ear.is_some() { 1 } else { 2 });
        if (responses.channels.len(), responses.rate) != (wanted, rate) {
            let found = format!("this has {} channel(s) at {} Hz", responses.channels.len(), responses.rate);
            return Err(Error::new(file, format!("{found}, and the set needs {wanted} at {rate} Hz")));
        }
        longest = longest.max(responses.frames());
        if labelled.len() * wanted * longest * (1 + usize::from(label.is_symmetric)) > MOST_SAMPLES {
            return Err(Error::new(file, format!("with this, the set has more than {MOST_SAMPLES} samples")));
        }
        for (ear, response) in (label.ear.unwrap_or(0)..).zip(responses.channels) {
            let (other, ..) = *ears.entry((label.place(), ear)).or_insert((file, label, response));
            // A ring may end at 360°, where it began.
            if other != file && Label::of(other).is_some_and(|other| other.azimuth == label.azimuth) {
                let cause = format!("{} has this direction too; keep one set to a folder", other.display());
                return Err(Error::new(file, cause));
            }
        }
    }

    let response = |label: Label, ear: usize| {
        let image = || ears.get(&(label.mirrored().place(), 1 - ear)).filter(|_| label.is_symmetric);
        Some(&ears.get(&(label.place(), ear)).or_else(image)?.2[..])
    };
    let measurement = |label: Label| {
        let responses = [response(label, 0)?, response(label, 1)?];
        Some(Measurement { direction: grid_direction(label.azimuth, label.elevation), responses, delays: [0.0; 2] })
    };
    let mut measurements = Vec::new();
    for &(file, label, _) in ears.values() {
        measurements.push(measurement(label).ok_or_else(|| Error::new(file, "the other ear's file is missing"))?);
    }
    measurements.extend(ears.values().filter_map(|found| measurement(found.1.mirrored())));
    let left_out = |file: &&FilePath| {
        format!("{} WAVs with no direction in their names are left out, such as {}", strays.len(), file.display())
    };
    let (distance, warnings) =
        (Label::of(first).and_then(|label| label.distance), Vec::from_iter(strays.first().map(left_out)));
    Ok(LoadedSet { set: HrirSet::new(rate, measurements), distance, warnings })
}

/// A left and a right channel for each degree that the source stands to the left.
pub(super) fn from_channels(path: &FilePath) -> Result<LoadedSet, Error> {
    let count = crate::sound::Reader::open(path)?.spec().channels;
    if count != SSR_CHANNELS {
        let cause = format!("a set in one sound file has {SSR_CHANNELS} channels, and this has {count}");
        let fix = "name a database's folder, or play one response with `Convolve`";
        return Err(Error::new(path, format!("{cause}; {fix}")));
    }
    let Responses { rate, channels } = Responses::read(path)?;
    let pairs = (0..).zip(channels.chunks(2));
    let set =
        HrirSet::new(rate, pairs.map(|(azimuth, pair)| Measurement::plain(grid_direction(azimuth.into(), 0.0), pair)));
    Ok(LoadedSet { set, distance: None, warnings: Vec::new() })
}
