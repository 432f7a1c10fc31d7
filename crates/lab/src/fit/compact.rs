//! Many heads in little space, as the built-in database is kept. `scripts/make_heads` writes that.
//!
//! A head is its CIPIC number, as a byte, and then a record for each of [`directions`]: the ITD in microseconds, as two
//! bytes with the low one first, and each ear's level at every other bin.

use crate::fit::model::bands::Spectra;
use crate::fit::model::grid::{self, PLACES, RINGS};
use crate::fit::model::{Ears, Voicing};
use dsp::Vec3;

/// Up to 19 kHz. There is nothing but noise above that.
const LEVELS: usize = 102;
const STEP_DB: f32 = 0.25;
const LOWEST_DB: f32 = -45.0;
const RECORD: usize = 2 + 2 * LEVELS;
/// Beside those that are fitted.
const OUTER_RINGS: [f64; 4] = [-80.0, -65.0, 65.0, 80.0];
const HEAD: usize = 1 + RECORD * PLACES * (RINGS.len() + OUTER_RINGS.len());

pub fn directions() -> Vec<Vec3> {
    let ring = |lateral| (0..PLACES).map(move |place| grid::toward(lateral, grid::polar(place)));
    RINGS.into_iter().chain(OUTER_RINGS).flat_map(ring).collect()
}

pub fn encode(number: u8, ears: &Ears) -> Vec<u8> {
    let record = |toward| {
        let Voicing { spectra, itd_us } = ears.voicing(toward);
        let levels = spectra.iter().flat_map(|ear| ear.iter().step_by(2).take(LEVELS));
        let bytes = levels.map(|db| ((db - LOWEST_DB) / STEP_DB).round() as u8);
        Vec::from_iter((itd_us.round() as i16).to_le_bytes().into_iter().chain(bytes))
    };
    [number].into_iter().chain(directions().into_iter().flat_map(record)).collect()
}

/// Each head with its number.
pub(super) fn decode(bytes: &[u8]) -> impl Iterator<Item = (u8, Ears)> {
    let voicing = |record: &[u8; RECORD]| {
        let level =
            |ear: usize, at: usize| LOWEST_DB + STEP_DB * f32::from(record[2 + ear * LEVELS + at.min(LEVELS - 1)]);
        let spectra: Spectra =
            [0, 1].map(|ear| std::array::from_fn(|bin| 0.5 * (level(ear, bin / 2) + level(ear, bin.div_ceil(2)))));
        Voicing { spectra, itd_us: i16::from_le_bytes([record[0], record[1]]).into() }
    };
    let ears =
        move |records: &[u8]| Ears::from_voicings(directions(), records.as_chunks().0.iter().map(voicing).collect());
    bytes.as_chunks::<HEAD>().0.iter().map(move |head| (head[0], ears(&head[1..])))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::Database;
    use crate::fit::model::bands::levels;
    use crate::table::mean;

    #[test]
    fn a_head_keeps_its_bands_and_its_time_differences() {
        let kemar = &Database::kemar().unwrap().subjects[0].ears;
        let (number, copy) = decode(&encode(21, kemar)).next().unwrap();
        let (mut squares, mut latest) = (Vec::new(), 0.0f64);
        for [own, kept] in directions().into_iter().map(|toward| [kemar, &copy].map(|ears| ears.voicing(toward))) {
            let [a, b] = [&own, &kept].map(|voicing| levels(&voicing.spectra));
            squares.extend(a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| f64::from(a - b).powi(2)));
            latest = latest.max((own.itd_us - kept.itd_us).abs());
        }
        let rms_db = mean(squares).sqrt();
        assert!(number == 21 && rms_db < 0.3 && latest < 0.51, "{rms_db} dB, {latest} µs");
    }
}
