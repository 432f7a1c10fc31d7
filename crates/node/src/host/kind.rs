//! A kind of node, with its type erased.

use crate::declare::reflow;
use crate::{
    Block, Declaration, Face, Fault, MoreInlets, MoreOutlets, Node, ParamSpec, Ports, Process, Role, Setup, Value,
};
use dsp::Buffer;
use platform::FilePath;
use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

#[derive(Clone)]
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
    /// Whether its box is a picture of the sound.
    pub is_scope: bool,
    /// Whether each node has a kind of its own, [with more parameters](Self::with_more_params).
    pub has_more_params: bool,
    pub(crate) make: fn(&[Value]) -> Box<dyn AnyNode>,
}

impl Kind {
    /// `read_default` gives the value of a parameter's default, which is written as in a patch.
    pub fn of<N: Node>(family: &'static str, read_default: fn(&ParamSpec) -> Option<Value>) -> Self {
        let Declaration { name, help, params, mut inlets, outlets } = N::declaration();
        inlets.extend(params.iter().enumerate().filter_map(|(index, param)| param.inlet(index)));
        let (help, defaults, ports) =
            (reflow(help), params.iter().map(read_default).collect(), Ports { inlets, outlets });
        let make = |values: &[Value]| Box::new(N::from_values(values)) as _;
        let (role, face, is_scope, has_more_params) = (N::ROLE, N::FACE, N::IS_SCOPE, N::HAS_MORE_PARAMS);
        Self { name, family, help, params, ports, defaults, role, face, is_scope, has_more_params, make }
    }

    /// The kind of a node that has these values. `read` gains the files that this depends on.
    pub fn with_more_params(
        &self,
        values: &[Value],
        read: &mut Vec<FilePath>,
        read_default: fn(&ParamSpec) -> Option<Value>,
    ) -> Result<Self, Fault> {
        let mut kind = self.clone();
        for param in (self.make)(values).more_params(read)? {
            kind.ports.inlets.extend(param.inlet(kind.params.len()));
            kind.defaults.push(read_default(&param));
            kind.params.push(param);
        }
        Ok(kind)
    }

    /// Whether a node of one may go on as a node of the other.
    pub fn is_same_as(self: &Arc<Self>, other: &Arc<Self>) -> bool {
        Arc::ptr_eq(self, other) || self.has_more_params && self.name == other.name && self.ports == other.ports
    }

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

    pub fn ports_with(&self, values: &[Value]) -> Ports {
        let (mut ports, more) = (self.ports.clone(), (self.make)(values).more_ports());
        ports.inlets.extend(more.inlets);
        ports.outlets.extend(more.outlets);
        ports
    }
}

pub(crate) trait AnyNode {
    fn build(&self, setup: &mut Setup) -> Result<Box<dyn AnyProcess>, Fault>;
    fn more_ports(&self) -> Ports;
    fn more_params(&self, read: &mut Vec<FilePath>) -> Result<Vec<ParamSpec>, Fault>;
}

pub trait AnyProcess: Any + Send {
    fn process(&mut self, inlets: MoreInlets, outlets: MoreOutlets, block: Block);
    fn reset(&mut self);
    fn close_loop(&mut self, sound: &Buffer);
    fn is_ready(&mut self) -> bool;
    fn go_on(&mut self, block: &Block, out: &mut [f32]);
    fn take_over(&mut self, old: &mut dyn AnyProcess, channels: &[[usize; 2]]);
}

impl<N: Node> AnyNode for N {
    fn build(&self, setup: &mut Setup) -> Result<Box<dyn AnyProcess>, Fault> {
        Ok(Box::new(Erased(Node::build(self, setup)?, PhantomData::<fn(N)>)))
    }

    fn more_ports(&self) -> Ports {
        Node::more_ports(self)
    }

    fn more_params(&self, read: &mut Vec<FilePath>) -> Result<Vec<ParamSpec>, Fault> {
        Node::more_params(self, read)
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

    fn is_ready(&mut self) -> bool {
        self.0.is_ready()
    }

    fn go_on(&mut self, block: &Block, out: &mut [f32]) {
        self.0.go_on(block, out);
    }

    fn take_over(&mut self, old: &mut dyn AnyProcess, channels: &[[usize; 2]]) {
        if let Some(old) = (old as &mut dyn Any).downcast_mut::<Self>() {
            self.0.take_over(&mut old.0, channels);
        }
    }
}
