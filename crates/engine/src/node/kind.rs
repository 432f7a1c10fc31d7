//! Kinds of node, and the registry in which a patch's names are looked up.

use super::{Block, Face, Fault, MoreInlets, MoreOutlets, Node, ParamSpec, Port, Ports, Process, Role, Setup, Value};
use dsp::Buffer;
use std::marker::PhantomData;
use std::sync::Arc;

/// What [`node!`](crate::node!) makes of a node's declaration.
pub struct Declaration {
    pub name: &'static str,
    pub help: &'static str,
    pub params: Vec<ParamSpec>,
    pub inlets: Vec<Port>,
    pub outlets: Vec<Port>,
}

pub struct Kind {
    pub name: &'static str,
    pub family: &'static str,
    pub help: String,
    pub params: Vec<ParamSpec>,
    /// The declared ports, with an inlet for each live parameter.
    pub ports: Ports,
    /// Each parameter's default, where it has one.
    pub defaults: Vec<Option<Value>>,
    pub role: Role,
    pub face: Face,
    pub(crate) make: fn(&[Value]) -> Box<dyn AnyNode>,
}

impl Kind {
    /// The first sentence of the help.
    pub fn summary(&self) -> &str {
        let paragraph = self.help.lines().next().unwrap_or_default();
        paragraph.find(". ").map_or(paragraph, |end| &paragraph[..=end])
    }

    pub fn param_index(&self, name: &str) -> Option<usize> {
        self.params.iter().position(|param| param.name.eq_ignore_ascii_case(name))
    }

    /// The ports of a node of this kind whose settings are the defaults, as far as there are any.
    pub fn usual_ports(&self) -> Ports {
        let values: Option<Vec<Value>> = self.defaults.iter().cloned().collect();
        values.map_or_else(|| self.ports.clone(), |values| self.ports_with(&values))
    }

    pub(crate) fn ports_with(&self, values: &[Value]) -> Ports {
        let (mut ports, more) = (self.ports.clone(), (self.make)(values).more_ports());
        ports.inlets.extend(more.inlets);
        ports.outlets.extend(more.outlets);
        ports
    }
}

#[derive(Clone, Default)]
pub struct Registry {
    kinds: Vec<Arc<Kind>>,
}

impl Registry {
    /// `family` is the heading under which lists show the node.
    pub fn add<N: Node>(&mut self, family: &'static str) {
        let Declaration { name, help, params, mut inlets, outlets } = N::declaration();
        inlets.extend(params.iter().enumerate().filter_map(|(index, param)| param.inlet(index)));
        self.kinds.retain(|kind| !kind.name.eq_ignore_ascii_case(name));
        self.kinds.push(Arc::new(Kind {
            name,
            family,
            help: reflow(help),
            defaults: params.iter().map(crate::graph::default_value).collect(),
            params,
            ports: Ports { inlets, outlets },
            role: N::ROLE,
            face: N::FACE,
            make: |values| Box::new(N::from_values(values)),
        }));
    }

    pub fn kinds(&self) -> &[Arc<Kind>] {
        &self.kinds
    }

    pub fn get(&self, name: &str) -> Option<&Arc<Kind>> {
        self.kinds.iter().find(|kind| kind.name.eq_ignore_ascii_case(name))
    }
}

/// Joins the lines of a doc comment, leaving a paragraph on each line and an empty line between them.
pub(super) fn reflow(doc: &str) -> String {
    let paragraphs = doc.split("\n\n").map(|paragraph| paragraph.split_whitespace().collect::<Vec<_>>().join(" "));
    paragraphs.collect::<Vec<_>>().join("\n\n")
}

pub(crate) trait AnyNode {
    fn build(&self, setup: &mut Setup) -> Result<Box<dyn AnyProcess>, Fault>;
    fn more_ports(&self) -> Ports;
}

pub(crate) trait AnyProcess: Send {
    fn process(&mut self, inlets: MoreInlets, outlets: MoreOutlets, block: Block);
    fn reset(&mut self);
    fn close_loop(&mut self, sound: &Buffer);
}

impl<N: Node> AnyNode for N {
    fn build(&self, setup: &mut Setup) -> Result<Box<dyn AnyProcess>, Fault> {
        Ok(Box::new(Erased(Node::build(self, setup)?, PhantomData::<fn(N)>)))
    }

    fn more_ports(&self) -> Ports {
        Node::more_ports(self)
    }
}

struct Erased<N, P>(P, PhantomData<fn(N)>);

impl<N: Node, P: Process<N>> AnyProcess for Erased<N, P> {
    fn process(&mut self, inlets: MoreInlets, outlets: MoreOutlets, block: Block) {
        self.0.process(N::inlets(inlets, block), N::outlets(outlets));
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn close_loop(&mut self, sound: &Buffer) {
        self.0.close_loop(sound);
    }
}
