//! The absorption of sound by air, after ISO 9613-1.

use crate::Buffer;
use crate::convolve::Convolver;
use crate::fourier::Fourier;
use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner};
use std::sync::Arc;

/// Beyond this distance the filter changes no more.
const FARTHEST: f64 = 2000.0;
const FILTER_S: f64 = 0.005;
const FADE_S: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub struct Air {
    pub temperature_c: f64,
    /// Relative humidity.
    pub humidity_percent: f64,
    pub pressure_kpa: f64,
}

impl Air {
    pub fn db_per_metre(self, hz: f64) -> f64 {
        let (kelvin, pressure) = (self.temperature_c + 273.15, self.pressure_kpa / 101.325);
        let warmth = kelvin / 293.15;
        let saturation = 10f64.powf(4.6151 - 6.8346 * (273.16 / kelvin).powf(1.261));
        let vapour = self.humidity_percent * saturation / pressure;
        let oxygen_hz = pressure * (24.0 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour));
        let nitrogen_hz =
            pressure / warmth.sqrt() * (9.0 + 280.0 * vapour * (-4.17 * (warmth.powf(-1.0 / 3.0) - 1.0)).exp());
        let relaxation =
            |strength: f64, kelvins: f64, at: f64| strength * (-kelvins / kelvin).exp() / (at + hz * hz / at);
        let molecular = relaxation(0.01275, 2239.1, oxygen_hz) + relaxation(0.1068, 3352.0, nitrogen_hz);
        8.686 * hz * hz * (1.84e-11 / pressure * warmth.sqrt() + molecular / warmth.powf(2.5))
    }
}

/// A minimum-phase filter for each source, so that there is no latency. Nothing is allocated after `new`.
pub struct AirFilter {
    /// The logarithm of the response over one metre. That over any distance is a multiple of it.
    log_per_metre: Vec<Complex32>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    response: Vec<f32>,
    /// Each with the distance that it is set for.
    sources: Vec<(Convolver, Option<f32>)>,
    blocks: [Buffer; 2],
}

impl AirFilter {
    /// About its memory: each source has a convolver of its own.
    pub fn bytes(sources: usize, rate: f64, block: usize) -> f64 {
        sources as f64
            * (Convolver::bytes(1, ((FILTER_S * rate) as usize).next_power_of_two(), block) + 80.0 * block as f64)
    }

    pub fn new(air: Air, sources: usize, rate: f64, block: usize) -> Self {
        let taps = ((FILTER_S * rate) as usize).next_power_of_two();
        let (fourier, inverse) = (Fourier::exactly(2 * taps), RealFftPlanner::new().plan_fft_inverse(2 * taps));
        let nepers = (0..=taps).map(|bin| -air.db_per_metre(bin as f64 * rate / (2 * taps) as f64) / 8.686);
        let logs = fourier.log_minimum_phase(nepers).into_iter();
        let log_per_metre = Vec::from_iter(logs.map(|log| Complex32::new(log.re as f32, log.im as f32)));
        let source = |_| {
            let mut convolver = Convolver::new(1, 1, taps, block);
            convolver.set_fade(((FADE_S * rate) as usize).next_multiple_of(block));
            (convolver, None)
        };
        Self {
            spectrum: log_per_metre.clone(),
            log_per_metre,
            scratch: inverse.make_scratch_vec(),
            response: inverse.make_output_vec(),
            inverse,
            sources: (0..sources).map(source).collect(),
            blocks: [(); 2].map(|()| Buffer::new(1, block)),
        }
    }

    pub fn taps(&self) -> usize {
        self.response.len() / 2
    }

    /// Filters one block of one source.
    pub fn process(&mut self, source: usize, sound: &[f32], distance: f64, filtered: &mut [f32]) {
        let ((convolver, set_for), [input, output]) = (&mut self.sources[source], &mut self.blocks);
        let distance = distance.min(FARTHEST) as f32;
        input.samples_mut().copy_from_slice(sound);
        convolver.process(input, output, |_, _, taps| {
            if set_for.replace(distance) == Some(distance) {
                return false;
            }
            let size = self.response.len();
            let bins = self.spectrum.iter_mut().zip(&self.log_per_metre);
            bins.for_each(|(bin, log)| *bin = (log * distance).exp() / size as f32);
            (self.spectrum[0].im, self.spectrum[size / 2].im) = (0.0, 0.0);
            self.inverse
                .process_with_scratch(&mut self.spectrum, &mut self.response, &mut self.scratch)
                .expect("the sizes match");
            // What lies beyond the taps is a faint, slow bump. Fading it out keeps its end from letting treble through.
            for (time, (tap, value)) in taps.samples_mut().iter_mut().zip(&self.response).enumerate() {
                *tap = value * crate::level::ease(2.0 - 4.0 * time as f64 / size as f64) as f32;
            }
            true
        });
        filtered.copy_from_slice(output.samples());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::level::gain_to_db;
    use crate::testing::response_at;

    const MILD: Air = Air { temperature_c: 20.0, humidity_percent: 70.0, pressure_kpa: 101.325 };

    /// In dB a kilometre, from table 2 of ISO 9613-2.
    #[test]
    fn it_gives_the_published_figures() {
        for (air, table) in
            [(MILD, [2.8, 5.0, 9.0, 22.9, 76.6]), (Air { temperature_c: 10.0, ..MILD }, [1.9, 3.7, 9.7, 32.8, 117.0])]
        {
            for (octave, figure) in (-1..).zip(table) {
                let ours = 1000.0 * air.db_per_metre(1000.0 * 10f64.powf(0.3 * f64::from(octave)));
                assert!((ours / figure - 1.0).abs() < 0.02, "{ours} for {figure}");
            }
        }
    }

    #[test]
    fn the_filter_follows_the_formula() {
        for distance in [0.0, 10.0, 100.0, 1000.0] {
            let (mut impulse, mut response) = ([0.0; 512], [0.0; 512]);
            impulse[0] = 1.0;
            AirFilter::new(MILD, 1, 48000.0, 512).process(0, &impulse, distance, &mut response);
            for hz in [250.0, 1000.0, 4000.0, 8000.0, 16000.0] {
                let (heard, wanted) =
                    (gain_to_db(response_at(&response, hz, 48000).norm()), -distance * MILD.db_per_metre(hz));
                assert!(wanted < -60.0 || (heard - wanted).abs() < 0.1, "{heard} for {wanted} at {hz} Hz");
            }
        }
    }
}
