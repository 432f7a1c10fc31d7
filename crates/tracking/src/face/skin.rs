//! Follows a head into profile, where the landmark network fails, by the look of its own skin.
//!
//! The face's shape is known from the last good landmarks. Every few degrees, the brightness at spots on that shape
//! is remembered. A new frame's pose is the one that lays the nearest memory best over the picture (direct image
//! alignment, by Gauss-Newton from coarse to fine). Turning back meets the same memories, so errors do not add up.

use super::detail::{Detail, SCALES};
use super::lens::Lens;
use super::mesh::{CANONICAL, Head, outer};
use dsp::geometry::Mat3;
use dsp::{Pose, Quat, Vec3};
use platform::Picture;

/// The turn, in degrees, after which a new memory is taken.
const MEMORY_SPACING: f64 = 10.0;
const MOST_MEMORIES: usize = 64;
/// Spots seen at a more grazing angle (this is its cosine) mix with the background.
const GRAZING: f64 = 0.25;
const STEPS_PER_SCALE: usize = 6;
/// At each scale: how many spots stand for one, and the step in degrees below which the fit has settled.
const THINNING: [usize; SCALES] = [4, 2, 1];
const SETTLED: [f64; SCALES] = [0.3, 0.1, 0.03];
/// The least correlation between memory and picture that counts as the same face.
const LEAST_LIKENESS: f64 = 0.7;
/// A fit that strays further from the guess, in degrees or metres, has slid off the face.
const LARGEST_TURN: f64 = 25.0;
const LARGEST_STEP: f64 = 0.08;

/// A small piece of the face, in the head's axes.
struct Spot {
    at: Vec3,
    normal: Vec3,
    area: f64,
}

impl Spot {
    /// How much the spot counts when seen from a camera at `eye`.
    fn weight(&self, eye: Vec3) -> f64 {
        self.area * (self.normal.dot((eye - self.at).normalize()) - GRAZING).max(0.0)
    }
}

struct Memory {
    /// The direction of the camera in the head's axes.
    seen_from: Vec3,
    /// For each spot, its weight and its brightness at each scale.
    spots: Vec<(f64, [f64; SCALES])>,
}

pub struct Skin {
    pub shape: Vec<Vec3>,
    spots: Vec<Spot>,
    memories: Vec<Memory>,
}

impl Skin {
    pub fn new(head: &Head, picture: &Picture, lens: &Lens) -> Self {
        let spots = CANONICAL.triangles.iter().flat_map(|corners| {
            let [a, b, c] = corners.map(|corner| head.shape[usize::from(corner)]);
            let (normal, area) = (b - a).cross(c - a).normalize_and_length();
            [a, b, c].map(|corner| Spot { at: corner.midpoint((a + b + c) / 3.0), normal, area })
        });
        let mut skin = Self { shape: head.shape.clone(), spots: spots.collect(), memories: Vec::new() };
        skin.remember(&head.pose, &skin.detail(&head.pose, picture, lens), lens);
        skin
    }

    /// The pose near `guess` at which the skin matches the picture, if there is one.
    pub fn follow(&mut self, guess: Pose, picture: &Picture, lens: &Lens) -> Option<Pose> {
        let detail = self.detail(&guess, picture, lens);
        let (memory, _) = self.nearest_memory(&guess)?;
        let (mut pose, mut likeness) = (guess, 0.0);
        for (scale, settled) in SETTLED.into_iter().enumerate() {
            let targets = self.targets(memory, scale, &pose, lens);
            for _ in 0..STEPS_PER_SCALE {
                let before = pose.orientation;
                (pose, likeness) = improve(&pose, &targets, |point| detail.at(scale, point))?;
                if before.angle_between(pose.orientation).to_degrees() < settled {
                    break;
                }
            }
        }
        let near = pose.orientation.angle_between(guess.orientation).to_degrees() < LARGEST_TURN
            && pose.position.distance(guess.position) < LARGEST_STEP;
        if !(near && likeness > LEAST_LIKENESS) {
            return None;
        }
        if self.nearest_memory(&pose)?.1 > MEMORY_SPACING && self.memories.len() < MOST_MEMORIES {
            self.remember(&pose, &detail, lens);
        }
        Some(pose)
    }

    fn detail(&self, pose: &Pose, picture: &Picture, lens: &Lens) -> Detail {
        let centre = self.shape.iter().sum::<Vec3>() / self.shape.len() as f64;
        Detail::new(pose.to_room(centre), pose.orientation * Vec3::Z, picture, lens)
    }

