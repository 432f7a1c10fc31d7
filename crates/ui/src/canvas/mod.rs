//! The patch canvas: boxes and wires, and the view of them.

mod draw;
mod face;
mod gesture;
mod live;
mod route;
mod viewport;

pub use gesture::PatchCanvas;
pub use live::{clock, direction_text, heard_positions, wired_sources};
pub use viewport::Viewport;

use crate::selection::Selection;
use document::Document;
use document::layout::NodeBox;
use glam::{Vec2, vec2};
use route::Route;
use std::cell::Cell;

/// The canvas as it is shown, which during a drag is ahead of the document.
#[derive(Default)]
pub struct Board {
    boxes: Vec<NodeBox>,
    /// One for each link.
    routes: Vec<Route>,
    /// Until there is one, the whole patch is fitted in.
    viewport: Option<Viewport>,
    size: Cell<Vec2>,
    /// Counts the changes to anything but the live values.
    revision: u64,
}

impl Board {
    /// The selected boxes are shown `dragged` from their places.
    pub fn show(&mut self, document: &Document, selection: &Selection, dragged: Vec2) {
        if dragged != Vec2::ZERO {
            self.hold_still();
        }
        let graph = document.graph();
        self.boxes = document.boxes().to_vec();
        let selected = selection.nodes().iter().filter_map(|name| graph.find(name));
        selected.for_each(|node| self.boxes[node].at += dragged.round());
        self.routes = graph.links.iter().map(|link| Route::new(link, &self.boxes)).collect();
        self.redraw();
    }

    pub fn moved(&self, document: &Document) -> Vec<(String, Vec2)> {
        let all = document.graph().nodes.iter().zip(self.boxes.iter().zip(document.boxes()));
        all.filter(|(_, (now, before))| now != before)
            .map(|(node, (now, _))| (node.text.name.clone(), now.at))
            .collect()
    }

    pub fn redraw(&mut self) {
        self.revision += 1;
    }

    pub fn look_through(&mut self, viewport: Option<Viewport>) {
        self.viewport = viewport;
        self.redraw();
    }

    /// Stops fitting the patch in, so that the view does not shift under the user's hand.
    pub fn hold_still(&mut self) {
        self.viewport = Some(self.viewport());
    }

    /// Fits the patch in if a selected box is out of sight.
    pub fn reveal(&mut self, document: &Document, selection: &Selection) {
        let visible = self.viewport().visible(self.size.get());
        let mut selected =
            selection.nodes().iter().filter_map(|name| document.graph().find(name)).map(|node| self.boxes[node]);
        if !selected.all(|node| visible.contains(node.at) && visible.contains(node.end())) {
            self.look_through(None);
        }
    }

    /// For a new box: an empty place in view if there is one.
    pub fn free_place(&self) -> Vec2 {
        let (visible, size) = (self.viewport().visible(self.size.get()), vec2(150.0, 130.0));
        let grid = (0..12).flat_map(|row| (0..24).map(move |column| vec2(column as f32 / 23.0, row as f32 / 11.0)));
        let places = grid.map(|share| NodeBox { at: visible.at + 12.0 + share * (visible.size - size - 24.0), size });
        let centre = NodeBox { at: visible.at + (visible.size - size) / 2.0, size };
        let free = places.filter(|place| self.is_free(place)).map(|place| place.at);
        free.min_by_key(|at| at.distance(centre.at) as i32).unwrap_or_else(|| self.free_below(centre))
    }

    pub fn free_below(&self, mut place: NodeBox) -> Vec2 {
        while !self.is_free(&place) {
            place.at.y += 20.0;
        }
        place.at
    }

    fn is_free(&self, place: &NodeBox) -> bool {
        !self.boxes.iter().any(|other| other.overlaps(&place.grown(16.0)))
    }

    fn viewport(&self) -> Viewport {
        self.viewport.unwrap_or_else(|| Viewport::fitting(&self.boxes, self.size.get()))
    }
}
