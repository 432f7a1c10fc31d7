//! A source's directivity in a SOFA file. The microphones may surround it, or it may turn, or both.

use super::places::axes;
use super::{Kind, Rows, Sofa, Variable, check_size};
use crate::measurements::check_samples;
use dsp::Vec3;
use dsp::fourier::Fourier;
use dsp::room::{BANDS, PerBand};
use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::SQRT_2;

/// Four times a grid of one degree.
const MOST_RESPONSES: usize = 1 << 18;
/// Short responses are padded until the lowest band has a few bins.
const WIDEST_BIN_HZ: u32 = 25;

impl Sofa {
    pub(crate) fn directivity(&self) -> Result<Vec<(Vec3, PerBand)>, String> {
        let may_be_one = match self.kind() {
            Kind::Response => self.convention().starts_with("General"),
            kind => kind == Kind::Directivity,
        };
        let shape = self.shape(self.data_name())?.ok_or_else(|| format!("{} is missing", self.data_name()))?;
        let (count, receivers) = match shape[..] {
            [count, receivers, _] | [count, receivers, _, 1] if may_be_one => (count, receivers),
            _ => return Err(self.refusal("the directivity of one source")),
        };
        check_size(self.data_name(), &shape)?;
        if count * receivers > MOST_RESPONSES {
            return Err(format!("it has {} responses, and the most is {MOST_RESPONSES}", count * receivers));
        }
        let directions = self.directions_from_source(count, receivers)?;
        let powers = if self.data_type().starts_with("TF") { self.powers_of_spectra(&shape) } else { self.powers() };
        let mut pattern = averaged(&directions, &powers?);
        if pattern.len() < 2 {
            return Err("it was measured in one direction only, so it holds no directivity".into());
        }
        fill_silent_bands(&mut pattern)?;
        Ok(pattern)
    }

    /// For each measurement and each of its receivers.
    fn directions_from_source(&self, count: usize, receivers: usize) -> Result<Vec<Vec3>, String> {
        let [source, view, up, listener, listener_view, listener_up] =
            ["SourcePosition", "SourceView", "SourceUp", "ListenerPosition", "ListenerView", "ListenerUp"]
                .map(|name| self.rows(name, count));
        let (source, view, up) = (source?, view?, up?);
        let (listener, listener_view, listener_up) = (listener?, listener_view?, listener_up?);
        let (microphones, sets) = self.microphones(count, receivers)?;
        // A radius of zero stands for one that is not known, and leaves the angles good.
        let placed = |all: &Variable, index| match all.is_spherical() && all.row(index).z == 0.0 {
            true => all.angles(index, all),
            false => all.point(index, all),
        };
        // The general conventions have no SourceView, and their writers list the directions as the source's places.
        let moves = |all: &&Variable| (1..count).any(|index| all.row(index) != all.row(0));
        let listed = source.as_ref().filter(|_| view.is_none() && receivers == 1).filter(moves);
        let direction = |row: usize| {
            let (index, receiver) = (row / receivers, row % receivers);
            let point = |all: &Option<Variable>| all.as_ref().map_or(Vec3::ZERO, |all| all.point(index, all));
            let toward = match listed {
                Some(places) => placed(places, index) - point(&listener),
                None => {
                    let at = index % sets * receivers + receiver;
                    let on_rig = microphones.as_ref().map_or(Vec3::ZERO, |all| match receivers {
                        1 => all.point(at, all),
                        _ => placed(all, at),
                    });
                    let [x, y, z] = axes(listener_view.as_ref(), listener_up.as_ref(), index);
                    let offset = point(&listener) + on_rig.x * x + on_rig.y * y + on_rig.z * z - point(&source);
                    Vec3::from_array(axes(view.as_ref(), up.as_ref(), index).map(|axis| axis.dot(offset)))
                }
            };
            let lost = || format!("receiver {} of measurement {} is at the source", receiver + 1, index + 1);
            toward.try_normalize().ok_or_else(lost)
        };
        (0..count * receivers).map(direction).collect()
    }

    /// A row for each receiver, and how many such sets there are: one, or one for each measurement.
    fn microphones(&self, count: usize, receivers: usize) -> Result<(Option<Variable>, usize), String> {
        let Some(mut places) = self.variable("ReceiverPosition")? else { return Ok((None, 1)) };
        let sets = match places.shape[..] {
            [rows, 3] if rows == receivers => 1,
            [rows, 3, sets] if rows == receivers && (sets == 1 || sets == count) => sets,
            ref shape => {
                return Err(format!(
                    "ReceiverPosition has the shape {shape:?}, which does not fit {receivers} receivers"
                ));
            }
        };
        let stored = |at: usize| places.values[at % (3 * receivers) * sets + at / (3 * receivers)];
        places.values = (0..3 * receivers * sets).map(stored).collect();
        Ok((Some(places), sets))
    }

