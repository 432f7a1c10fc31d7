//! The canvas as it is shown, which during a drag is ahead of the document.

use super::Viewport;
use super::route::{Route, Router};
use crate::selection::Selection;
use document::layout::NodeBox;
use document::{Document, Jack};
use glam::{Vec2, vec2};
use patch::graph::{End, Link};
use std::cell::Cell;
use std::collections::{HashMap, HashSet};

/// The level of the boxes that are dragged. Those that lie on each other have the levels below it.
pub(super) const LIFTED: u8 = 8;

#[derive(Default)]
pub struct Board {
    pub(super) boxes: Vec<NodeBox>,
    pub(super) levels: Vec<u8>,
    pub(super) is_selected: Vec<bool>,
    /// The nodes of each frame.
    pub(super) framed: Vec<Vec<usize>>,
    /// One for each link.
    pub(super) routes: Vec<Route>,
    routed: Vec<(End, End)>,
    pub(super) is_dragging: bool,
    /// The link that the dragged box would go into.
    pub(super) splice: Option<usize>,
    /// Until there is one, the whole patch is fitted in.
    viewport: Option<Viewport>,
    pub(super) size: Cell<Vec2>,
    /// On the screen, while it is over the canvas.
    pub(super) pointer: Cell<Option<Vec2>>,
    /// Counts the changes to anything but the live values and what is dragged.
    pub revision: u64,
}

impl Board {
    pub fn show(&mut self, document: &Document, selection: &Selection) {
        let graph = document.graph();
        let ends = Vec::from_iter(graph.links.iter().map(|link| (link.from, link.to)));
        if self.boxes != document.boxes() || self.routed != ends || self.is_dragging {
            (self.boxes, self.routed) = (document.boxes().to_vec(), ends);
            let mut router = Router::new(&self.boxes);
            self.routes = graph.links.iter().map(|link| router.route(link)).collect();
            self.levels = levels(&self.boxes);
        }
        let selected = HashSet::<&String>::from_iter(selection.nodes());
        self.is_selected = graph.nodes.iter().map(|node| selected.contains(&node.text.name)).collect();
        let index: HashMap<&String, usize> = graph.nodes.iter().map(|node| &node.text.name).zip(0..).collect();
        let indices = |names: &[String]| names.iter().filter_map(|name| index.get(name).copied()).collect();
        self.framed = graph.frames.iter().map(|frame| indices(&frame.nodes)).collect();
        (self.is_dragging, self.splice) = (false, None);
        self.redraw();
    }

    /// Shows the selected boxes this far from their places. Only their own wires are routed again.
    pub fn drag(&mut self, document: &Document, by: Vec2) {
        if !std::mem::replace(&mut self.is_dragging, true) {
            self.hold_still();
            self.redraw();
        }
        let (links, dragged) = (&document.graph().links, Vec::from_iter(self.selected()));
        dragged.iter().for_each(|&node| self.boxes[node].at = document.boxes()[node].at + by.round());
        let moved = Vec::from_iter((0..links.len()).filter(|&link| self.is_link_dragged(&links[link])));
        let mut router = Router::new(&self.boxes);
        moved.iter().for_each(|&link| self.routes[link] = router.route(&links[link]));
        self.splice = if let [only] = dragged[..] { self.wire_through(document, only) } else { None };
    }

    /// A wire that runs through a box and could take it.
    fn wire_through(&self, document: &Document, node: usize) -> Option<usize> {
        let (graph, inner) = (document.graph(), self.boxes[node].grown(-12.0));
        let is_in_a_chain = graph.links.iter().any(|link| link.from.node == node);
        let crosses = |route: &Route| route.extent().overlaps(&inner) && route.samples().any(|at| inner.contains(at));
        let distance = |link: &usize| self.routes[*link].distance_to(inner.middle()) as i32;
        let is_of_others = |link: &usize| !is_in_a_chain && graph.links[*link].to.node != node;
        let takes_it = |link: &usize| {
            let (from, to) = jacks(document, *link);
            document.inserting(&graph.nodes[node].text.name, (&from, &to)).is_some()
        };
        let crossing = (0..self.routes.len()).filter(is_of_others).filter(|&link| crosses(&self.routes[link]));
        crossing.filter(takes_it).min_by_key(distance)
    }

    pub fn spliced_wire(&self, document: &Document) -> Option<(Jack, Jack)> {
        self.splice.map(|link| jacks(document, link))
    }

    pub(super) fn is_dragged(&self, node: usize) -> bool {
        self.is_dragging && self.is_selected[node]
    }

    pub(super) fn is_link_dragged(&self, link: &Link) -> bool {
        self.is_dragged(link.from.node) || self.is_dragged(link.to.node)
    }

