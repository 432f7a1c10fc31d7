//! Impulse responses in sound files: of headphones, and from loudspeakers to ears.

use crate::Error;
use crate::file::Container;
use crate::sofa::{Kind, Sofa};
use crate::sound::{Declared, Reader};
use dsp::Vec3;
use dsp::geometry::direction;
use dsp::hrir::EarFilters;
use dsp::speakers::Layout;
use std::path::Path;

/// 256 MB: 30 s of a fifth-order room.
const MOST_SAMPLES: u64 = 1 << 26;
/// The azimuth of each of HeSuVi's loudspeakers, and the channels of its left and right ear.
const HESUVI: [(f64, [usize; 2]); 7] = [
    (30.0, [0, 1]),
    (95.0, [2, 3]),
    (145.0, [4, 5]),
    (0.0, [6, 13]),
    (-30.0, [8, 7]),
    (-95.0, [10, 9]),
    (-145.0, [12, 11]),
];

/// A whole sound file. Its channels are equally long, finite, and not all silent.
pub struct Responses {
    pub rate: u32,
    pub channels: Vec<Vec<f32>>,
}

impl Responses {
    /// Reads a sound file, or a SOFA file of one measurement, whose receivers become the channels.
    pub fn read(path: &Path) -> Result<Self, Error> {
        match Container::of(path)? {
            Container::Sofa => Sofa::read(path, |sofa| sofa.responses(Kind::Response)),
            Container::Matlab => {
                Err(Error::new(path, "this is not a sound file; give a CIPIC or LISTEN set to `Hrir`"))
            }
            Container::Other => Self::read_sound(path),
        }
    }

    fn read_sound(path: &Path) -> Result<Self, Error> {
        let mut reader = Reader::open(path)?;
        let spec = reader.spec().clone();
        if spec.frames.saturating_mul(spec.channels as u64) > MOST_SAMPLES {
            return Err(Error::new(path, format!("{:.0} s is too long for a set of filters", spec.seconds())));
        }
        let (stated, mut planes) = (spec.frames as usize, vec![0.0; spec.frames as usize * spec.channels]);
        let frames = reader.read(&mut planes, stated, stated)?;
        let cause = match () {
            () if spec.is_cut_short || crate::sound::falls_short(frames as u64, spec.frames) => "the file is cut short",
            () if !dsp::level::peak(&planes).is_finite() => "it holds samples that are not finite",
            () if dsp::level::peak(&planes) == 0.0 => "the file holds only silence",
            () => {
                return Ok(Self {
                    rate: spec.rate,
                    channels: planes.chunks(stated).map(|all| all[..frames].into()).collect(),
                });
            }
        };
        Err(Error::new(path, cause))
    }

    /// What a sound file says that its channels are.
    pub fn declared(path: &Path) -> Option<Declared> {
        Reader::open(path).ok()?.spec().declared
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    /// Whether a file has HeSuVi's 14 channels, or the 7 of its symmetric form.
    pub fn is_hesuvi(path: &Path) -> bool {
        Reader::open(path).is_ok_and(|reader| matches!(reader.spec().channels, 7 | 14))
    }

    /// For each channel of a layout, the nearest of a HeSuVi file's loudspeakers, and how many degrees off the worst is.
    pub fn hesuvi_for(&self, layout: &Layout) -> (EarFilters, f64) {
        let off = |toward: Vec3, azimuth| direction(azimuth, 0.0).angle_between(toward).to_degrees();
        let nearest = |toward: Vec3| {
            let candidates = HESUVI.into_iter().map(|(azimuth, ears)| (off(toward, azimuth), ears));
            candidates.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are seven")
        };
        let mut pairs = vec![HESUVI[3].1; layout.speakers.len()];
        layout.mains().for_each(|(channel, toward)| pairs[channel] = nearest(toward).1);
        // The second seven are the first seven for the right side.
        let pairs = pairs.into_iter().map(|ears| ears.map(|ear| self.channels[ear % self.channels.len()].clone()));
        let worst = layout.mains().map(|main| nearest(main.1).0).fold(0.0, f64::max);
        (EarFilters { rate: self.rate, pairs: pairs.collect() }, worst)
    }

    /// A pair for each of so many loudspeakers: side by side, left ear first, or one after another in stereo.
    pub fn into_pairs(self, speakers: usize) -> Result<EarFilters, String> {
        let (rate, frames) = (self.rate, self.frames());
        let pairs = match &self.channels[..] {
            all if all.len() == 2 * speakers => all.as_chunks().0.to_vec(),
            [left, right] if frames.is_multiple_of(speakers) => {
                let runs = left.chunks(frames / speakers).zip(right.chunks(frames / speakers));
                runs.map(|(left, right)| [left.into(), right.into()]).collect()
            }
            all => {
                return Err(format!(
                    "{speakers} loudspeakers need {} channels, or stereo in {speakers} equal parts; this is {} channels of {frames} frames",
                    2 * speakers,
                    all.len()
                ));
            }
        };
        Ok(EarFilters { rate, pairs })
    }
}
