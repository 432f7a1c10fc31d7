//! A SOFA file's responses and their delays, whichever way they are stored.

use super::{Sofa, Variable, check_size};
use crate::measurements::check_samples;
use crate::sound::RATES;
use dsp::hrir::SpectrumToResponse;

/// A response for each measurement, receiver and emitter, with the last running fastest.
pub(super) struct Rows {
    pub count: usize,
    pub emitters: usize,
    pub taps: usize,
    pub samples: Vec<f32>,
    /// In samples.
    pub delays: Vec<f64>,
}

impl Sofa {
    pub(crate) fn rate(&self) -> Result<u32, String> {
        let (name, rates) = match self.frequencies()? {
            Some(frequencies) => ("twice the highest frequency", vec![2.0 * frequencies[frequencies.len() - 1]]),
            None => ("Data.SamplingRate", self.required("Data.SamplingRate")?.values),
        };
        match rates[0].round() as u32 {
            _ if rates.iter().any(|rate| *rate != rates[0]) => Err("the measurements differ in their rates".into()),
            rate if RATES.contains(&rate) => Ok(rate),
            _ => Err(format!("{name} is {} Hz, which is no rate for sound", rates[0])),
        }
    }

    pub(super) fn rows_of_data(&self) -> Result<Rows, String> {
        let name = self.data_name();
        let shape = self.shape(name)?.ok_or_else(|| format!("{name} is missing"))?;
        check_size(name, &shape)?;
        let emitters_last = self.data_type() != "FIRE" && self.convention() != "MultiSpeakerBRIR";
        let (count, receivers, emitters, mut taps) = match (&shape[..], emitters_last) {
            (&[count, receivers, taps], _) => (count, receivers, 1, taps),
            (&[count, receivers, taps, emitters], true) | (&[count, receivers, emitters, taps], false) => {
                (count, receivers, emitters, taps)
            }
            _ => return Err(format!("{name} has the shape {shape:?}, not measurements by receivers by taps")),
        };
        let delays = self.delays([count, receivers, emitters])?;
        let longest = delays.iter().copied().fold(0.0, f64::max) as usize;
        let read = |name| {
            let mut values = self.file.numbers(name, |sample| sample as f32)?;
            if values.len() != delays.len() * taps {
                return Err(format!("{name} is incomplete"));
            }
            for receiver in values.chunks_mut(emitters * taps).filter(|_| emitters_last && emitters > 1) {
                let stored = receiver.to_vec();
                receiver
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, value)| *value = stored[at % taps * emitters + at / taps]);
            }
            Ok(values)
        };
        let samples = match self.frequencies()? {
            None => {
                check_size("Data.IR with Data.Delay", &[delays.len(), taps + longest])?;
                read(name)?
            }
            Some(frequencies) if frequencies.len() == taps && self.shape("Data.Imag")? == Some(shape) => {
                let converter = SpectrumToResponse::new(&frequencies);
                check_size("Data.Real, as responses,", &[delays.len(), converter.taps() + longest])?;
                let samples = converter.convert(&read(name)?, &read("Data.Imag")?);
                taps = converter.taps();
                samples
            }
            Some(_) => return Err("N, Data.Real and Data.Imag differ in their shapes".into()),
        };
        check_samples(name, &samples, |at| at / (receivers * emitters * taps))?;
        Ok(Rows { count, emitters, taps, samples, delays })
    }

    /// Those of a file that holds spectra.
    fn frequencies(&self) -> Result<Option<Vec<f64>>, String> {
        if !self.data_type().starts_with("TF") {
            return Ok(None);
        }
        let hz = self.required("N")?.values;
        let is_rising = hz.len() > 1 && hz[0] >= 0.0 && hz.is_sorted_by(|low, high| low < high);
        if is_rising { Ok(Some(hz)) } else { Err("N is not a list of rising frequencies".into()) }
    }

    /// A delay that is stored once serves for every measurement, receiver or emitter.
    fn delays(&self, wanted: [usize; 3]) -> Result<Vec<f64>, String> {
        let ([count, receivers, emitters], rate) = (wanted, self.rate()?);
        let Some(Variable { shape, values, .. }) = self.variable("Data.Delay")? else {
            return Ok(vec![0.0; count * receivers * emitters]);
        };
        let fits = |has: &[usize; 3]| has.iter().zip(wanted).all(|(&has, wanted)| has == 1 || has == wanted);
        let (has, steps) = match shape[..] {
            [] => ([1; 3], [0; 3]),
            [all] if all == receivers => ([1, all, 1], [0, 1, 0]),
            [all] => ([all, 1, 1], [1, 0, 0]),
            [rows, columns] if fits(&[rows, columns, 1]) => ([rows, columns, 1], [columns, 1, 0]),
            // MATLAB's order, from writers that did not turn it round.
            [rows, columns] => ([columns, rows, 1], [1, columns, 0]),
            [rows, columns, layers] => ([rows, columns, layers], [columns * layers, layers, 1]),
            _ => ([0; 3], [0; 3]),
        };
        if !fits(&has) {
            return Err(format!("Data.Delay has the shape {shape:?}, which does not fit {count} measurements"));
        }
        if let Some(delay) = values.iter().find(|delay| delay.abs() > rate.into()) {
            return Err(format!("Data.Delay holds {delay} samples, which is more than a second"));
        }
        // Nothing can come early, so negative delays make all the others later.
        let lead = -values.iter().copied().fold(0.0, f64::min).floor();
        let stored = |row: usize| {
            let indices = [row / (receivers * emitters), row / emitters % receivers, row % emitters];
            (0..3).map(|axis| indices[axis] % has[axis] * steps[axis]).sum::<usize>()
        };
        Ok((0..count * receivers * emitters).map(|row| lead + values[stored(row)]).collect())
    }
}
