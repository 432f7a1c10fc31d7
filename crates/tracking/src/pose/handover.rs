//! Choosing between trackers.

use dsp::Pose;

use super::Glide;

/// How much surer another tracker must be to take over, so that two equals do not take turns.
const MARGIN: f64 = 0.05;

#[derive(Clone, Debug, Default)]
pub struct Handover {
    leader: Option<usize>,
    /// The last tracked pose, and the seconds since.
    held: Option<(Pose, f64)>,
    falling_back: bool,
    glide: Glide,
}

impl Handover {
    /// The surest of `trackers`. With all of them lost, the last pose is held for `hold_s`, and then `fallback` leads.
    pub fn next(
        &mut self,
        trackers: &[Option<Pose>],
        fallback: Option<Pose>,
        hold_s: f64,
        glide_s: f64,
        elapsed: f64,
    ) -> Pose {
        let tracked =
            trackers.iter().enumerate().filter_map(|(index, pose)| Some((index, pose.filter(Pose::is_tracked)?)));
        let merit =
            |(index, pose): &(usize, Pose)| pose.confidence + if self.leader == Some(*index) { MARGIN } else { 0.0 };
        // Reversed, because the last of equals is the one that is found.
        let best = tracked.rev().max_by(|a, b| merit(a).total_cmp(&merit(b)));
        self.held = match best {
            Some((_, pose)) => Some((pose, 0.0)),
            None => self.held.map(|(pose, age)| (Pose { confidence: 0.0, ..pose }, age + elapsed)),
        };
        let fallback = fallback.filter(|_| self.held.is_none_or(|(_, age)| age > hold_s));
        let now = (best.map(|(index, _)| index), fallback.is_some());
        if now != (self.leader, self.falling_back) {
            (self.leader, self.falling_back) = now;
            self.glide.jump();
        }
        let target = fallback.or(self.held.map(|(pose, _)| pose)).unwrap_or(Pose { confidence: 0.0, ..Pose::AT_REST });
        self.glide.next(target, elapsed / glide_s)
    }
}
