//! Makes each cue in a pair of responses weaker or stronger, and leaves the others.
//!
//! In the pinna's band, an ear's spectrum is an outline, which is straight in decibels over octaves, and detail about
//! that. Elsewhere it is all outline. The level difference is that of the outlines, and the time difference is in the
//! phases.

use super::workbench::Workbench;
use crate::Buffer;
use crate::analysis::{PINNA_BAND_HZ, timing_weight};
use crate::level::ease;
use crate::sinc::dot;
use realfft::num_complex::Complex32;

/// The longest time difference that is found: that of a head of twice the usual size.
const LONGEST_ITD_S: f64 = 0.0016;
/// A gain with no phase rings before the sound as well as after it. This is its room on each side, at full effect.
const RINGING_S: f64 = 0.0005;
/// Between these, the phase goes from being scaled itself to having only its delay scaled.
const PHASE_BAND_HZ: [f64; 2] = [1000.0, 2500.0];
/// Finer ripple than this is a room's, and a filter that followed it would ring for too long.
const FINEST_HZ: f64 = 120.0;
/// Powers count as at least this share of the pair's mean, so that no gain is without bound.
const FLOOR: f32 = 1e-6;
/// The most that the detail is changed by: 26 dB.
const MOST_NEPERS: f32 = 3.0;

/// How much there is of each cue: 0 is none, 1 is natural and 2 is double.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cues {
    pub time: f32,
    pub level: f32,
    pub pinna: f32,
}

impl Cues {
    pub const NATURAL: Self = Self { time: 1.0, level: 1.0, pinna: 1.0 };

    /// The taps by which any other amounts make a response longer.
    pub fn room(rate: u32) -> usize {
        ((LONGEST_ITD_S + 2.0 * RINGING_S) * f64::from(rate)) as usize
    }
}

impl Default for Cues {
    fn default() -> Self {
        Self::NATURAL
    }
}

/// What is fixed for one frequency.
struct Bin {
    /// From the middle of the pinna's band.
    octaves: f32,
    /// Its share in the fit of the outline. These sum to one, or are all zero if the rate leaves no band.
    fit: f32,
    /// From 0 outside the pinna's band to 1 inside.
    pinna: f32,
    /// How far the ears compare its phase.
    phase: f32,
    /// Its weight in the correlation that finds the time difference.
    timing: f32,
}

struct Ear {
    spectrum: Vec<Complex32>,
    powers: Vec<f32>,
    /// As powers.
    outline: Vec<f32>,
}

/// Nothing is allocated after `new`.
pub(super) struct CueShaper {
    bench: Workbench,
    rate: f64,
    bins: Vec<Bin>,
    ears: [Ear; 2],
    scratch: Vec<Complex32>,
    running_sums: Vec<f64>,
}

impl CueShaper {
    /// `taps` includes the [room](Cues::room).
    pub fn new(taps: usize, rate: u32) -> Self {
        let rate = f64::from(rate);
        let bench = Workbench::new(taps + (2.0 * RINGING_S * rate) as usize);
        let frequencies = || (0..=bench.size() / 2).map(|bin| bin as f64 * rate / bench.size() as f64);
        let [low, high] = [PINNA_BAND_HZ[0], PINNA_BAND_HZ[1].min(0.4 * rate)];
        // Each octave counts alike.
        let weight = |hz: f64| if (low..=high).contains(&hz) { 1.0 / hz } else { 0.0 };
        let total = frequencies().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
        let middle = frequencies().skip(1).map(|hz| weight(hz) / total * hz.log2()).sum::<f64>();
        let between = |hz: f64, from: f64, to: f64| ease((hz - from) / (to - from));
        let in_band = |hz| between(hz, PHASE_BAND_HZ[1], low) * between(hz, 1.25 * high, high);
        let bin = |hz: f64| Bin {
            octaves: (hz.max(1.0).log2() - middle) as f32,
            fit: (weight(hz) / total) as f32,
            pinna: if high > 1.2 * low { in_band(hz) as f32 } else { 0.0 },
            phase: between(hz, PHASE_BAND_HZ[1], PHASE_BAND_HZ[0]) as f32,
            timing: timing_weight(hz) as f32,
        };
        let (bins, scratch) = (Vec::from_iter(frequencies().map(bin)), bench.silent_spectrum());
        let ear = || Ear { spectrum: scratch.clone(), powers: vec![0.0; bins.len()], outline: vec![0.0; bins.len()] };
        Self { ears: [ear(), ear()], running_sums: vec![0.0; bins.len() + 1], bench, rate, bins, scratch }
    }

