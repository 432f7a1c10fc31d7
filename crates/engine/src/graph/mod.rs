//! A patch with its kinds looked up, its values checked and its wires tied to ports. No node is built yet.

mod links;
mod loops;
mod values;

pub(crate) use loops::{Order, sort};
pub(crate) use values::default_value;

use crate::diagnostic::{Diagnostic, Place, suggestion};
use crate::node::{Kind, Port, Ports, Registry, Value, WireType};
use crate::patch::{NodeText, Patch};
use std::path::PathBuf;
use std::sync::Arc;

/// As much of a patch as makes sense, with what was wrong in the rest.
pub struct Graph {
    pub nodes: Vec<GraphNode>,
    pub links: Vec<Link>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that the patch names for reading, whether it is there or not.
    pub files: Vec<PathBuf>,
}

pub struct GraphNode {
    pub text: NodeText,
    pub kind: Option<Arc<Kind>>,
    /// One for each parameter, unless the node has a mistake.
    pub values: Option<Vec<Value>>,
    /// A port of any type has here the type of what is wired to its node.
    pub ports: Ports,
    /// Whether a wire that was meant for this node has a mistake, so that what it is fed is not known.
    pub(crate) miswired: bool,
    /// Whether nothing is wired to its ports of any type, which are then taken for audio.
    pub is_untyped: bool,
}

/// A node and one of its ports, by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct End {
    pub node: usize,
    pub port: usize,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub from: End,
    pub to: End,
    /// The index of the chain in the patch's wires, and of the arrow in the chain.
    pub written: (usize, usize),
    pub place: Place,
}

impl Graph {
    pub fn new(patch: &Patch, registry: &Registry) -> Self {
        let diagnostics = patch.diagnostics.clone();
        let mut graph = Self { nodes: Vec::new(), links: Vec::new(), diagnostics, files: Vec::new() };
        for text in &patch.nodes {
            graph.add_node(text, registry);
        }
        links::connect(&mut graph, patch);
        graph
    }

    fn add_node(&mut self, text: &NodeText, registry: &Registry) {
        let (kind, mut mistakes) = (registry.get(text.kind.text()).cloned(), Vec::new());
        let values = kind.as_ref().and_then(|kind| values::check(kind, text, &mut self.files, &mut mistakes));
        let ports = match (&kind, &values) {
            (Some(kind), Some(values)) => kind.ports_with(values),
            (Some(kind), None) => kind.usual_ports(),
            (None, _) => {
                let typed = text.kind.text();
                let fix = suggestion(typed, registry.kinds().iter().map(|kind| kind.name));
                let error = text.kind.error(format!("there is no kind of node called `{typed}`"));
                mistakes.push(error.fix(fix.unwrap_or_else(|| "`earpatch nodes` lists them".into())));
                Ports::default()
            }
        };
        self.diagnostics.extend(mistakes.into_iter().map(|mistake| mistake.on_node(&text.name)));
        self.nodes.push(GraphNode { text: text.clone(), kind, values, ports, miswired: false, is_untyped: false });
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.text.name == name)
    }

    pub fn outlet(&self, end: End) -> &Port {
        &self.nodes[end.node].ports.outlets[end.port]
    }

    pub fn inlet(&self, end: End) -> &Port {
        &self.nodes[end.node].ports.inlets[end.port]
    }

    /// Whether a wire between these two would be of a type that both take.
    pub fn would_fit(&self, from: End, to: End) -> bool {
        let takes_any = self.nodes[to.node].is_untyped && self.inlet(to).param.is_none();
        self.outlet(from).wire == self.inlet(to).wire || takes_any
    }

    /// The wires into an inlet.
    pub fn feeding(&self, inlet: End) -> impl Iterator<Item = &Link> {
        self.links.iter().filter(move |link| link.to == inlet)
    }
}

impl GraphNode {
    pub fn inlet_index(&self, name: &str) -> Option<usize> {
        self.ports.inlets.iter().position(|port| port.name == name)
    }

    fn settle_any_type(&mut self, wire: WireType) {
        let ports = self.ports.inlets.iter_mut().chain(&mut self.ports.outlets);
        ports.filter(|port| port.wire == WireType::Any).for_each(|port| port.wire = wire);
    }
}
