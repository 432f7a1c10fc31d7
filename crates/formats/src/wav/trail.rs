//! Thins an object's places to the few between which it moves straight.

use dsp::Vec3;
use dsp::geometry::direction_of;
use dsp::source::Placing;
use std::array::from_fn;

/// How far the thinned path may stray: in degrees of direction or width, and as a share of the distance.
const MOST_DEGREES_OFF: f64 = 0.2;
const MOST_SHARE_OFF: f64 = 0.005;
/// A renderer blends the gains at a block's two ends, which is only like a movement if they are close.
const WIDEST_DEGREES: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub position: Vec3,
    /// In degrees.
    pub width: f64,
}

impl From<Placing> for Place {
    fn from(Placing { position, width, .. }: Placing) -> Self {
        Self { position, width }
    }
}

/// A place, and the frame by which it is reached.
pub(super) type Point = (u64, Place);

/// The direction's three parts, the distance and the width.
type Parts = [f64; 5];

#[derive(Clone, Default)]
pub(super) struct Trail {
    kept: Vec<Point>,
    /// The newest point, and the least and greatest slopes of a line from the last kept one that passes all since.
    open: Option<(Point, [Parts; 2])>,
}

impl Trail {
    /// Each point is later than the one before.
    pub fn add(&mut self, point: Point) {
        let Some(&start) = self.kept.last() else { return self.kept.push(point) };
        let ([lowest, slopes, highest], ends) = (slopes(start, point), [start, point].map(|end| end.1.position));
        let is_near = direction_of(ends[0]).distance(direction_of(ends[1])) <= WIDEST_DEGREES.to_radians();
        self.open = match self.open {
            None => Some((point, [lowest, highest])),
            Some((_, [low, high])) if is_near && (0..5).all(|at| (low[at]..=high[at]).contains(&slopes[at])) => {
                Some((point, [from_fn(|at| low[at].max(lowest[at])), from_fn(|at| high[at].min(highest[at]))]))
            }
            Some((last, _)) => {
                self.kept.push(last);
                self.open = None;
                return self.add(point);
            }
        };
    }

    /// The object is at the first from the start, and at the last by `frames`.
    pub fn finish(mut self, frames: u64) -> Vec<Point> {
        self.kept.extend(self.open.map(|open| open.0));
        let last = self.kept.last().map_or(Place { position: Vec3::X, width: 0.0 }, |point| point.1);
        self.kept.push((frames, last));
        // Of a stay, only the arrival and the leaving matter.
        let stays = self.kept.chunk_by(|a, b| a.1 == b.1).enumerate();
        let mut points = Vec::from_iter(
            stays.flat_map(|(number, stay)| (number > 0).then_some(stay[0]).into_iter().chain(stay.last().copied())),
        );
        points.dedup_by_key(|point| point.0);
        points
    }
}

/// For each frame: to as far below `to` as is allowed, to `to` itself, and to as far above.
fn slopes((start, from): Point, (end, to): Point) -> [Parts; 3] {
    let parts = |Place { position, width }| {
        let Vec3 { x, y, z } = direction_of(position);
        [x, y, z, position.length(), width]
    };
    let (from, to, angle) = (parts(from), parts(to), MOST_DEGREES_OFF.to_radians());
    let slack = [angle, angle, angle, MOST_SHARE_OFF * to[3], MOST_DEGREES_OFF];
    [-1.0, 0.0, 1.0].map(|side| from_fn(|at| (to[at] + side * slack[at] - from[at]) / (end - start) as f64))
}

#[cfg(test)]
mod tests {
    use super::*;
    use dsp::geometry::direction;

    fn thinned(position: impl Fn(f64) -> Vec3) -> Vec<Point> {
        let mut trail = Trail::default();
        (1..=1000).for_each(|step| trail.add((100 * step, Place { position: position(step as f64), width: 0.0 })));
        trail.finish(100_000)
    }

    #[test]
    fn a_still_object_has_one_point_and_a_leap_two_more() {
        let frames = |points: Vec<Point>| Vec::from_iter(points.iter().map(|point| point.0));
        assert_eq!(frames(thinned(|_| Vec3::Y)), [100_000]);
        assert_eq!(frames(thinned(|step| if step > 400.0 { Vec3::X } else { Vec3::Y })), [40_000, 40_100, 100_000]);
    }

    #[test]
    fn straight_lines_between_few_points_stay_on_a_spiral() {
        let spiral = |step: f64| (2.0 + (step / 150.0).sin()) * direction(0.3 * step, 20.0);
        let points = thinned(spiral);
        assert!((90..150).contains(&points.len()), "{}", points.len());
        for pair in points.windows(2) {
            let middle = spiral((pair[0].0 + pair[1].0) as f64 / 200.0);
            assert!(pair[0].1.position.midpoint(pair[1].1.position).distance(middle) < 0.01);
        }
    }
}