    fn nearest_memory(&self, pose: &Pose) -> Option<(&Memory, f64)> {
        let eye = pose.to_head(Vec3::ZERO);
        let angles = self.memories.iter().map(|memory| (memory, memory.seen_from.angle_between(eye).to_degrees()));
        angles.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn remember(&mut self, pose: &Pose, detail: &Detail, lens: &Lens) {
        let seen_from = pose.to_head(Vec3::ZERO);
        let spots = self.spots.iter().map(|spot| {
            let point = pose.to_room(spot.at);
            let weight = if lens.sees(point) { spot.weight(seen_from) } else { 0.0 };
            (weight, std::array::from_fn(|scale| detail.at(scale, point).0))
        });
        self.memories.push(Memory { seen_from, spots: spots.collect() });
    }

    /// The spots that were in view then and are in view now.
    fn targets(&self, memory: &Memory, scale: usize, pose: &Pose, lens: &Lens) -> Vec<Target> {
        let eye = pose.to_head(Vec3::ZERO);
        let targets =
            self.spots.iter().zip(&memory.spots).step_by(THINNING[scale]).map(|(spot, (weight, brightness))| Target {
                at: spot.at,
                weight: weight.min(spot.weight(eye)),
                brightness: brightness[scale],
            });
        targets.filter(|target| target.weight > 0.0 && lens.sees(pose.to_room(target.at))).collect()
    }
}

struct Target {
    at: Vec3,
    weight: f64,
    brightness: f64,
}

/// One Gauss-Newton step, and the correlation before it. `look` gives the brightness and its slope at a point.
fn improve(pose: &Pose, targets: &[Target], look: impl Fn(Vec3) -> (f64, Vec3)) -> Option<(Pose, f64)> {
    let total: f64 = targets.iter().map(|target| target.weight).sum();
    let expected: f64 = targets.iter().map(|target| target.weight * target.brightness.powi(2)).sum();
    // Misfits beyond half the skin's own contrast count less and less: a blink, a glint or a hand.
    let tolerance_squared = 0.25 * expected / total;

    let rotation = Mat3::from_quat(pose.orientation);
    let [mut turn_turn, mut turn_move, mut move_move] = [Mat3::ZERO; 3];
    let [mut turn_pull, mut move_pull] = [Vec3::ZERO; 2];
    let [mut shared, mut found] = [0.0; 2];
    for target in targets {
        let arm = rotation * target.at;
        let (brightness, by_move) = look(pose.position + arm);
        let (by_turn, misfit) = (arm.cross(by_move), target.brightness - brightness);
        let weight = target.weight / (1.0 + misfit * misfit / tolerance_squared);
        turn_turn += outer(by_turn * weight, by_turn);
        turn_move += outer(by_turn * weight, by_move);
        move_move += outer(by_move * weight, by_move);
        turn_pull += by_turn * (weight * misfit);
        move_pull += by_move * (weight * misfit);
        shared += target.weight * target.brightness * brightness;
        found += target.weight * brightness * brightness;
    }
    // The six normal equations, solved in blocks of three.
    let move_inverse = move_move.try_inverse()?;
    let coupling = turn_move * move_inverse;
    let turn = (turn_turn - coupling * turn_move.transpose()).try_inverse()? * (turn_pull - coupling * move_pull);
    let step = move_inverse * (move_pull - turn_move.transpose() * turn);
    let better = Pose::new(pose.position + step, (Quat::from_scaled_axis(turn) * pose.orientation).normalize());
    better.is_finite().then_some((better, shared / (expected * found).sqrt()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::face::puppet;
    use dsp::geometry::orientation;

    fn turned(yaw: f64) -> Pose {
        Pose::new(Vec3::new(-0.6, 0.05, 0.0), orientation(yaw, 0.1 * yaw, 0.0))
    }

    fn learnt(lens: &Lens) -> Skin {
        let head = Head { pose: turned(30.0), shape: CANONICAL.points.clone() };
        Skin::new(&head, &puppet::picture(&[head.pose]), lens)
    }

    #[test]
    fn a_head_is_followed_into_full_profile_and_back() {
        let (lens, mut pose) = (puppet::lens(), turned(30.0));
        let mut skin = learnt(&lens);
        for yaw in (34..=90).step_by(4).chain((30..90).step_by(4).rev()) {
            let truth = turned(yaw.into());
            pose = skin.follow(pose, &puppet::picture(&[truth]), &lens).unwrap();
            let error = pose.orientation.angle_between(truth.orientation).to_degrees();
            assert!(error < 3.0 && pose.position.distance(truth.position) < 0.015, "{error}° at {yaw}°: {pose:?}");
        }
    }

    #[test]
    fn an_empty_room_is_not_taken_for_the_head() {
        let lens = puppet::lens();
        assert_eq!(learnt(&lens).follow(turned(30.0), &puppet::picture(&[]), &lens), None);
    }
}
