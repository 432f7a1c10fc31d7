//! Impulse responses in sound files: of headphones, and from loudspeakers to ears.

pub use crate::measurements::Responses;

use crate::Error;
use crate::file::Container;
use crate::sofa::{Kind, Sofa};
use crate::sound::{Content, Reader, Stated};
use dsp::Vec3;
use dsp::geometry::direction;
use dsp::hrir::EarFilters;
use dsp::speakers::Layout;
use platform::FilePath;

/// 256 MB: 30 s of a fifth-order room.
const MOST_SAMPLES: u64 = 1 << 26;
/// The azimuth of each loudspeaker of 7.1, HeSuVi's channels of its left and right ear, and Impulcifer's first of two.
const SEVEN: [(f64, [usize; 2], usize); 7] = [
    (30.0, [0, 1], 0),
    (95.0, [2, 3], 12),
    (145.0, [4, 5], 8),
    (0.0, [6, 13], 4),
    (-30.0, [8, 7], 2),
    (-95.0, [10, 9], 14),
    (-145.0, [12, 11], 10),
];
const IMPULCIFER_CHANNELS: usize = 16;

pub struct LabelledResponses {
    pub responses: Responses,
    pub is_ambisonic: bool,
    pub warnings: Vec<String>,
}

impl Responses {
    /// Reads a sound file, or a SOFA file of one measurement, whose receivers become the channels.
    pub fn read(path: &FilePath) -> Result<Self, Error> {
        match Container::of(path)? {
            Container::Sofa => Sofa::read(path, |sofa| sofa.responses(Kind::Response)),
            Container::Matlab => {
                Err(Error::new(path, "this is not a sound file; give a CIPIC or LISTEN set to `Hrir`"))
            }
            Container::Other => Self::read_sound(path),
        }
    }

    fn read_sound(path: &FilePath) -> Result<Self, Error> {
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
                let channels = planes.chunks(stated).map(|all| all[..frames].into()).collect();
                return Ok(Self { rate: spec.rate, channels });
            }
        };
        Err(Error::new(path, cause))
    }

    /// As [`read`](Self::read), but a sound field that the file says it holds is made AmbiX.
    pub fn read_as_labelled(path: &FilePath) -> Result<LabelledResponses, Error> {
        let mut responses = Self::read(path)?;
        let (content, warnings) = match Container::of(path)? {
            Container::Sofa => match Sofa::read(path, |sofa| Ok(sofa.receivers(responses.channels.len())))? {
                Ok(content) => (content, Vec::new()),
                Err(cause) => (Content::Plain, vec![format!("its sound field is left as it is stored: {cause}")]),
            },
            _ => {
                let reader = Reader::open(path)?;
                let meaning = reader.spec().meaning(Stated::Nothing).map_err(|cause| Error::new(path, cause))?;
                // Filters are not for loudspeakers, so a doubt about those is none here.
                (meaning.content, Vec::from_iter(reader.spec().unfollowed_label()))
            }
        };
        let field = if let Content::Field(field) = content { Some(field) } else { None };
        let field = field.filter(|field| field.head_locked.is_none());
        if let Some(field) = &field {
            if dsp::ambisonics::channel_count(field.order) as u64 * responses.frames() as u64 > MOST_SAMPLES {
                return Err(Error::new(path, "as AmbiX it is too long for a set of filters"));
            }
            responses.channels = field.convert(&responses.channels);
        }
        Ok(LabelledResponses { responses, is_ambisonic: field.is_some(), warnings })
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    /// Adds responses of as many channels, which may be longer.
    pub(crate) fn add(&mut self, other: &Self) {
        for (sum, part) in self.channels.iter_mut().zip(&other.channels) {
            sum.resize(sum.len().max(part.len()), 0.0);
            sum.iter_mut().zip(part).for_each(|(sum, tap)| *sum += tap);
        }
    }

    /// Whether a file has HeSuVi's 14 channels, the 7 of its symmetric form, or Impulcifer's 16.
    pub fn is_hesuvi(path: &FilePath) -> bool {
        Reader::open(path).is_ok_and(|reader| matches!(reader.spec().channels, 7 | 14 | IMPULCIFER_CHANNELS))
    }

    /// For each channel of a layout, the nearest of such a file's loudspeakers, and how many degrees off the worst is.
    pub fn hesuvi_for(&self, layout: &Layout) -> (EarFilters, f64) {
        let count = self.channels.len();
        // The second seven are the first seven for the right side.
        let ears = |&(azimuth, hesuvi, left): &(f64, [usize; 2], usize)| {
            let channels = if count == IMPULCIFER_CHANNELS { [left, left + 1] } else { hesuvi.map(|ear| ear % count) };
            (direction(azimuth, 0.0), channels.map(|ear| &self.channels[ear]))
        };
        // A loudspeaker that was not measured is silent in the file.
        let is_missing = |pair: &[&Vec<f32>; 2]| pair.iter().all(|ear| dsp::level::peak(ear) == 0.0);
        let speakers = Vec::from_iter(SEVEN.iter().map(ears).map(|(toward, pair)| (is_missing(&pair), toward, pair)));
        let nearest = |toward: Vec3| {
            let off = speakers.iter().map(|(is_missing, own, pair)| ((*is_missing, own.angle_between(toward)), pair));
            off.min_by(|a, b| a.0.partial_cmp(&b.0).expect("angles are numbers")).expect("there are seven")
        };
        let mut pairs = vec![nearest(Vec3::X).1; layout.speakers.len()];
        layout.mains().for_each(|(channel, toward)| pairs[channel] = nearest(toward).1);
        let worst = layout.mains().map(|main| nearest(main.1).0.1.to_degrees()).fold(0.0, f64::max);
        (EarFilters { rate: self.rate, pairs: pairs.into_iter().map(|pair| pair.map(Vec::clone)).collect() }, worst)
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
                let needs = format!("{} channels, or stereo in {speakers} equal parts", 2 * speakers);
                let has = format!("{} channels of {frames} frames", all.len());
                return Err(format!("{speakers} loudspeakers need {needs}; this is {has}"));
            }
        };
        Ok(EarFilters { rate, pairs })
    }
}