    pub fn bytes(taps: usize) -> f64 {
        64.0 * (2 * taps) as f64
    }

    /// The two ears together keep their energy. Natural cues change nothing.
    pub fn shape(&mut self, cues: Cues, pair: &mut Buffer) {
        let energies = [0, 1].map(|ear| dot(pair.channel(ear), pair.channel(ear)));
        let total = energies[0] + energies[1];
        if cues == Cues::NATURAL || !(1e-20..1e20).contains(&total) {
            return;
        }
        // At one level, nothing overflows and the floor is a fixed one.
        pair.samples_mut().iter_mut().for_each(|tap| *tap /= total.sqrt());
        let ild = 0.5 * ((energies[0] / total + FLOOR) / (energies[1] / total + FLOOR)).ln();
        for (ear, response) in self.ears.iter_mut().zip(pair.channels()) {
            self.bench.transform(response, &mut ear.spectrum);
        }
        let itd = self.itd();
        if cues.time != 1.0 {
            self.scale_dispersion(cues.time, itd);
        }
        if cues.level != 1.0 || cues.pinna != 1.0 {
            (0..2).for_each(|ear| self.find_outline(ear));
        }
        if cues.pinna != 1.0 {
            (0..2).for_each(|ear| self.scale_detail(ear, cues.pinna));
        }
        if cues.level != 1.0 {
            self.scale_outlines(cues.level, ild);
        }

        // An ear is only ever delayed, since an advance could cut off the start of its response.
        let lacking = f64::from(cues.time) * itd - self.itd();
        let effect =
            [cues.time, cues.level, cues.pinna].map(|amount| (amount - 1.0).abs()).into_iter().fold(0.0, f32::max);
        let lead = f64::from(effect) * RINGING_S * self.rate;
        for ((ear, response), side) in self.ears.iter_mut().zip(pair.channels_mut()).zip([1.0f32, -1.0]) {
            let delay = lead + (-f64::from(side) * lacking).clamp(0.0, LONGEST_ITD_S * self.rate);
            ear.spectrum.iter_mut().zip(self.bench.delay(delay)).for_each(|(bin, turn)| *bin *= turn);
            response.copy_from_slice(&self.bench.restore(&mut ear.spectrum)[..response.len()]);
            let share = 1.0 / (1.0 + (-2.0 * side * cues.level * ild).exp());
            let gain = total.sqrt() * (share / dot(response, response).max(FLOOR * FLOOR)).sqrt();
            response.iter_mut().for_each(|tap| *tap *= gain);
        }
    }

    /// The samples by which the left ear leads, as [`itd_us`](crate::analysis::itd_us) finds them.
    fn itd(&mut self) -> f64 {
        let [left, right] = &self.ears;
        for (((cross, left), right), bin) in
            self.scratch.iter_mut().zip(&left.spectrum).zip(&right.spectrum).zip(&self.bins)
        {
            *cross = right * left.conj() * bin.timing;
        }
        let correlation = self.bench.restore(&mut self.scratch);
        let at = |lag: isize| f64::from(correlation[lag as usize & (correlation.len() - 1)]);
        let reach = (LONGEST_ITD_S * self.rate) as isize;
        let best = (-reach..=reach).fold(0, |best, lag| if at(lag) > at(best) { lag } else { best });
        let (slope, curve) = (at(best + 1) - at(best - 1), 2.0 * at(best) - at(best + 1) - at(best - 1));
        best as f64 + if curve > 0.0 { (0.5 * slope / curve).clamp(-0.5, 0.5) } else { 0.0 }
    }

