//! Ready filter sets from spherical harmonics to two ears (SH2BIN), in sound files or SOFA.

pub(crate) mod parts;

pub use parts::sets_in;

use crate::Error;
use crate::file::Container;
use crate::responses::Responses;
use crate::sofa::{Kind, Sofa};
use dsp::ambisonics::binaural::mirror_left_ear;
use dsp::ambisonics::{MOST_ORDER, channel_count};
use dsp::hrir::EarFilters;
use dsp::sinc::dot;
use platform::FilePath;

/// The length of a filter unless the user says otherwise.
pub const USUAL_TAPS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Packing {
    /// Stereo, with the harmonics one after another.
    Sequential,
    /// A channel for each harmonic, with the left ear and then the right.
    Transposed,
    /// A channel for each harmonic, with the left ear only.
    Symmetric,
    /// Mono, with the left ear's harmonics one after another.
    SymmetricMono,
}

pub struct FilterSet {
    pub name: String,
    pub filters: EarFilters,
    pub packing: Packing,
    /// Every file that it was read from.
    pub files: Vec<FilePath>,
}

impl FilterSet {
    /// Works out what it is not told. A set that is split over several files is found from any one of them.
    pub fn read(path: &FilePath, packing: Option<Packing>, taps: Option<usize>) -> Result<Self, Error> {
        let (name, files) = parts::of(path, taps);
        if Container::of(path)? == Container::Sofa {
            let Responses { rate, channels } = Sofa::read(path, |sofa| sofa.responses(Kind::Harmonics))?;
            let filters = EarFilters { rate, pairs: channels.as_chunks().0.to_vec() };
            return Ok(Self { name, filters, packing: Packing::Sequential, files });
        }
        let mut all = Responses::read(&files[0])?;
        for file in &files[1..] {
            let part = Responses::read(file)?;
            if (part.rate, part.frames()) != (all.rate, all.frames()) {
                return Err(Error::new(file, format!("its rate or length differs from {}", files[0].display())));
            }
            all.channels.extend(part.channels);
        }
        let (channels, frames) = (all.channels.len(), all.frames());
        let fail = |cause| Error::new(path, format!("{channels} channels of {frames} frames: {cause}"));
        let packing = match packing {
            Some(Packing::Symmetric) if channels == 1 => Packing::SymmetricMono,
            Some(packing) => packing,
            None => detect(&all, taps).map_err(fail)?,
        };
        Ok(Self { name, filters: unpack(&all, packing, taps).map_err(fail)?, packing, files })
    }

    pub fn describe(filters: &EarFilters, packing: Packing) -> String {
        let packing = match packing {
            Packing::Sequential => "Sequential",
            Packing::Transposed => "Transposed",
            Packing::Symmetric | Packing::SymmetricMono => "Symmetric (left ear only)",
        };
        let EarFilters { rate, pairs } = filters;
        format!("{packing}, order {}, {} taps at {rate} Hz", pairs.len().isqrt() - 1, filters.taps())
    }
}

/// The channels of a file that holds these filters.
pub fn pack(filters: &EarFilters, packing: Packing) -> Vec<Vec<f32>> {
    let ear = |ear: usize| filters.pairs.iter().map(move |pair| pair[ear].clone());
    match packing {
        Packing::Sequential => vec![ear(0).flatten().collect(), ear(1).flatten().collect()],
        Packing::Transposed => filters.pairs.iter().map(|pair| pair.concat()).collect(),
        Packing::Symmetric => ear(0).collect(),
        Packing::SymmetricMono => vec![ear(0).flatten().collect()],
    }
}

fn is_whole_order(channels: usize) -> bool {
    (0..=MOST_ORDER).any(|order| channel_count(order) == channels)
}

/// Size settles it where the length of a filter is known. Otherwise the first harmonic does, which is much the same in
/// both ears: it is there twice in a transposed set, and once in a symmetric one.
fn detect(file: &Responses, taps: Option<usize>) -> Result<Packing, String> {
    let (frames, (first, second)) = (file.frames(), file.channels[0].split_at(file.frames() / 2));
    let energies = [first, second].map(|half| f64::from(dot(half, half)));
    let envelope =
        |half: &[f32]| half.chunks(frames.div_ceil(8)).map(|part| f64::from(dot(part, part))).collect::<Vec<_>>();
    let shared: f64 = envelope(first).into_iter().zip(envelope(second)).map(|(a, b)| a.min(b)).sum();
    let is_one_ear = frames % 2 == 1 || shared < 0.1 * (energies[0] + energies[1]);
    let overlap: f64 = first.iter().zip(second).map(|(a, b)| f64::from(a * b)).sum();
    let is_two_ears = !is_one_ear && overlap > 0.7 * (energies[0] * energies[1]).sqrt();
    match (file.channels.len(), taps) {
        (1, _) => Ok(Packing::SymmetricMono),
        (2, _) => Ok(Packing::Sequential),
        (channels, _) if !is_whole_order(channels) => Err("a filter set has 1, 2, 4, 9, 16... channels".into()),
        (_, Some(taps)) => Ok(if frames == 2 * taps { Packing::Transposed } else { Packing::Symmetric }),
        _ if frames == 2 * USUAL_TAPS && !is_one_ear || frames != USUAL_TAPS && is_two_ears => Ok(Packing::Transposed),
        _ if frames == USUAL_TAPS && !is_two_ears || frames != 2 * USUAL_TAPS && is_one_ear => Ok(Packing::Symmetric),
        _ => Err(format!(
            "the packing is ambiguous; say `packing: Transposed` for two ears of {} taps, or `packing: Symmetric` for a left ear of {frames}",
            frames / 2
        )),
    }
}

fn unpack(file: &Responses, packing: Packing, taps: Option<usize>) -> Result<EarFilters, String> {
    let (frames, channels) = (file.frames(), &file.channels[..]);
    let in_sequence = |left: &[f32], right: &[f32]| {
        let taps = taps.unwrap_or(USUAL_TAPS);
        if frames.is_multiple_of(taps) && is_whole_order(frames / taps) {
            let pairs = left.chunks(taps).zip(right.chunks(taps));
            return Ok(pairs.map(|(left, right)| [left.into(), right.into()]).collect());
        }
        let fitting = (1..=7).filter(|&order| frames.is_multiple_of(channel_count(order)));
        let choices: String =
            fitting.map(|order| format!("; for order {order} say `taps: {}`", frames / channel_count(order))).collect();
        Err(format!("that is not 4, 9, 16... filters of {taps} taps{choices}"))
    };
    let ears = 1 + usize::from(packing == Packing::Transposed);
    let pairs = match (packing, channels) {
        (Packing::Sequential, [left, right]) => in_sequence(left, right)?,
        (Packing::SymmetricMono, [left]) => in_sequence(left, left)?,
        (Packing::Transposed | Packing::Symmetric, _) if is_whole_order(channels.len()) => {
            let taps = taps.unwrap_or(frames / ears);
            if frames != ears * taps {
                return Err(format!("a channel does not hold one ear of {taps} taps, or two, as `packing` says"));
            }
            channels.iter().map(|channel| [channel[..taps].into(), channel[frames - taps..].into()]).collect()
        }
        _ => return Err(format!("that cannot be {packing:?}")),
    };
    let mut filters = EarFilters { rate: file.rate, pairs };
    if matches!(packing, Packing::Symmetric | Packing::SymmetricMono) {
        mirror_left_ear(&mut filters);
    }
    Ok(filters)
}
