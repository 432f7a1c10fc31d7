//! Where each item of a panel is.

use crate::app::App;
use document::Jack;
use document::layout::NodeBox;
use glam::{Vec2, vec2};
use node::ParamType;
use patch::{PanelItem, Shown};

/// Places and sizes keep to this, and it is the room between items.
pub const GRID: f32 = 10.0;
pub const SMALLEST: Vec2 = vec2(60.0, 30.0);
const COLUMN: f32 = 300.0;

fn usual_size(app: &App, item: &PanelItem) -> Vec2 {
    let rows = |letters: usize, in_a_row: usize| letters.div_ceil(in_a_row).max(1) as f32;
    let height = match &item.shows {
        Shown::Control { node, param } => match app.control(&Jack::new(node, param)) {
            Some(control) if control.position().is_some() => 110.0,
            Some(control) if let ParamType::Choice(choices) = control.spec.param_type => {
                30.0 + 30.0 * rows(choices.iter().map(|(name, _)| name.len() + 4).sum(), 34)
            }
            _ => 60.0,
        },
        Shown::Meter { .. } => 60.0,
        Shown::Scope { .. } => 220.0,
        // With room for it, it is the main thing to play.
        Shown::Space if app.panel.is_alone && item.at.is_none() => return vec2(2.0 * COLUMN + GRID, 500.0),
        Shown::Space => 290.0,
        Shown::Presets => {
            90.0 + 30.0 * rows(app.document.graph().presets.iter().map(|one| one.name.len() + 4).sum(), 34)
        }
        Shown::Text(text) => {
            20.0 + 20.0 * text.lines().map(|line| rows(line.chars().count(), 38)).sum::<f32>().max(1.0)
        }
    };
    vec2(COLUMN, height)
}

pub fn places(app: &App) -> Vec<NodeBox> {
    let size = |item: &PanelItem| item.size.map_or_else(|| usual_size(app, item), Vec2::from).max(SMALLEST);
    let wanted = Vec::from_iter(app.document.graph().panel.iter().map(|item| (item.at.map(Vec2::from), size(item))));
    flow(&wanted, app.panel.width.get())
}

/// An item with no place takes the highest that is free, and then the leftmost, but none above the item before it.
fn flow(wanted: &[(Option<Vec2>, Vec2)], width: f32) -> Vec<NodeBox> {
    let mut taken = Vec::from_iter(wanted.iter().filter_map(|&(at, size)| Some(NodeBox { at: at?, size })));
    let mut top = 0.0;
    let place = |&(at, size): &(Option<Vec2>, Vec2)| {
        if let Some(at) = at {
            return NodeBox { at, size };
        }
        let beside = taken.iter().flat_map(|other| {
            let after = other.end() + GRID;
            [vec2(after.x, other.at.y), vec2(other.at.x, after.y), vec2(GRID, after.y)]
        });
        let mut corners = Vec::from_iter(beside.chain([Vec2::splat(GRID)]).filter(|at| at.y >= top));
        corners.sort_by_key(|at| (at.y as i32, at.x as i32));
        let fits = |place: &NodeBox| {
            (place.at.x == GRID || place.end().x <= width) && !taken.iter().any(|other| other.overlaps(place))
        };
        let found =
            corners.into_iter().map(|at| NodeBox { at, size }).find(fits).unwrap_or(NodeBox { at: Vec2::ZERO, size });
        top = found.at.y;
        taken.push(found);
        found
    };
    wanted.iter().map(place).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_with_no_place_fill_rows_round_those_that_have_one() {
        let (size, fixed) = (vec2(100.0, 50.0), vec2(120.0, 10.0));
        let places = flow(&[(None, size), (None, size), (Some(fixed), size), (None, size)], 350.0);
        let corners = Vec::from_iter(places.iter().map(|place| place.at));
        assert_eq!(corners, [vec2(10.0, 10.0), vec2(230.0, 10.0), fixed, vec2(10.0, 70.0)]);
    }
}
