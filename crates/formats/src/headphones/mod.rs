//! Headphone corrections: an FIR file, a measurement in SOFA, or an equaliser as text.

pub(crate) mod equaliser;

use crate::Error;
use crate::file::Container;
use crate::responses::Responses;
use crate::sofa::{Kind, Sofa};
use dsp::biquad::Cascade;
use dsp::fourier::convolve;
use dsp::hrir::{EarFilters, band_power, flattening_filter, graphic_filter};
use platform::FilePath;

const LONGEST_S: usize = 2;

/// For the left ear and the right.
pub enum Correction {
    Fir([Vec<f32>; 2]),
    Parametric([Cascade; 2]),
}

impl Correction {
    /// A `.txt` file is an equaliser, a SOFA file is a measurement to be flattened, and anything else a mono or stereo response.
    pub fn read(path: &FilePath, rate: u32) -> Result<Self, Error> {
        if crate::file::has_extension(path, "txt") {
            return Ok(Self::of_equalisers(&equaliser::read(path, rate)?, rate));
        }
        let file = match Container::of(path)? {
            Container::Sofa => Sofa::read(path, flattened)?,
            _ => Responses::read(path)?,
        };
        let (count, is_long) = (file.channels.len(), file.frames() > LONGEST_S * file.rate as usize);
        if count > 2 || is_long {
            let cause = format!("a headphone filter is mono or stereo, and at most {LONGEST_S} s long");
            return Err(Error::new(path, format!("{cause}; this is {count} channels of {} frames", file.frames())));
        }
        let pairs = vec![[0, count - 1].map(|ear| file.channels[ear].clone())];
        Ok(Self::Fir(EarFilters { rate: file.rate, pairs }.resampled(rate).pairs.remove(0)))
    }

    /// Both are equally long.
    pub fn responses(&self, rate: u32) -> [Vec<f32>; 2] {
        match self {
            Self::Fir(pair) => pair.clone(),
            Self::Parametric(cascades) => {
                let pair = cascades.clone().map(|cascade| cascade.response(LONGEST_S * rate as usize));
                let taps = pair[0].len().max(pair[1].len());
                pair.map(|response| response.into_iter().chain(std::iter::repeat(0.0)).take(taps).collect())
            }
        }
    }

    fn of_equalisers(ears: &[equaliser::Equaliser; 2], rate: u32) -> Self {
        let bands = Self::Parametric(ears.each_ref().map(|ear| Cascade::new(ear.db, &ear.bands, rate.into())));
        if ears.iter().all(|ear| ear.graphs.is_empty()) {
            return bands;
        }
        let responses = bands.responses(rate);
        Self::Fir([0, 1].map(|ear| convolve(&responses[ear], &graphic_filter(&ears[ear].graphs, rate))))
    }
}

/// The filters that make the mean of a SOFA file's fittings flat, and its ears equally loud.
fn flattened(sofa: &Sofa) -> Result<Responses, String> {
    let Responses { rate, channels } = sofa.responses(Kind::Headphones)?;
    let level = band_power(channels.iter(), channels[0].len(), rate) / channels.len() as f64;
    if level < 1e-30 {
        return Err("the headphones are silent from 200 Hz to 8 kHz".into());
    }
    let fittings = |ear| Vec::from_iter(channels.iter().skip(ear).step_by(2).map(Vec::as_slice));
    Ok(Responses { rate, channels: (0..2).map(|ear| flattening_filter(&fittings(ear), level, rate)).collect() })
}
