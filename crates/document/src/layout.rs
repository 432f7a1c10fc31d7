//! A place for each box that the patch gives none.

pub use crate::node_box::*;

use glam::{Vec2, vec2};
use node::{Face, WireType};
use patch::graph::{Graph, Link};

/// Between columns there is room for a wire's label.
const GAP: Vec2 = vec2(44.0, 20.0);
const MARGIN: f32 = 20.0;
/// What the canvas shows at actual size in a small window.
const ROOM: Vec2 = vec2(1280.0, 425.0);

/// A box for each node: where `known` says, or else where the flow from left to right puts it.
pub fn arrange(graph: &Graph, known: impl Fn(&str) -> Option<Vec2>) -> Vec<NodeBox> {
    let mut boxes: Vec<NodeBox> = graph.nodes.iter().map(NodeBox::of).collect();
    let places: Vec<Option<Vec2>> = graph.nodes.iter().map(|node| known(&node.text.name)).collect();
    if places.contains(&None) {
        flow(graph, &mut boxes);
    }
    boxes.iter_mut().zip(&places).for_each(|(node, place)| node.at = place.unwrap_or(node.at));
    if places.iter().any(Option::is_some) {
        let mut taken: Vec<NodeBox> = boxes.iter().zip(&places).filter_map(|(node, at)| at.map(|_| *node)).collect();
        for (node, _) in boxes.iter_mut().zip(&places).filter(|(_, place)| place.is_none()) {
            while let Some(other) = taken.iter().find(|other| other.overlaps(&node.grown(GAP.y / 2.0))) {
                node.at.y = other.end().y + GAP.y;
            }
            taken.push(*node);
        }
    }
    boxes
}

fn flow(graph: &Graph, boxes: &mut [NodeBox]) {
    let mut links_of = vec![Vec::new(); boxes.len()];
    graph.links.iter().for_each(|link| [link.from, link.to].iter().for_each(|end| links_of[end.node].push(link)));
    // A tall column is shared among its neighbours if the patch can then be shown clearly larger.
    let zoom = |columns: &[Vec<usize>]| {
        let width: f32 = columns.iter().map(|column| width_of(column, boxes)).sum();
        let height = columns.iter().map(|column| height_of(column, boxes)).fold(0.0, f32::max);
        (ROOM / vec2(width, height)).min_element().min(1.0)
    };
    let limits = [f32::MAX, 3000.0, 2000.0, 1400.0, 1000.0, 700.0, 560.0, 470.0, 440.0, 400.0, 350.0];
    let layouts = [true, false]
        .into_iter()
        .flat_map(|follows_chains| limits.map(|limit| columns(graph, &links_of, boxes, limit, follows_chains)));
    let columns =
        layouts.reduce(|best, next| if zoom(&next) > 1.05 * zoom(&best) { next } else { best }).unwrap_or_default();
    let mut x = MARGIN;
    for column in &columns {
        column.iter().for_each(|&node| boxes[node].at.x = x);
        x += width_of(column, boxes);
    }
    // The canvas is wide and low, so no column may reach beyond the tallest.
    let floor = MARGIN + columns.iter().map(|column| height_of(column, boxes)).fold(0.0, f32::max);
    // From the output backward, each column is lined up with what it feeds.
    for column in columns.iter().rev() {
        let level = |node: usize| level_with_successors(graph, node, &links_of[node], boxes);
        let mut wanted: Vec<(usize, Option<f32>)> = column.iter().map(|&node| (node, level(node))).collect();
        wanted.sort_by(|a, b| a.1.unwrap_or(f32::MAX).total_cmp(&b.1.unwrap_or(f32::MAX)));
        stack(&wanted, floor, boxes);
    }
}

/// Fills columns from the right, each up to `limit` high, so that a node is as near as can be to what it feeds.
/// Following each chain to its start before taking up another is easier to read, but can need more columns.
fn columns(
    graph: &Graph,
    links_of: &[Vec<&Link>],
    boxes: &[NodeBox],
    limit: f32,
    follows_chains: bool,
) -> Vec<Vec<usize>> {
    let mut waiting = graph.running_order();
    let mut rank = vec![0; waiting.len()];
    waiting.iter().enumerate().for_each(|(position, &node)| rank[node] = position);
    let rank = &rank;
    let onward = |node: usize| links_of[node].iter().map(|link| link.to.node).filter(move |&to| rank[to] > rank[node]);
    let mut depth = vec![0; waiting.len()];
    waiting.iter().for_each(|&node| onward(node).for_each(|to| depth[to] = depth[to].max(depth[node] + 1)));

    let (mut columns, mut column_of) = (Vec::new(), vec![None; waiting.len()]);
    let mut comments: Vec<usize> = waiting.extract_if(.., |node| face_of(&graph.nodes[*node]) == Face::Words).collect();
    comments.sort_unstable();
    while !waiting.is_empty() {
        let just_fed = |node: usize| onward(node).map(|to| column_of[to]).max().filter(|_| follows_chains);
        // Then go those with the longest chain still to their left.
        waiting.sort_by_key(|&node| (std::cmp::Reverse((just_fed(node), depth[node])), node));
        let mut height = 0.0;
        let fits = |&mut node: &mut usize| {
            let more = height_of(&[node], boxes);
            let fits = (height == 0.0 || height + more <= limit) && onward(node).all(|to| column_of[to].is_some());
            height += if fits { more } else { 0.0 };
            fits
        };
        let column: Vec<usize> = waiting.extract_if(.., fits).collect();
        column.iter().for_each(|&node| column_of[node] = Some(columns.len()));
        columns.push(column);
    }
    // They are read first, so they go on the left.
    columns.extend((!comments.is_empty()).then_some(comments));
    columns.reverse();
    columns
}

fn height_of(column: &[usize], boxes: &[NodeBox]) -> f32 {
    column.iter().map(|&node| boxes[node].size.y + GAP.y).sum()
}

fn width_of(column: &[usize], boxes: &[NodeBox]) -> f32 {
    column.iter().map(|&node| boxes[node].size.x + GAP.x).fold(0.0, f32::max)
}

/// The height at which a node's wires run level. The sound's path counts most, so that it reads as a line.
fn level_with_successors(graph: &Graph, node: usize, links: &[&Link], boxes: &[NodeBox]) -> Option<f32> {
    let onward = links.iter().filter(|link| link.from.node == node && boxes[link.to.node].at.x > boxes[node].at.x);
    let (sum, weights) = onward.fold((0.0, 0.0), |(sum, weights), link| {
        let weight = if graph.outlet(link.from).wire == WireType::Audio { 100.0 } else { 1.0 };
        let below_top = boxes[node].outlet(link.from.port).y - boxes[node].at.y;
        let height = boxes[link.to.node].inlet(link.to.port).y - below_top;
        (sum + weight * height, weights + weight)
    });
    (weights > 0.0).then(|| sum / weights)
}

/// Puts boxes one below another above `floor`, each as near to its wanted height as that allows.
fn stack(wanted: &[(usize, Option<f32>)], floor: f32, boxes: &mut [NodeBox]) {
    let mut free = MARGIN;
    for &(node, height) in wanted {
        boxes[node].at.y = height.unwrap_or(free).max(free).round();
        free = boxes[node].end().y + GAP.y;
    }
    wanted.iter().rev().fold(floor, |floor, &(node, _)| {
        boxes[node].at.y = boxes[node].at.y.min(floor - GAP.y - boxes[node].size.y);
        boxes[node].at.y
    });
}