    pub(super) fn level(&self, node: usize) -> u8 {
        if self.is_dragged(node) { LIFTED } else { self.levels[node] }
    }

    pub fn selected(&self) -> impl Iterator<Item = usize> {
        (0..self.boxes.len()).filter(|&node| self.is_selected[node])
    }

    /// Round all the selected boxes.
    pub fn selected_area(&self) -> Option<NodeBox> {
        self.selected().map(|node| self.boxes[node]).reduce(NodeBox::union)
    }

    /// With their indices.
    pub(super) fn visible_boxes(&self) -> impl Iterator<Item = (usize, &NodeBox)> {
        let visible = self.visible().grown(10.0);
        self.boxes.iter().enumerate().filter(move |(_, shown)| shown.overlaps(&visible))
    }

    pub(super) fn visible(&self) -> NodeBox {
        self.viewport().visible(self.size.get())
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

    /// For when the canvas is about to shrink: what was all in view stays so.
    pub fn keep_in_view(&mut self) {
        let visible = self.visible();
        if self.boxes.iter().all(|shown| visible.contains(shown.middle())) {
            self.look_through(None);
        }
    }

    /// Pans no further than it must to have the selected boxes in sight.
    pub fn reveal(&mut self) {
        let (Some(wanted), viewport) = (self.selected_area(), self.viewport()) else { return };
        if !(self.visible().contains(wanted.at) && self.visible().contains(wanted.end())) {
            self.look_through(Some(viewport.panned_to(wanted.grown(12.0), self.size.get())));
        }
    }

    /// As [`reveal`](Self::reveal), and near enough to be read.
    pub fn zoom_to_selected(&mut self) {
        if let Some(wanted) = self.selected_area().filter(|_| self.viewport().zoom < 0.7) {
            self.look_through(Some(Viewport { offset: (self.size.get() / 2.0 - wanted.middle()).round(), zoom: 1.0 }));
        }
        self.reveal();
    }

    /// For a new box: an empty place in view if there is one.
    pub fn free_place(&self) -> Vec2 {
        let (visible, size) = (self.visible(), vec2(150.0, 130.0));
        let grid = (0..12).flat_map(|row| (0..24).map(move |column| vec2(column as f32 / 23.0, row as f32 / 11.0)));
        let places = grid.map(|share| NodeBox { at: visible.at + 12.0 + share * (visible.size - size - 24.0), size });
        let centre = NodeBox { at: visible.at + (visible.size - size) / 2.0, size };
        let free = places.filter(|place| self.is_free(place)).map(|place| place.at);
        free.min_by_key(|at| at.distance(centre.at) as i32).unwrap_or_else(|| self.free_below(centre))
    }

    /// On the canvas.
    pub fn pointer(&self) -> Option<Vec2> {
        self.pointer.get().map(|at| self.viewport().canvas(at))
    }

    /// Where the pointer is, if no box is there.
    pub fn free_place_at_pointer(&self) -> Option<Vec2> {
        self.pointer().filter(|&at| self.is_free(&NodeBox { at, size: Vec2::ONE }))
    }

    pub fn free_below(&self, mut place: NodeBox) -> Vec2 {
        while let Some(other) = self.boxes.iter().find(|other| other.overlaps(&place.grown(16.0))) {
            // Far from the origin, a float takes larger steps.
            place.at.y = (other.end().y + 20.0).max(place.at.y + 1e-3 * place.at.y.abs());
        }
        place.at
    }

    fn is_free(&self, place: &NodeBox) -> bool {
        !self.boxes.iter().any(|other| other.overlaps(&place.grown(16.0)))
    }

    pub(super) fn viewport(&self) -> Viewport {
        self.viewport.unwrap_or_else(|| {
            let frames = (0..self.framed.len()).filter_map(|frame| self.frame(frame));
            Viewport::fitting(&Vec::from_iter(self.boxes.iter().copied().chain(frames)), self.size.get())
        })
    }
}

pub(super) fn jacks(document: &Document, link: usize) -> (Jack, Jack) {
    let (graph, link) = (document.graph(), &document.graph().links[link]);
    (Jack::outlet(graph, link.from), Jack::inlet(graph, link.to))
}

/// Each box is a level below the later ones that it overlaps, as far as there are levels.
fn levels(boxes: &[NodeBox]) -> Vec<u8> {
    let mut levels = vec![LIFTED - 1; boxes.len()];
    for node in (0..boxes.len()).rev() {
        let above = (node + 1..boxes.len()).filter(|&later| boxes[later].overlaps(&boxes[node]));
        levels[node] = above.map(|later| levels[later].saturating_sub(1)).min().unwrap_or(levels[node]);
    }
    levels
}
