//! What is at a point of the canvas, and where a wire would end.

use super::{DETAIL, Diagram, face};
use document::Jack;
use document::layout::rows_of;
use glam::Vec2;
use patch::graph::End;

#[derive(Clone, Copy, PartialEq)]
pub enum Socket {
    Inlet(End),
    Outlet(End),
    /// The inlet that this node would grow.
    Spare(usize),
}

impl Socket {
    pub fn node(self) -> usize {
        match self {
            Self::Inlet(End { node, .. }) | Self::Outlet(End { node, .. }) | Self::Spare(node) => node,
        }
    }
}

#[derive(Clone, PartialEq)]
pub enum Target {
    Socket(Socket),
    Node(usize),
    Face(usize),
    Value(usize, Jack),
    Link(usize),
    /// Its title.
    Frame(usize),
}

impl Diagram<'_> {
    pub(super) fn sockets(self, node: usize) -> Vec<Socket> {
        let Some(shown) = self.graph.nodes.get(node) else { return Vec::new() };
        let inlets = (0..shown.ports.inlets.len()).map(|port| Socket::Inlet(End { node, port }));
        let outlets = (0..shown.ports.outlets.len()).map(|port| Socket::Outlet(End { node, port }));
        inlets.chain(outlets).chain(shown.spare_inlet().map(|_| Socket::Spare(node))).collect()
    }

    fn sockets_near(self, at: Vec2, reach: f32) -> impl Iterator<Item = Socket> {
        let near = self.board.boxes.iter().enumerate().rev().filter(move |(_, shown)| shown.grown(reach).contains(at));
        near.flat_map(move |(node, _)| self.sockets(node))
    }

    pub(super) fn place_of(self, socket: Socket) -> Vec2 {
        let shown = self.board.boxes[socket.node()];
        match socket {
            Socket::Inlet(end) => shown.inlet(end.port),
            Socket::Outlet(end) => shown.outlet(end.port),
            Socket::Spare(node) => shown.inlet(self.graph.nodes[node].ports.inlets.len()),
        }
    }

    /// A spare inlet is like the last one.
    pub(super) fn end_of(self, socket: Socket) -> End {
        match socket {
            Socket::Inlet(end) | Socket::Outlet(end) => end,
            Socket::Spare(node) => End { node, port: self.graph.nodes[node].ports.inlets.len() - 1 },
        }
    }

    pub(super) fn jack_of(self, socket: Socket) -> Option<Jack> {
        Some(match socket {
            Socket::Inlet(end) => Jack::inlet(self.graph, end),
            Socket::Outlet(end) => Jack::outlet(self.graph, end),
            Socket::Spare(node) => Jack::new(&self.graph.nodes[node].text.name, &self.graph.nodes[node].spare_inlet()?),
        })
    }

    /// The outlet and the inlet, if a wire between these two would fit.
    pub(super) fn joined(self, a: Socket, b: Socket) -> Option<[Socket; 2]> {
        let [from, to] = match (a, b) {
            (Socket::Outlet(_), Socket::Outlet(_)) => return None,
            (Socket::Outlet(_), _) => [a, b],
            (_, Socket::Outlet(_)) => [b, a],
            _ => return None,
        };
        (a.node() != b.node() && self.graph.would_fit(self.end_of(from), self.end_of(to))).then_some([from, to])
    }

    /// Where a wire that is let go here would end: at a fitting port nearby, or at the nearest of the box below.
    /// Within a box that grows inlets, it takes one that has no wire.
    pub(super) fn landing(self, start: Socket, at: Vec2) -> Option<Socket> {
        let reach = 18.0 / self.board.viewport().zoom.min(1.0);
        let distance = |socket: Socket| self.place_of(socket).distance(at);
        let is_near = |&socket: &Socket| distance(socket) < reach || self.board.boxes[socket.node()].contains(at);
        let is_passed_over = |socket: Socket| match socket {
            _ if distance(socket) < reach => 0,
            Socket::Inlet(end) if self.graph.nodes[end.node].spare_inlet().is_some() => {
                2 * self.graph.feeding(end).count().min(1)
            }
            Socket::Spare(_) => 1,
            _ => 0,
        };
        let fitting = self.sockets_near(at, reach).filter(is_near).filter(|&end| self.joined(start, end).is_some());
        fitting.min_by_key(|&socket| (is_passed_over(socket), distance(socket) as i32))
    }

    pub(super) fn target(self, at: Vec2) -> Option<Target> {
        let (board, zoom) = (self.board, self.board.viewport().zoom);
        let node = board.boxes.iter().rposition(|node| node.contains(at));
        let is_touched = |socket: &Socket| {
            zoom > 0.3 && self.place_of(*socket).distance(at) < 9.5 && node.is_none_or(|top| socket.node() >= top)
        };
        let link = || {
            let near = board.routes.iter().enumerate().filter(|(_, route)| route.extent().contains(at));
            let distances = near.map(|(index, route)| (route.distance_to(at), index));
            distances.filter(|(distance, _)| *distance < 7.0 / zoom.min(1.0)).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let is_on_title = |frame: &usize| board.frame_title(*frame).is_some_and(|title| title.contains(at));
        let socket = self.sockets_near(at, 10.0).find(is_touched).map(Target::Socket);
        socket
            .or_else(|| node.map(|node| self.part_of(node, at)))
            .or_else(|| link().map(|(_, link)| Target::Link(link)))
            .or_else(|| (0..board.framed.len()).rfind(is_on_title).map(Target::Frame))
    }

    fn part_of(self, index: usize, at: Vec2) -> Target {
        let (node, shown) = (&self.graph.nodes[index], self.board.boxes[index]);
        if face::can_be_touched(node) && shown.face().grown(6.0).contains(at) {
            return Target::Face(index);
        }
        let has_values = self.board.viewport().zoom >= DETAIL && !node.is_collapsed;
        let mut rows = rows_of(node).into_iter().enumerate().filter(|(_, row)| has_values && row.value_letters > 0);
        let row = rows.find(|(row, one)| shown.value(node, *row, one.value_letters).grown(1.5).contains(at));
        row.map_or(Target::Node(index), |(_, row)| Target::Value(index, Jack::new(&node.text.name, row.name)))
    }
}