    /// A head delays the bass more than the rest. This scales what the phase difference has beyond one plain delay.
    fn scale_dispersion(&mut self, amount: f32, itd: f64) {
        let [left, right] = &mut self.ears;
        let heard = self.bins.iter().take_while(|bin| bin.phase > 0.0).zip(self.bench.delay(itd));
        for ((left, right), (bin, turn)) in left.spectrum.iter_mut().zip(&mut right.spectrum).zip(heard) {
            // The sine is the angle while that is small, and does not leap where a notch turns it right round.
            let beyond = *left * right.conj() * turn;
            let half = Complex32::cis(0.5 * (amount - 1.0) * bin.phase * beyond.im / (beyond.norm() + FLOOR));
            (*left, *right) = (*left * half, *right * half.conj());
        }
    }

    /// The outline has the energy of the band that it stands for.
    fn find_outline(&mut self, ear: usize) {
        let Ear { spectrum, powers, outline } = &mut self.ears[ear];
        for (index, bin) in spectrum.iter().enumerate() {
            self.running_sums[index + 1] = self.running_sums[index] + f64::from(bin.norm_sqr());
        }
        let reach = (0.5 * FINEST_HZ / self.rate * self.bench.size() as f64) as usize;
        for (index, power) in powers.iter_mut().enumerate() {
            let (from, to) = (index.saturating_sub(reach), spectrum.len().min(index + reach + 1));
            *power = ((self.running_sums[to] - self.running_sums[from]) / (to - from) as f64) as f32 + FLOOR;
        }
        let bins = || self.bins.iter().zip(&*powers);
        let moment = bins().filter(|one| one.0.fit > 0.0).map(|(bin, power)| bin.fit * bin.octaves * power.ln());
        let spread = self.bins.iter().map(|bin| bin.fit * bin.octaves.powi(2)).sum::<f32>();
        let slope = moment.sum::<f32>() / spread.max(FLOOR);
        let [mut energy, mut line_energy] = [f32::MIN_POSITIVE; 2];
        for ((bin, power), line) in bins().zip(&mut *outline).filter(|one| one.0.0.pinna > 0.0) {
            *line = (slope * bin.octaves).exp();
            (energy, line_energy) = (energy + bin.pinna * power, line_energy + bin.pinna * *line);
        }
        for ((bin, &power), outline) in bins().zip(outline) {
            *outline = match bin.pinna {
                0.0 => power,
                1.0 => *outline * energy / line_energy,
                share => power * (*outline * energy / line_energy / power).powf(share),
            };
        }
    }

    /// The band keeps its energy. A pinna's notches have the least phase, so a filter of that kind undoes their ringing.
    fn scale_detail(&mut self, ear: usize, amount: f32) {
        let Ear { spectrum, powers, outline } = &mut self.ears[ear];
        let [mut before, mut after] = [f32::MIN_POSITIVE; 2];
        self.scratch.fill(Complex32::ZERO);
        let all = self.scratch.iter_mut().zip(&self.bins).zip(powers.iter().zip(&*outline));
        for ((gain, bin), (power, outline)) in all.filter(|one| one.0.1.pinna > 0.0) {
            gain.re = (0.5 * (amount - 1.0) * (power / outline).ln()).clamp(-MOST_NEPERS, MOST_NEPERS);
            (before, after) = (before + bin.pinna * power, after + bin.pinna * power * (2.0 * gain.re).exp());
        }
        let makeup = 0.5 * (before / after).ln();
        self.scratch.iter_mut().zip(&self.bins).for_each(|(gain, bin)| gain.re += bin.pinna * makeup);
        self.bench.add_minimum_phase(&mut self.scratch);
        spectrum.iter_mut().zip(&self.scratch).for_each(|(bin, gain)| *bin *= gain.exp());
    }

