//! Noise with a root mean square of 1.

use std::f64::consts::TAU;

pub struct White(fastrand::Rng);

impl White {
    pub fn new(seed: u64) -> Self {
        // Neighbouring seeds give correlated streams unless they are scrambled first.
        Self(fastrand::Rng::with_seed(seed).fork())
    }

    pub fn sample(&mut self) -> f32 {
        (self.0.f32() - 0.5) * 12f32.sqrt()
    }
}

/// Falls by 3 dB an octave from 20 Hz up, at any rate.
pub struct Pink {
    white: White,
    sections: Vec<Section>,
    gain: f64,
}

#[derive(Clone)]
struct Section {
    pole: f64,
    zero: f64,
    state: f64,
}

impl Pink {
    pub fn new(rate: f64, seed: u64) -> Self {
        // Poles and zeros take turns, an octave apart, so the slope is -6 dB an octave half of the time.
        let root = |hz: f64| (-TAU * hz / rate).exp();
        let poles = (0..).map(|index| 10.0 * 4f64.powi(index)).take_while(|&hz| hz < rate);
        let sections: Vec<_> = poles.map(|hz| Section { pole: root(hz), zero: root(2.0 * hz), state: 0.0 }).collect();
        let mut probe = sections.clone();
        let response = (0..(rate / 10.0) as usize).map(|frame| filter(&mut probe, f64::from(frame == 0)));
        Self { white: White::new(seed), sections, gain: response.map(|tap| tap * tap).sum::<f64>().sqrt().recip() }
    }

    pub fn sample(&mut self) -> f32 {
        (self.gain * filter(&mut self.sections, self.white.sample().into())) as f32
    }
}

fn filter(sections: &mut [Section], input: f64) -> f64 {
    sections.iter_mut().fold(input, |input, section| {
        let output = input + section.state;
        section.state = section.pole * output - section.zero * input;
        output
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pink_noise_has_unit_power_and_the_same_power_in_every_octave() {
        for rate in [44_100.0, 96_000.0] {
            let mut pink = Pink::new(rate, 1);
            let mut noise: Vec<f32> = (0..1 << 20).map(|_| pink.sample()).collect();
            let power = noise.iter().map(|&x| f64::from(x * x)).sum::<f64>() / noise.len() as f64;
            assert!((power - 1.0).abs() < 0.1, "{power}");

            let fft = realfft::RealFftPlanner::new().plan_fft_forward(noise.len());
            let mut bins = fft.make_output_vec();
            fft.process(&mut noise, &mut bins).unwrap();
            let bin = |hz: f64| (hz / rate * noise.len() as f64) as usize;
            let octave = |hz| 10.0 * bins[bin(hz)..bin(2.0 * hz)].iter().map(|x| x.norm_sqr()).sum::<f32>().log10();
            for hz in [62.5, 125.0, 250.0, 500.0, 2000.0, 4000.0, 8000.0] {
                assert!((octave(hz) - octave(1000.0)).abs() < 1.0, "{hz} Hz at {rate}");
            }
        }
    }
}
