//! The small things in the 3D view that turn a source or move a wall.

use crate::app::App;
use crate::scene::Source;
use dsp::Vec3;

/// A wall comes no nearer to the origin than this, so that the room is never too small or beside it.
const NEAREST_WALL: f64 = 0.5;
const FARTHEST_WALL: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wall {
    pub axis: usize,
    /// 0 for the back, the right or the floor, and 1 for the wall opposite.
    side: usize,
}

impl Wall {
    /// Each wall's handle is on its edge with the floor, and the ceiling's is above the front wall's.
    pub fn handles([low, high]: [Vec3; 2]) -> [(Self, Vec3); 5] {
        [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1)].map(|(axis, side)| {
            let mut at =
                if axis == 2 { high.with_y(0.75 * high.y + 0.25 * low.y) } else { low.midpoint(high).with_z(low.z) };
            at[axis] = [low, high][side][axis];
            (Self { axis, side }, at)
        })
    }

    /// The room's corners when the handle is there.
    pub fn moved(self, mut corners: [Vec3; 2], handle: Vec3) -> [Vec3; 2] {
        let sign = [-1.0, 1.0][self.side];
        corners[self.side][self.axis] =
            sign * ((10.0 * sign * handle[self.axis]).round() / 10.0).clamp(NEAREST_WALL, FARTHEST_WALL);
        corners
    }
}

/// The tip of the arrow that shows which way a source faces, if that matters or the source is selected.
pub fn nose(app: &App, source: &Source) -> Option<Vec3> {
    let is_selected =
        |node: &str| app.name_here(node).is_some_and(|name| app.selection.nodes().iter().any(|one| one == name));
    let body =
        source.body.as_ref().filter(|body| body.centre.is_some() && (body.is_directed || is_selected(&body.node)))?;
    Some(source.at + body.facing * 0.2 * app.eye.span())
}