    /// Shares each frequency's power out anew between the ears. It has no phase, which would be a time difference.
    /// `ild` is the natural difference over all frequencies, in nepers.
    fn scale_outlines(&mut self, amount: f32, ild: f32) {
        // Shares add up over frequencies, so drawing them all toward a half by this much scales the whole difference.
        let kept = if ild.abs() > 1e-3 { (amount * ild).tanh() / ild.tanh() } else { amount };
        let [left, right] = &mut self.ears;
        let outlines = left.outline.iter().zip(&right.outline);
        for ((left, right), (&of_left, &of_right)) in left.spectrum.iter_mut().zip(&mut right.spectrum).zip(outlines) {
            let both = of_left + of_right;
            let [left_share, right_share] = if amount < 1.0 {
                [of_left, of_right].map(|power| 0.5 + kept * (power / both - 0.5))
            } else {
                let ratio = (of_left / of_right).powf(amount);
                [ratio / (1.0 + ratio), 1.0 / (1.0 + ratio)]
            };
            *left *= (left_share * both / of_left).sqrt();
            *right *= (right_share * both / of_right).sqrt();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::gain_to_db;
    use crate::testing::{noise, response_at};
    use std::f64::consts::TAU;

    fn shaped([time, level, pinna]: [f32; 3], responses: [&[f32]; 2], rate: u32) -> Buffer {
        let mut pair = Buffer::new(2, responses[0].len().max(responses[1].len()) + Cues::room(rate));
        pair.channels_mut().zip(responses).for_each(|(to, from)| to[..from.len()].copy_from_slice(from));
        CueShaper::new(pair.frames(), rate).shape(Cues { time, level, pinna }, &mut pair);
        pair
    }

    #[test]
    fn two_pulses_have_their_distance_and_their_ratio_scaled() {
        let far = [&[0.0; 25][..], &[0.25]].concat();
        for [time, level] in [[0.0, 1.0], [0.5, 1.0], [2.0, 1.0], [1.0, 0.0], [1.0, 0.5], [1.0, 2.0], [0.0, 0.0]] {
            let pair = shaped([time, level, 1.0], [&[1.0], &far], 48000);
            for hz in [200.0, 450.0] {
                let [left, right] = [0, 1].map(|ear| response_at(pair.channel(ear), hz, 48000));
                let (db, lead) = (gain_to_db((left / right).norm()), (left / right).arg() * 48000.0 / (TAU * hz));
                assert!((db - 12.04 * f64::from(level)).abs() < 0.3, "{time}, {level}: {db} dB");
                assert!((lead - 25.0 * f64::from(time)).abs() < 0.5, "{time}, {level}: {lead} samples");
            }
        }
    }

    #[test]
    fn a_notch_is_scaled_in_decibels_and_the_bass_is_left() {
        // An echo gives notches of 1/2 at 6, 10 and 14 kHz, and peaks of 3/2 between them.
        let echo = [&[1.0][..], &[0.0; 11], &[0.5]].concat();
        for amount in [0.0, 0.5, 2.0] {
            let pair = shaped([1.0, 1.0, amount], [&echo, &echo], 48000);
            let db = |hz| gain_to_db(response_at(pair.channel(0), hz, 48000).norm());
            let depth = (db(8000.0) + db(12_000.0)) / 2.0 - db(10_000.0);
            assert!((depth - f64::from(amount) * gain_to_db(3.0)).abs() < 0.3, "{amount}: {depth} dB");
            assert!((db(0.0) - gain_to_db(1.5)).abs() < 0.3 && (db(2000.0) - gain_to_db(0.5)).abs() < 0.3);
        }
    }

    #[test]
    fn no_pair_gains_energy_at_any_rate() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for (rate, taps) in
            [8000, 11_025, 13_000, 48_000, 192_000].into_iter().flat_map(|rate| [(rate, 1), (rate, 3000)])
        {
            for gains in [[1.0, 1.0], [1e8, 1e-8], [0.0, 1.0], [0.0, 0.0]] {
                let [left, right] = gains.map(|gain| Vec::from_iter(noise(rng, taps).iter().map(|tap| gain * tap)));
                for amounts in [[0.0; 3], [2.0; 3], [0.0, 2.0, 0.0], [2.0, 0.0, 2.0]] {
                    let pair = shaped(amounts, [&left, &right], rate);
                    assert!(dot(pair.samples(), pair.samples()) <= 1.001 * (dot(&left, &left) + dot(&right, &right)));
                }
            }
        }
    }
}
