//! Trajectories through keyframes.

use crate::Vec3;
use crate::geometry::{aed, direction};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Style {
    /// A cubic through each keyframe, whose speed there is set by its neighbours. Otherwise, straight lines.
    pub is_smooth: bool,
    /// Azimuth, elevation and distance are interpolated, and not x, y and z.
    pub is_polar: bool,
    /// The last keyframe is the moment at which the first comes again.
    pub is_looped: bool,
}

/// So far from one position to another, by azimuth, elevation and distance, and the short way round.
pub fn round_the_origin(from: Vec3, to: Vec3, share: f64) -> Vec3 {
    let [from, to] = [from, to].map(|position| Vec3::from(aed(position)));
    let point = from.lerp(to.with_x(nearest_turn(to.x, from.x)), share);
    point.z * direction(point.x, point.y)
}

/// The same azimuth, within half a turn of another. Half a turn goes to the left.
fn nearest_turn(azimuth: f64, other: f64) -> f64 {
    other + 180.001 - (other - azimuth + 180.001).rem_euclid(360.0)
}

/// Leaves out the keyframes that a straight line between the others misses by less than `tolerance`, at their times.
pub fn thinned(keys: &[(f64, Vec3)], tolerance: f64) -> Vec<(f64, Vec3)> {
    let (mut is_kept, mut spans) =
        (vec![false; keys.len()], Vec::from_iter(keys.len().checked_sub(1).map(|last| (0, last))));
    while let Some((first, last)) = spans.pop() {
        (is_kept[first], is_kept[last]) = (true, true);
        let [(start, from), (end, to)] = [keys[first], keys[last]];
        let miss = |at: usize| (keys[at].1.distance(from.lerp(to, (keys[at].0 - start) / (end - start).max(1e-9))), at);
        let worst = (first + 1..last).map(miss).max_by(|a, b| a.0.total_cmp(&b.0));
        spans.extend(
            worst.filter(|worst| worst.0 > tolerance).into_iter().flat_map(|(_, at)| [(first, at), (at, last)]),
        );
    }
    keys.iter().zip(is_kept).filter_map(|(key, is_kept)| is_kept.then_some(*key)).collect()
}

pub struct Trajectory {
    keys: Vec<(f64, Vec3)>,
    style: Style,
}

impl Trajectory {
    /// Takes one or more times, in order, with their positions. Two at the same time are a leap.
    pub fn new(mut keys: Vec<(f64, Vec3)>, style: Style) -> Self {
        let mut before: Option<f64> = None;
        for (_, key) in keys.iter_mut().filter(|_| style.is_polar) {
            *key = aed(*key).into();
            key.x = before.map_or(key.x, |before| nearest_turn(key.x, before));
            before = Some(key.x);
        }
        Self { keys, style }
    }

    /// As they were given, but for the rounding of a polar path.
    pub fn keyframes(&self) -> impl ExactSizeIterator<Item = (f64, Vec3)> {
        self.keys.iter().map(|&(time, key)| (time, self.position_of(key)))
    }

    fn position_of(&self, point: Vec3) -> Vec3 {
        if self.style.is_polar { point.z.max(0.0) * direction(point.x, point.y) } else { point }
    }

    pub fn end(&self) -> f64 {
        self.keys[self.keys.len() - 1].0
    }

    /// The ends are held.
    pub fn at(&self, time: f64) -> Vec3 {
        let next = self.keys.partition_point(|key| key.0 <= time);
        let point = if (1..self.keys.len()).contains(&next) {
            let [(start, from), (end, to)] = [self.keys[next - 1], self.keys[next]];
            let (span, t) = (end - start, (time - start) / (end - start));
            let bend = |index| self.velocity(index) * span - (to - from);
            let bends = if self.style.is_smooth { bend(next - 1) * (1.0 - t) - bend(next) * t } else { Vec3::ZERO };
            from.lerp(to, t) + bends * t * (1.0 - t)
        } else {
            self.keys[next.saturating_sub(1)].1
        };
        self.position_of(point)
    }

    /// That of the parabola through a keyframe and its neighbours. An end that is not joined starts or stops gently.
    fn velocity(&self, index: usize) -> Vec3 {
        let last = self.keys.len() - 1;
        let legs = match index {
            _ if index > 0 && index < last => [index - 1, index],
            _ if self.style.is_looped => [last - 1, 0],
            _ => return Vec3::ZERO,
        };
        let leg =
            |first: usize| (self.keys[first + 1].0 - self.keys[first].0, self.keys[first + 1].1 - self.keys[first].1);
        let [(before, came), (after, goes)] = legs.map(leg);
        if before * after == 0.0 {
            Vec3::ZERO
        } else {
            (came * after / before + goes * before / after) / (before + after)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_straight_and_the_ends_are_held() {
        let path = Trajectory::new(vec![(1.0, Vec3::X), (3.0, Vec3::Y), (3.0, Vec3::Z)], Style::default());
        assert_eq!([0.0, 1.5, 9.0].map(|time| path.at(time)), [Vec3::X, Vec3::new(0.75, 0.25, 0.0), Vec3::Z]);
    }

    #[test]
    fn a_spline_follows_a_parabola_exactly_however_its_keyframes_are_spaced() {
        let throw = |time: f64| Vec3::new(time, 0.0, 3.0 * time - time * time);
        let keys = [0.0, 0.4, 2.0, 2.5, 4.0].map(|time| (time, throw(time)));
        let path = Trajectory::new(keys.into(), Style { is_smooth: true, ..Style::default() });
        assert!([0.5, 1.7, 2.2].into_iter().all(|time| path.at(time).abs_diff_eq(throw(time), 1e-12)));
    }

    #[test]
    fn a_polar_loop_is_a_circle_at_a_steady_speed() {
        let keys = [0.0, 1.0, 2.0, 3.0].map(|time| (time, 2.0 * direction(-120.0 * time, 10.0)));
        let path = Trajectory::new(keys.into(), Style { is_smooth: true, is_polar: true, is_looped: true });
        assert!([0.1, 1.5, 2.9].into_iter().all(|t| path.at(t).abs_diff_eq(2.0 * direction(-120.0 * t, 10.0), 1e-9)));
    }
}
