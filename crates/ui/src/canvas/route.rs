//! The way that a wire takes, round the boxes that lie between its ends.

use document::layout::NodeBox;
use glam::{Vec2, vec2};
use patch::graph::Link;

const CLEARANCE: f32 = 10.0;

/// Points that the wire passes level, from its outlet to its inlet.
pub struct Route(Vec<Vec2>);

impl Route {
    pub fn direct(from: Vec2, to: Vec2) -> Self {
        Self(vec![from, to])
    }

    pub fn new(link: &Link, boxes: &[NodeBox]) -> Self {
        let (source, target) = (boxes[link.from.node], boxes[link.to.node]);
        let (from, to) = (source.outlet(link.from.port), target.inlet(link.to.port));
        if to.x < from.x + CLEARANCE {
            // A wire that goes back runs between the two boxes if it can, and else below both.
            let (upper, lower) = if source.at.y < target.at.y { (source, target) } else { (target, source) };
            let has_gap = upper.end().y + CLEARANCE < lower.at.y;
            let y =
                if has_gap { (upper.end().y + lower.at.y) / 2.0 } else { upper.end().y.max(lower.end().y) + CLEARANCE };
            return Self(vec![from, vec2(from.x, y), vec2(to.x, y), to]);
        }
        let mut between: Vec<NodeBox> =
            boxes.iter().filter(|one| one.at.x > from.x && one.end().x < to.x).copied().collect();
        between.sort_by(|a, b| a.at.x.total_cmp(&b.at.x));
        let mut points = vec![from];
        for obstacle in between {
            let last = points[points.len() - 1];
            if obstacle.at.x < last.x || !Self::direct(last, to).samples().any(|at| obstacle.grown(3.0).contains(at)) {
                continue;
            }
            // Wires to different inlets keep apart.
            let spread = CLEARANCE + 3.0 * (link.to.port % 3) as f32;
            let detour = |y: &f32| (y - last.y).abs() + (y - to.y).abs();
            let sides = [obstacle.end().y + spread, obstacle.at.y - spread];
            let y = if detour(&sides[0]) <= detour(&sides[1]) { sides[0] } else { sides[1] };
            points.extend([vec2(obstacle.at.x, y), vec2(obstacle.end().x, y)]);
        }
        points.push(to);
        Self(points)
    }

    /// The control points of each cubic curve.
    pub fn curves(&self) -> impl Iterator<Item = [Vec2; 4]> {
        let goes_back = self.0.len() == 4 && self.0[2].x < self.0[1].x + CLEARANCE;
        self.0.windows(2).enumerate().map(move |(index, pair)| {
            let reach = vec2(((pair[1].x - pair[0].x).abs() / 2.0).max(14.0), 0.0);
            let turn = vec2(26.0, 0.0);
            let [leaving, arriving] = match (goes_back, index) {
                (false, _) => [reach, -reach],
                (true, 0) => [turn, turn],
                (true, 1) => [Vec2::ZERO; 2],
                (true, _) => [-turn, -turn],
            };
            [pair[0], pair[0] + leaving, pair[1] + arriving, pair[1]]
        })
    }

    pub fn samples(&self) -> impl Iterator<Item = Vec2> {
        self.curves().flat_map(|[a, b, c, d]| {
            let steps = (a.distance(d) / 6.0).clamp(4.0, 200.0) as usize;
            (0..=steps).map(move |step| {
                let t = step as f32 / steps as f32;
                let (early, middle, late) = (a.lerp(b, t), b.lerp(c, t), c.lerp(d, t));
                early.lerp(middle, t).lerp(middle.lerp(late, t), t)
            })
        })
    }

    pub fn extent(&self) -> NodeBox {
        let corners = self.0.iter().map(|&at| NodeBox { at, size: Vec2::ZERO });
        corners.reduce(NodeBox::union).unwrap_or_default().grown(30.0)
    }
}