    fn powers(&self) -> Result<Vec<PerBand>, String> {
        let (Rows { taps, samples, .. }, rate) = (self.rows_of_data()?, self.rate()?);
        let fourier = Fourier::new(taps.max((rate / WIDEST_BIN_HZ) as usize));
        let bands = bins_of_bands(&Vec::from_iter(fourier.frequencies(rate)));
        Ok(samples.chunks(taps).map(|response| in_bands(&fourier.powers(response), &bands)).collect())
    }

    fn powers_of_spectra(&self, shape: &[usize]) -> Result<Vec<PerBand>, String> {
        let frequencies = self.required("N")?.values;
        if frequencies.len() != shape[2] || self.shape("Data.Imag")?.as_deref() != Some(shape) {
            return Err("N, Data.Real and Data.Imag differ in their shapes".into());
        }
        let [real, imaginary] = ["Data.Real", "Data.Imag"].map(|name| self.file.numbers(name, |part| part as f32));
        let (mut magnitudes, imaginary) = (real?, imaginary?);
        if [magnitudes.len(), imaginary.len()] != [shape.iter().product::<usize>(); 2] {
            return Err("Data.Real or Data.Imag is incomplete".into());
        }
        magnitudes.iter_mut().zip(imaginary).for_each(|(real, imaginary)| *real = real.hypot(imaginary));
        check_samples("its spectra", &magnitudes, |at| at / (shape[1] * shape[2]))?;
        let bands = bins_of_bands(&frequencies);
        let powers = |spectrum: &[f32]| Vec::from_iter(spectrum.iter().map(|&bin| f64::from(bin).powi(2)));
        Ok(magnitudes.chunks(shape[2]).map(|spectrum| in_bands(&powers(spectrum), &bands)).collect())
    }
}

/// Which frequencies lie in each octave. One that has none takes the nearest.
fn bins_of_bands(frequencies: &[f64]) -> [Vec<usize>; BANDS] {
    from_fn(|band| {
        let centre = 125.0 * f64::from(1 << band);
        let ratio = |bin: &usize| (frequencies[*bin].abs() / centre).max(centre / frequencies[*bin].abs());
        let inside = Vec::from_iter((0..frequencies.len()).filter(|bin| ratio(bin) < SQRT_2));
        let nearest = (0..frequencies.len()).min_by(|a, b| ratio(a).total_cmp(&ratio(b)));
        if inside.is_empty() { Vec::from_iter(nearest) } else { inside }
    })
}

fn in_bands(powers: &[f64], bands: &[Vec<usize>; BANDS]) -> PerBand {
    bands.each_ref().map(|bins| bins.iter().map(|&bin| powers[bin]).sum::<f64>() / bins.len() as f64)
}

/// A direction may come many times: once for each note of an instrument, or at the pole of a grid.
fn averaged(directions: &[Vec3], powers: &[PerBand]) -> Vec<(Vec3, PerBand)> {
    let (mut sums, mut numbers) = (Vec::<(Vec3, PerBand, f64)>::new(), HashMap::new());
    for (&direction, powers) in directions.iter().zip(powers) {
        let number = *numbers.entry((direction * 1e4).round().as_i64vec3().to_array()).or_insert_with(|| {
            sums.push((direction, [0.0; BANDS], 0.0));
            sums.len() - 1
        });
        let (_, sum, count) = &mut sums[number];
        (*sum, *count) = (from_fn(|band| sum[band] + powers[band]), *count + 1.0);
    }
    sums.into_iter().map(|(direction, sum, count)| (direction, sum.map(|power| (power / count).sqrt()))).collect()
}

/// Files have zeros below an instrument's lowest note. Such a band takes the pattern of the nearest that sounds.
fn fill_silent_bands(pattern: &mut [(Vec3, PerBand)]) -> Result<(), String> {
    let sounding = Vec::from_iter((0..BANDS).filter(|&band| pattern.iter().any(|(_, levels)| levels[band] > 0.0)));
    for band in 0..BANDS {
        let nearest = sounding.iter().min_by_key(|other| other.abs_diff(band));
        let nearest = *nearest.ok_or("it is silent in every octave from 125 Hz to 4 kHz")?;
        pattern.iter_mut().for_each(|(_, levels)| levels[band] = levels[nearest]);
    }
    Ok(())
}
