//! A patch with its kinds looked up, its values checked and its wires tied to ports. No node is built yet.

mod flatten;
mod links;
mod loops;
mod marks;
mod paths;
mod resting;
mod subpatch;
mod values;

pub use flatten::Aliases;
pub use paths::to_write;
pub use subpatch::Inside;

pub use loops::{Order, sort};
pub use values::{check_one, default_value, read_value};

use crate::limits::MOST_MISTAKES_TOLD;
use crate::{Diagnostic, Frame, NodeText, PanelItem, Patch, Place, Preset, Registry};
use node::host::Kind;
use node::{Face, ParamSpec, ParamType, Port, Ports, Role, Value, WireType, suggestion};
use platform::FilePath;
use std::sync::Arc;
use subpatch::Nest;

/// As much of a patch as makes sense, with what was wrong in the rest.
#[derive(Clone, Default)]
pub struct Graph {
    pub nodes: Vec<GraphNode>,
    pub links: Vec<Link>,
    pub frames: Vec<Frame>,
    pub panel: Vec<PanelItem>,
    pub presets: Vec<Preset>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that the patch names for reading, whether it is there or not.
    pub files: Vec<FilePath>,
    /// Empty until it is [flattened](Self::flattened).
    pub aliases: Aliases,
}

#[derive(Clone)]
pub struct GraphNode {
    pub text: NodeText,
    pub kind: Option<Arc<Kind>>,
    /// One for each parameter, unless the node has a mistake.
    pub values: Option<Vec<Value>>,
    /// The parameters that have their values from the inlets of subpatches around it.
    pub given: Vec<usize>,
    /// A port of any type has here the type of what is wired to its node.
    pub ports: Ports,
    /// Whether a wire that was meant for this node has a mistake, so that what it is fed is not known.
    pub miswired: bool,
    /// Whether nothing is wired to its ports of any type, which are then taken for audio.
    pub is_untyped: bool,
    /// The patch that it stands for, if it is a subpatch that could be read.
    pub inside: Option<Arc<Inside>>,
    /// In a flattened graph, [another name](Aliases::full_names) that it goes by.
    pub short_name: Option<String>,
    pub is_bypassed: bool,
    pub is_collapsed: bool,
    /// Whether it is half made, in a patch that [is being edited](Patch::is_being_edited). It is then left out.
    pub is_resting: bool,
    /// Whether it has lost a wire from a node that rests.
    pub is_starved: bool,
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
        Self::nested(patch, &mut Nest::new(patch, registry))
    }

    fn nested(patch: &Patch, nest: &mut Nest) -> Self {
        let mut graph = Self { diagnostics: patch.diagnostics.clone(), ..Self::default() };
        if let Err(error) = nest.make_room_for(patch) {
            graph.diagnostics.extend(error);
            return graph;
        }
        patch.nodes.iter().for_each(|text| graph.add_node(patch, text, nest));
        links::connect(&mut graph, patch);
        marks::tie(&mut graph, patch);
        graph
    }

    fn add_node(&mut self, patch: &Patch, written: &NodeText, nest: &mut Nest) {
        let (mut kind, mut mistakes) = (nest.registry.get(written.kind.text()).cloned(), Vec::new());
        let mut text = patch.with_args(written).map_err(|error| mistakes.push(error)).ok();
        let mut args = Vec::new();
        if let Some((kind, text)) = kind.as_ref().zip(text.as_mut())
            && matches!(kind.role, Role::Subpatch(_))
        {
            args = subpatch::take_args(kind, text);
        }
        let values = kind.as_mut().zip(text.as_mut()).and_then(|(kind, text)| {
            if kind.has_more_params {
                *kind = values::own_kind(kind, text, &mut self.files, &mut mistakes)?;
            }
            values::check(kind, text, &mut self.files, &mut mistakes)
        });
        let ports = match (&kind, &values) {
            (Some(kind), Some(values)) => kind.ports_with(values),
            (Some(kind), None) => kind.usual_ports(),
            (None, _) => {
                let typed = written.kind.text();
                let fix = suggestion(typed, nest.registry.kinds().iter().map(|kind| kind.name));
                let error = written.kind.error(format!("there is no kind of node called `{typed}`"));
                mistakes.push(error.fix(fix.unwrap_or_else(|| "`earpatch nodes` lists them".into())));
                Ports::default()
            }
        };
        let half_made = kind.as_ref().zip(text.as_ref()).filter(|_| nest.is_being_edited());
        let is_resting = half_made.is_some_and(|(kind, text)| resting::excuse(kind, text, &mut mistakes));
        self.diagnostics.extend(mistakes.into_iter().map(|mistake| mistake.on_node(&written.name)));
        // The outermost patch may be edited, so it keeps what is written. Inside, faults belong where a value came from.
        let text = text.filter(|_| nest.is_inside()).unwrap_or_else(|| written.clone());
        let mut node = GraphNode {
            text,
            kind,
            values,
            given: Vec::new(),
            ports,
            miswired: false,
            is_untyped: false,
            inside: None,
            short_name: None,
            is_bypassed: false,
            is_collapsed: false,
            is_resting,
            is_starved: false,
        };
        subpatch::open(self, &mut node, (patch.inside(written), &args), nest);
        self.nodes.push(node);
    }

    /// Whether it is still worth comparing a wrong name with all the right ones.
    fn has_few_mistakes(&self) -> bool {
        self.diagnostics.len() < MOST_MISTAKES_TOLD / 4
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.text.name == name)
    }

    /// A node by its full name, which may lead into subpatches: `ears.level`.
    pub fn reach(&self, name: &str) -> Option<&GraphNode> {
        let (first, rest) = name.split_once('.').map_or((name, None), |(first, rest)| (first, Some(rest)));
        let node = &self.nodes[self.find(first)?];
        rest.map_or(Some(node), |rest| node.inside.as_ref()?.graph.reach(rest))
    }

    /// The parameter that a name stands for, with its node's full name. A subpatch's inlet stands for the first that
    /// it leads to.
    pub fn parameter(&self, node: &str, param: &str) -> Option<(String, &ParamSpec)> {
        let found = self.reach(node)?;
        let (Some(inside), Some(inlet)) = (&found.inside, found.inlet_index(param)) else {
            let kind = found.kind.as_ref()?;
            return Some((node.to_owned(), &kind.params[kind.param_index(param)?]));
        };
        let inner = &inside.graph;
        inner.links.iter().filter(|link| link.from.node == inside.inlets[inlet]).find_map(|Link { to, .. }| {
            let (name, spec) = inner.parameter(&inner.nodes[to.node].text.name, &inner.inlet(*to).name)?;
            Some((format!("{node}.{name}"), spec))
        })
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
    /// The number that is written for it, if it is a slider or a toggle.
    pub fn knob(&self) -> Option<f64> {
        let param = self.ports.inlets.iter().find(|port| port.main && port.wire == WireType::Number)?.param?;
        matches!(self.kind.as_ref()?.face, Face::Slider | Face::Toggle).then_some(self.values.as_ref()?[param].number())
    }

    /// Whether a parameter has a value from the patch, and not its default.
    pub fn is_written(&self, param: usize) -> bool {
        self.given.contains(&param)
            || self.kind.as_ref().is_some_and(|kind| self.text.field(kind.params[param].name).is_some())
    }

    pub fn role(&self) -> Role {
        self.kind.as_ref().map_or(Role::Plain, |kind| kind.role)
    }

    /// What a parameter is, as written or by default.
    pub fn value(&self, param: &str) -> Option<&Value> {
        Some(&self.values.as_ref()?[self.kind.as_ref()?.param_index(param)?])
    }

    /// A node that names its own ports has none that can be told while its parameters have a mistake.
    fn has_known_ports(&self) -> bool {
        let names_ports = |kind: &Kind| kind.params.iter().any(|param| matches!(param.param_type, ParamType::Map(_)));
        self.kind.as_ref().is_some_and(|kind| self.values.is_some() || !names_ports(kind))
    }

    pub fn inlet_index(&self, name: &str) -> Option<usize> {
        self.ports.inlets.iter().position(|port| port.name == name)
    }

    pub fn outlet_index(&self, name: &str) -> Option<usize> {
        self.ports.outlets.iter().position(|port| port.name == name)
    }

    /// The inlet that it would gain if its `count` were one more.
    pub fn spare_inlet(&self) -> Option<String> {
        let (kind, mut values) = (self.kind.as_ref()?, self.values.clone()?);
        let param = kind.param_index("count")?;
        let Value::Number(count) = &mut values[param] else { return None };
        *count += 1.0;
        kind.params[param].range.filter(|range| *count <= range.1)?;
        kind.ports_with(&values).inlets.into_iter().nth(self.ports.inlets.len()).map(|port| port.name)
    }

    fn settle_any_type(&mut self, wire: WireType) {
        let ports = self.ports.inlets.iter_mut().chain(&mut self.ports.outlets);
        ports.filter(|port| port.wire == WireType::Any).for_each(|port| port.wire = wire);
    }
}
