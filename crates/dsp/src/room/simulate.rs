//! The scan that a head would make in a shoebox.

use super::bands::Splitter;
use super::fraction::{Kernels, TAPS};
use super::shoebox::spreading;
use super::tail::{LENGTH_IN_RT60, Tail, spiral};
use super::{BANDS, SPEED_OF_SOUND, Scan, Shoebox, add_scaled};
use crate::convolve::Convolver;
use crate::geometry::{direction, direction_of, orientation};
use crate::hrir::{Head, HrirSet, Interpolation, Measurement};
use crate::{Buffer, Quat, Vec3};

const REFLECTIONS: usize = 6;
/// The tail is unrelated noises from so many directions that stay put in the room.
const TAIL_DIRECTIONS: usize = 24;
const BLOCK: usize = 1024;
/// Room for the crossovers to ring out.
const RINGING_S: f64 = 0.03;

impl Shoebox {
    /// No less than a [simulated scan](simulate_scan) lasts, with a head's responses of up to 0.1 s.
    pub fn scan_seconds(&self, source: Vec3) -> f64 {
        let late = source.length() / SPEED_OF_SOUND + LENGTH_IN_RT60 * self.longest_rt60_s();
        late.max(self.farthest_image(REFLECTIONS) / SPEED_OF_SOUND + RINGING_S) + 0.11
    }
}

/// A head at the origin turns to the left in `angles` even steps, from straight ahead.
pub fn simulate_scan(room: &Shoebox, source: Vec3, head: &Head, angles: usize) -> Scan {
    let (set, rate) = (head.set(), f64::from(head.set().rate()));
    let (mut tail, kernels, images) = (Tail::new(room, REFLECTIONS, rate), Kernels::new(), room.images(REFLECTIONS));
    let wait = ((source.length() / SPEED_OF_SOUND * rate) as usize).saturating_sub(tail.onset());
    let decay = 1e-3f64.powf(wait as f64 / rate / room.longest_rt60_s().max(1e-6));
    let noise = |seed| [vec![0.0; wait], tail.response(seed, decay / (TAIL_DIRECTIONS as f64).sqrt())].concat();
    let noises: Vec<_> = (0..TAIL_DIRECTIONS).map(noise).collect();
    let farthest = images.iter().map(|image| image.of(source).length()).fold(0.0, f64::max);
    let early_taps = ((farthest / SPEED_OF_SOUND + RINGING_S) * rate) as usize + set.taps() + 2 * TAPS;
    let taps = early_taps.max(noises[0].len() + set.taps());

    let ears = |yaw: f64| {
        let to_head = orientation(yaw, 0.0, 0.0).conjugate();
        let mut ears = diffuse(set, to_head, &noises, taps);
        let (mut bands, mut late) = (Buffer::new(2 * BANDS, early_taps), vec![0.0; set.taps() + TAPS]);
        for image in &images {
            let place = image.of(source);
            let toward = to_head * direction_of(place);
            // Later reflections are too many and too faint for a step of the head's grid to be heard.
            let blend = (image.reflections < 2).then(|| head.responses(toward, Interpolation::Smooth));
            let pair = blend.as_ref().map_or_else(|| nearest(set, toward), |pair| [pair.channel(0), pair.channel(1)]);
            let (back, kernel) = kernels.at(place.length() / SPEED_OF_SOUND * rate);
            for (ear, response) in pair.into_iter().enumerate() {
                late.fill(0.0);
                for (tap, &weight) in kernel.iter().rev().enumerate() {
                    add_scaled(response, weight, &mut late[tap..]);
                }
                let (start, gains) =
                    (back + 1 - TAPS, image.gains.map(|gain| (gain * spreading(place.length())) as f32));
                if image.reflections == 0 || room.is_grey() {
                    add_scaled(&late, gains[0], &mut ears.channel_mut(ear)[start..]);
                } else {
                    (0..BANDS).for_each(|band| {
                        add_scaled(&late, gains[band], &mut bands.channel_mut(BANDS * ear + band)[start..])
                    });
                }
            }
        }
        let (mut splitter, mut joined) = (Splitter::new(rate), vec![0.0; early_taps]);
        for (ear, sums) in ears.channels_mut().enumerate() {
            splitter
                .join(&mut joined, |frame| std::array::from_fn(|band| bands.channel(BANDS * ear + band)[frame].into()));
            add_scaled(&joined, 1.0, sums);
        }
        (direction(yaw, 0.0), ears)
    };
    let all: Vec<_> = (0..angles).map(|step| ears(360.0 * step as f64 / angles as f64)).collect();
    let measurements = all.iter().map(|(direction, ears)| Measurement {
        direction: *direction,
        responses: [ears.channel(0), ears.channel(1)],
        delays: [0.0; 2],
    });
    Scan::new(vec![HrirSet::new(set.rate(), measurements)])
}

fn nearest(set: &HrirSet, toward: Vec3) -> [&[f32]; 2] {
    let closeness = set.directions().iter().map(|direction| direction.dot(toward)).enumerate();
    set.pair(closeness.fold((0, f64::MIN), |best, next| if next.1 > best.1 { next } else { best }).0)
}

/// Both ears' responses to the tail.
fn diffuse(set: &HrirSet, to_head: Quat, noises: &[Vec<f32>], taps: usize) -> Buffer {
    let pairs: Vec<_> = spiral(noises.len()).map(|direction| nearest(set, to_head * direction)).collect();
    let mut convolver = Convolver::new(noises.len(), 2, set.taps(), BLOCK);
    let (mut input, mut output, mut ears) =
        (Buffer::new(noises.len(), BLOCK), Buffer::new(2, BLOCK), Buffer::new(2, taps));
    for start in (0..taps).step_by(BLOCK) {
        input.silence();
        input
            .channels_mut()
            .zip(noises)
            .for_each(|(to, noise)| add_scaled(noise.get(start..).unwrap_or_default(), 1.0, to));
        convolver.process(&input, &mut output, |index, turn, responses| {
            responses.channels_mut().zip(pairs[index]).for_each(|(to, from)| to.copy_from_slice(from));
            turn == crate::convolve::Turn::Waking
        });
        ears.channels_mut().zip(output.channels()).for_each(|(ear, block)| add_scaled(block, 1.0, &mut ear[start..]));
    }
    ears
}
