//! Feeds for two loudspeakers that bring each ear its own sound, by inverting the four paths between them.

use super::blend::Blender;
use super::workbench::Workbench;
use super::{Head, Interpolation};
use crate::convolve::Convolver;
use crate::geometry::direction_of;
use crate::level::{db_to_gain, ease};
use crate::room::SPEED_OF_SOUND;
use crate::{Buffer, Pose, Vec3};
use realfft::num_complex::Complex32;
use std::sync::Arc;

/// The inverse rings for about as long before the sound as after it.
const LATENCY_S: f64 = 0.01;
const FADE_S: f64 = 0.01;
/// A nearer loudspeaker counts as this far from the middle of the head.
const NEAREST: f64 = 0.1;

/// The loudspeakers as the head sees them, and the most gain in decibels.
type Situation = ([Vec3; 2], f64);

/// Crossfades to new filters whenever the head has moved. Nothing is allocated after `new`.
pub struct CrosstalkCanceller {
    speakers: [Vec3; 2],
    designer: Designer,
    convolver: Convolver,
    /// What each ear's filters were made for.
    playing: [Option<Situation>; 2],
}

struct Designer {
    head: Arc<Head>,
    blender: Blender,
    bench: Workbench,
    /// The tap at which the paths peak, with the head at rest. A set's time of flight is not to be inverted.
    arrival: usize,
    /// From the latency before a filter's peak to as long after it.
    window: Vec<f32>,
    places: [usize; 2],
    pair: Buffer,
    /// By loudspeaker and ear: first the paths, and then their inverse.
    spectra: [[Vec<Complex32>; 2]; 2],
    /// For each ear, a channel for each loudspeaker.
    filters: [Buffer; 2],
    designed: Option<Situation>,
}

impl CrosstalkCanceller {
    /// The head's set has a mean power of 0 dB.
    pub fn new(head: Arc<Head>, speakers: [Vec3; 2], block: usize) -> Self {
        let (rate, latency) = (head.set().rate(), Self::latency(head.set().rate()));
        let (taps, bench) = (Self::taps(speakers, rate), Workbench::new(4 * latency));
        let at_rest = speakers.map(|speaker| head.responses(direction_of(speaker), Interpolation::Smooth));
        let power = |tap: &usize| at_rest.iter().flat_map(Buffer::channels).map(|ear| ear[*tap].powi(2)).sum::<f32>();
        let taper = |tap: usize| ease(2.0 * (1.0 - tap.abs_diff(latency) as f64 / latency as f64)) as f32;
        let designer = Designer {
            blender: Blender::new(head.set().taps(), rate),
            arrival: (0..head.set().taps()).max_by(|a, b| power(a).total_cmp(&power(b))).unwrap_or(0),
            window: (0..2 * latency).map(taper).collect(),
            places: [0; 2],
            pair: Buffer::new(2, head.set().taps()),
            spectra: [(); 2].map(|()| [(); 2].map(|()| bench.silent_spectrum())),
            filters: [(); 2].map(|()| Buffer::new(2, taps)),
            designed: None,
            head,
            bench,
        };
        let mut convolver = Convolver::new(2, 2, taps, block);
        convolver.set_fade(((FADE_S * f64::from(rate)) as usize).next_multiple_of(block));
        Self { speakers, designer, convolver, playing: [None; 2] }
    }

    /// In frames, to the farther loudspeaker. The nearer one waits for it.
    pub fn latency(rate: u32) -> usize {
        (LATENCY_S * f64::from(rate)).round() as usize
    }

    /// The length of the filters. No loudspeaker is nearer than the other by more than the distance between them.
    pub fn taps([first, second]: [Vec3; 2], rate: u32) -> usize {
        2 * Self::latency(rate) + (first.distance(second) / SPEED_OF_SOUND * f64::from(rate)).ceil() as usize
    }

