//! How the window is divided: the canvas and what opens beside it, above a row of three.

use iced::Size;
use iced::widget::pane_grid::{self, Axis, Configuration, Edge, Node};

pub const CANVAS_SHARE: f32 = 0.64;
pub const LOWER_ROW: [Pane; 3] = [Pane::Space, Pane::Plots, Pane::Inspector];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pane {
    Canvas,
    Timeline,
    Code,
    Help,
    Panel,
    Space,
    Plots,
    Inspector,
}

pub struct Panes(pub pane_grid::State<Pane>);

impl Default for Panes {
    fn default() -> Self {
        let split = |axis, ratio, a, b| Configuration::Split { axis, ratio, a: Box::new(a), b: Box::new(b) };
        let [space, plots, inspector] = LOWER_ROW.map(Configuration::Pane);
        let below = split(Axis::Vertical, 0.35, space, split(Axis::Vertical, 0.48, plots, inspector));
        let all = split(Axis::Horizontal, CANVAS_SHARE, Configuration::Pane(Pane::Canvas), below);
        Self(pane_grid::State::with_configuration(all))
    }
}

impl Panes {
    pub fn shows(&self, pane: Pane) -> bool {
        self.place_of(pane).is_some()
    }

    pub fn count_beside_canvas(&self) -> usize {
        self.0.iter().filter(|(_, pane)| !LOWER_ROW.contains(pane)).count() - 1
    }

    pub fn show(&mut self, pane: Pane, is_wanted: bool) {
        match self.place_of(pane) {
            Some(place) if !is_wanted => _ = self.0.close(place),
            None if is_wanted => _ = self.open(pane),
            _ => {}
        }
    }

    /// Moves the border between the canvas and the lower row.
    pub fn grow_canvas(&mut self, by: f32) {
        if let Node::Split { id, axis: Axis::Horizontal, ratio, .. } = *self.0.layout() {
            self.0.resize(id, (ratio + by).clamp(0.2, 0.85));
        }
    }

    pub fn toggle_lower_row(&mut self) {
        let is_wanted = !LOWER_ROW.iter().any(|pane| self.shows(*pane));
        LOWER_ROW.into_iter().for_each(|pane| self.show(pane, is_wanted));
    }

    pub fn at(&self, place: pane_grid::Pane) -> Pane {
        self.0.get(place).copied().unwrap_or(Pane::Canvas)
    }

    fn place_of(&self, wanted: Pane) -> Option<pane_grid::Pane> {
        self.0.iter().find(|(_, pane)| **pane == wanted).map(|(place, _)| *place)
    }

    fn open(&mut self, pane: Pane) -> Option<()> {
        let Some(rank) = LOWER_ROW.iter().position(|lower| *lower == pane) else {
            let regions = self.0.layout().pane_regions(0.0, 0.0, Size::new(1000.0, 1000.0));
            let upper = regions.into_iter().filter(|(_, region)| region.y == 0.0);
            let (widest, _) = upper.max_by_key(|(_, region)| (region.width as i32, region.x as i32))?;
            return self.0.split(Axis::Vertical, widest, pane).map(drop);
        };
        let (before, after) = LOWER_ROW.split_at(rank);
        if let Some(left) = before.iter().rev().find_map(|other| self.place_of(*other)) {
            self.0.split(Axis::Vertical, left, pane)?;
        } else if let Some(right) = after.iter().find_map(|other| self.place_of(*other)) {
            let (new, _) = self.0.split(Axis::Vertical, right, pane)?;
            self.0.swap(new, right);
        } else {
            let (new, _) = self.0.split(Axis::Horizontal, self.place_of(Pane::Canvas)?, pane)?;
            self.0.move_to_edge(new, Edge::Bottom);
            let root = *self.0.layout().splits().next()?;
            self.0.resize(root, CANVAS_SHARE);
        }
        let Node::Split { b: lower_row, .. } = self.0.layout().clone() else { return None };
        self.share_evenly(&lower_row);
        Some(())
    }

    /// Gives the number of panes in this part.
    fn share_evenly(&mut self, part: &Node) -> usize {
        let Node::Split { id, a, b, .. } = part else { return 1 };
        let (left, right) = (self.share_evenly(a), self.share_evenly(b));
        self.0.resize(*id, left as f32 / (left + right) as f32);
        left + right
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_row_comes_back_in_its_order_below_everything_else() {
        for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0], [2, 0, 1]] {
            let mut panes = Panes::default();
            LOWER_ROW.iter().for_each(|pane| panes.show(*pane, false));
            panes.show(Pane::Code, true);
            order.iter().for_each(|rank| panes.show(LOWER_ROW[*rank], true));
            let regions = panes.0.layout().pane_regions(0.0, 0.0, Size::new(1000.0, 1000.0));
            let lower = LOWER_ROW.map(|pane| regions[&panes.place_of(pane).unwrap()]);
            assert!(lower.is_sorted_by_key(|region| region.x as i32) && lower.iter().all(|region| region.y == 640.0));
            assert!(lower.iter().all(|region| (region.width - 333.3).abs() < 1.0));
        }
    }
}
