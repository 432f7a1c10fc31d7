//! The way that a wire takes, round the boxes that lie between its ends.

use document::layout::NodeBox;
use glam::{Vec2, vec2};
use patch::graph::{End, Link};

const CLEARANCE: f32 = 10.0;
/// Between wires that run side by side.
const LANE: f32 = 7.0;
/// Beyond this many, wires share lanes rather than stray further.
const MOST_LANES: usize = 12;

/// Points that the wire passes level, from its outlet to its inlet.
pub struct Route(Vec<Vec2>);

/// Routes wires one after another, each clear of the level stretches of those before it.
pub struct Router<'a> {
    boxes: &'a [NodeBox],
    /// Each stretch's outlet, its height, and its left and right ends.
    stretches: Vec<(End, f32, [f32; 2])>,
}

impl<'a> Router<'a> {
    pub fn new(boxes: &'a [NodeBox]) -> Self {
        Self { boxes, stretches: Vec::new() }
    }

    pub fn route(&mut self, link: &Link) -> Route {
        let (source, target) = (self.boxes[link.from.node], self.boxes[link.to.node]);
        let (from, to) = (source.outlet(link.from.port), target.inlet(link.to.port));
        if to.x < from.x + CLEARANCE {
            // A wire that goes back runs between the two boxes if it can, and else below both.
            let (upper, lower) = if source.at.y < target.at.y { (source, target) } else { (target, source) };
            let has_gap = upper.end().y + 2.0 * CLEARANCE < lower.at.y;
            let y = if has_gap { upper.end().y } else { upper.end().y.max(lower.end().y) } + CLEARANCE;
            let y = self.take_lane(link.from, y, LANE, [to.x, from.x]);
            return Route(vec![from, vec2(from.x, y), vec2(to.x, y), to]);
        }
        let mut between: Vec<NodeBox> =
            self.boxes.iter().filter(|one| one.at.x > from.x && one.end().x < to.x).copied().collect();
        between.sort_by(|a, b| a.at.x.total_cmp(&b.at.x));
        let mut points = vec![from];
        for obstacle in between {
            let (last, kept_clear) = (points[points.len() - 1], obstacle.grown(3.0));
            let is_in_the_way = obstacle.at.x >= last.x
                && NodeBox::around(last, to).grown(1.0).overlaps(&kept_clear)
                && Route::direct(last, to).samples().any(|at| kept_clear.contains(at));
            if is_in_the_way {
                let detour = |y: f32| (y - last.y).abs() + (y - to.y).abs();
                let (below, above) = (obstacle.end().y + CLEARANCE, obstacle.at.y - CLEARANCE);
                let (y, step) = if detour(below) <= detour(above) { (below, LANE) } else { (above, -LANE) };
                let y = self.take_lane(link.from, y, step, [obstacle.at.x, obstacle.end().x]);
                points.extend([vec2(obstacle.at.x, y), vec2(obstacle.end().x, y)]);
            }
        }
        points.push(to);
        Route(points)
    }

    /// The first free height from `y` on. Wires from one outlet carry the same, so they may share one.
    fn take_lane(&mut self, outlet: End, y: f32, step: f32, [left, right]: [f32; 2]) -> f32 {
        let is_free = |y: &f32| {
            let mut others = self.stretches.iter().filter(|(other, ..)| *other != outlet);
            others.all(|(_, taken, ends)| (taken - y).abs() >= LANE - 0.5 || ends[1] < left || right < ends[0])
        };
        let y = (0..MOST_LANES).map(|lane| y + step * lane as f32).find(is_free).unwrap_or(y);
        self.stretches.push((outlet, y, [left, right]));
        y
    }
}

impl Route {
    pub fn direct(from: Vec2, to: Vec2) -> Self {
        Self(vec![from, to])
    }

    pub fn distance_to(&self, point: Vec2) -> f32 {
        self.samples().map(|on| on.distance(point)).fold(f32::MAX, f32::min)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wires_from_different_outlets_pass_a_box_apart_from_it_and_from_each_other() {
        let text = r#"Patch(nodes: {"a": UnpackPose(), "wall": Gain(), "b": PackPose()},
            wires: ["a.yaw -> b.yaw", "a.pitch -> b.pitch", "a.roll -> b.roll"])"#;
        let patch = patch::Patch::parse(patch::Source::new("", text, Default::default()));
        let links = patch::graph::Graph::new(&patch, &nodes::registry()).links;
        let boxes = [0.0, 200.0, 400.0].map(|x| NodeBox { at: vec2(x, 0.0), size: vec2(124.0, 300.0) });
        let mut router = Router::new(&boxes);
        let routes = Vec::from_iter(links.iter().map(|link| router.route(link)));
        assert!(routes.len() == 3 && routes.iter().all(|route| route.samples().all(|at| !boxes[1].contains(at))));
        for (index, route) in routes.iter().enumerate() {
            let halfway = route.samples().find(|at| at.x > 260.0).unwrap();
            assert!(routes[..index].iter().all(|other| other.distance_to(halfway) > 6.0));
        }
    }
}