    /// At no frequency do the `feeds` together have more than `max_gain_db` over the `ears` together.
    pub fn process(&mut self, listener: &Pose, max_gain_db: f64, ears: &Buffer, feeds: &mut Buffer) {
        let situation = (self.speakers.map(|speaker| listener.to_head(speaker)), max_gain_db);
        self.convolver.process(ears, feeds, |ear, _, responses| {
            let has_changed = self.playing[ear].replace(situation) != Some(situation);
            if has_changed {
                responses.samples_mut().copy_from_slice(self.designer.filters(situation)[ear].samples());
            }
            has_changed
        });
    }
}

impl Designer {
    fn filters(&mut self, situation @ (seen, max_gain_db): Situation) -> &[Buffer; 2] {
        if self.designed.replace(situation) != Some(situation) {
            let lead = self.find_paths(seen);
            self.invert(max_gain_db);
            self.align(seen.map(|speaker| speaker.length().max(NEAREST)), lead);
        }
        &self.filters
    }

    /// By direction only. Returns the samples by which they are late.
    fn find_paths(&mut self, seen: [Vec3; 2]) -> usize {
        let latency = self.window.len() / 2;
        let taps = self.arrival.saturating_sub(latency / 2)..self.pair.frames().min(self.arrival + latency);
        for ((speaker, place), spectra) in seen.into_iter().zip(&mut self.places).zip(&mut self.spectra) {
            let recipe = self.head.recipe(direction_of(speaker), Interpolation::Smooth, place);
            self.head.cook(&recipe, &mut self.blender, &mut self.pair);
            for (response, spectrum) in self.pair.channels().zip(spectra) {
                self.bench.transform(&response[taps.clone()], spectrum);
            }
        }
        self.arrival - taps.start
    }

    /// Tikhonov's inverse, (HᴴH + β)⁻¹Hᴴ. It turns a singular value σ into σ / (σ² + β), which is at most 1 / (2√β).
    fn invert(&mut self, max_gain_db: f64) {
        let beta = (0.5 / db_to_gain(max_gain_db)).powi(2) as f32;
        let [[first_left, first_right], [second_left, second_right]] = &mut self.spectra;
        for ((a, c), (b, d)) in first_left.iter_mut().zip(first_right).zip(second_left.iter_mut().zip(second_right)) {
            let determinant = (*a * *d - *b * *c).conj();
            let power = a.norm_sqr() + b.norm_sqr() + c.norm_sqr() + d.norm_sqr();
            let divisor = determinant.norm_sqr() + beta * (power + beta);
            let entry = |cofactor: Complex32, own: Complex32| (determinant * cofactor + beta * own.conj()) / divisor;
            (*a, *b, *c, *d) = (entry(*d, *a), entry(-*c, *b), entry(-*b, *c), entry(*a, *d));
        }
    }

    /// Delays the nearer loudspeaker and turns it down, so that both seem as far as the farther.
    fn align(&mut self, distances: [f64; 2], lead: usize) {
        let (farther, latency) = (distances[0].max(distances[1]), self.window.len() / 2);
        let frames_per_metre = f64::from(self.head.set().rate()) / SPEED_OF_SOUND;
        let longest_wait = (self.filters[0].frames() - self.window.len()) as f64;
        for (speaker, (distance, spectra)) in distances.into_iter().zip(&mut self.spectra).enumerate() {
            let (wait, gain) =
                (((farther - distance) * frames_per_metre).min(longest_wait), (distance / farther) as f32);
            for (spectrum, filter) in spectra.iter_mut().zip(&mut self.filters) {
                let turns = self.bench.delay((latency + lead) as f64 + wait.fract());
                spectrum.iter_mut().zip(turns).for_each(|(bin, turn)| *bin *= turn);
                let (filter, response) = (filter.channel_mut(speaker), self.bench.restore(spectrum));
                filter.fill(0.0);
                for ((tap, sample), share) in filter[wait as usize..].iter_mut().zip(response).zip(&self.window) {
                    *tap = gain * share * sample;
                }
            }
        }
    }
}
