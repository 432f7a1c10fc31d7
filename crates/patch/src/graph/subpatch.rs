//! Reads the patch that a subpatch node stands for, and gives the node its ports.

use super::{End, Graph, GraphNode};
use crate::limits::{DEEPEST_NESTING, MOST_NODES, MOST_WIRES};
use crate::{Diagnostic, Field, NodeText, Patch, Place, Registry, Source};
use node::host::Kind;
use node::{Port, Ports, Role, Value};
use platform::{ErrorKind, FilePath};
use std::collections::HashMap;
use std::sync::Arc;

pub struct Inside {
    /// There is none if the patch is written in its node.
    pub file: Option<FilePath>,
    /// The text that holds it.
    pub source: Arc<Source>,
    pub graph: Graph,
    /// The args that it declares, with their defaults.
    pub args: Vec<Field>,
    /// For each of the subpatch's inlets and outlets, the node that stands for it.
    pub inlets: Vec<usize>,
    pub outlets: Vec<usize>,
    /// Args that are values for inlets, with those inlets' nodes.
    pub(super) inlet_values: Vec<(usize, Field)>,
}

/// What is shared by all the levels of one patch.
pub(super) struct Nest<'a> {
    pub registry: &'a Registry,
    outermost: &'a Patch,
    /// The subpatches that are being read, from the outside in.
    open: Vec<FilePath>,
    read: HashMap<FilePath, Patch>,
    /// With those that are written in their nodes.
    depth: usize,
    nodes: usize,
    wires: usize,
}

impl<'a> Nest<'a> {
    pub fn new(outermost: &'a Patch, registry: &'a Registry) -> Self {
        Self { registry, outermost, open: Vec::new(), read: HashMap::new(), depth: 0, nodes: 0, wires: 0 }
    }

    pub fn is_inside(&self) -> bool {
        self.depth > 0
    }

    pub fn is_being_edited(&self) -> bool {
        self.outermost.is_being_edited
    }

    fn is_full(&self) -> bool {
        self.nodes > MOST_NODES || self.wires > MOST_WIRES
    }

    /// Counts a patch in. There is an error only for the first that does not fit.
    pub fn make_room_for(&mut self, patch: &Patch) -> Result<(), Option<Diagnostic>> {
        let was_full = self.is_full();
        self.nodes += patch.nodes.len();
        self.wires += patch.wires.iter().map(|chain| chain.stops.len() - 1).sum::<usize>();
        let cause = || format!("with its subpatches, a patch may have {MOST_NODES} nodes and {MOST_WIRES} wires");
        let error = || Place { source: patch.source.clone(), span: 0..0 }.error(cause()).of_kind(ErrorKind::Limit);
        if self.is_full() { Err((!was_full).then(error)) } else { Ok(()) }
    }

    /// Gives the patch, and leaves it open.
    fn enter(&mut self, file: &FilePath, read: fn(&FilePath) -> Result<String, String>) -> Result<Patch, String> {
        let identity = file.identity();
        if self.open.contains(&identity) {
            return Err(format!("`{}` includes itself", file.display()));
        }
        if !self.read.contains_key(&identity) {
            let draft = self.outermost.drafts.get(&identity).cloned();
            let text = draft.map_or_else(|| read(file).map(|text| crate::tidy(&text)), Ok)?;
            let writable_folder = self.outermost.source.writable_folder.clone();
            let source = Source { name: file.display().to_string(), text, folder: file.folder(), writable_folder };
            // The tree is only for editing, and would be copied for each use.
            let mut patch = Patch::parse(source);
            patch.root.iter_mut().for_each(|root| root.form = crate::Form::List(Vec::new()));
            self.read.insert(identity.clone(), patch);
        }
        let patch = self.read[&identity].clone();
        self.open.push(identity);
        Ok(patch)
    }
}

/// The entries of `args`, and then the parameters that the kind does not have, which are args too.
pub(super) fn take_args(kind: &Kind, node: &mut NodeText) -> Vec<Field> {
    let mut args = node.field("args").and_then(|args| args.value.as_fields().ok()).unwrap_or_default();
    let is_arg = |field: &mut Field| kind.param_index(field.name.text()).is_none() && !field.is_inline_patch();
    args.extend(node.params.extract_if(.., is_arg));
    args
}

/// Does nothing to other nodes. What is found inside is added to `outer`.
pub(super) fn open(
    outer: &mut Graph,
    node: &mut GraphNode,
    (inline, args): (Option<Patch>, &[Field]),
    nest: &mut Nest,
) {
    let (Role::Subpatch(read), Some(Value::File(file))) = (node.role(), node.value("file").cloned()) else { return };
    let (name, values) = (&node.text.name, node.values.take());
    if nest.is_full() {
        return;
    }
    let file = inline.is_none().then_some(file);
    let entered = match (inline, &file) {
        _ if nest.depth == DEEPEST_NESTING => {
            Err(format!("subpatches may be nested {DEEPEST_NESTING} deep, and this one is deeper"))
        }
        (_, Some(file)) => nest.enter(file, read),
        (inline, None) => {
            inline.filter(|_| node.text.field("file").is_none()).ok_or("give it a `file` or a `patch`, not both".into())
        }
    };
    let mut patch = match entered {
        Ok(patch) => patch,
        Err(cause) => return outer.diagnostics.push(node.text.place_of("file").error(cause).on_node(name)),
    };
    let (declared, mut mistakes) = (patch.args.clone(), Vec::new());
    let is_left = |arg: &&Field| !patch.take_arg(arg).map_err(|error| mistakes.push(error)).unwrap_or(true);
    let for_inlets: Vec<&Field> = args.iter().filter(is_left).collect();
    nest.depth += 1;
    let mut graph = Graph::nested(&patch, nest);
    nest.depth -= 1;
    nest.open.pop_if(|_| file.is_some());

    outer.files.append(&mut graph.files);
    outer.diagnostics.extend(graph.diagnostics.drain(..).map(|found| {
        let path = found.node.as_ref().map_or(name.clone(), |inner| format!("{name}.{inner}"));
        found.on_node(&path)
    }));
    if patch.root.is_none() || nest.is_full() {
        return;
    }
    let with_role =
        |wanted: fn(Role) -> bool| (0..graph.nodes.len()).filter(|&at| wanted(graph.nodes[at].role())).collect();
    let inlets: Vec<usize> = with_role(|role| matches!(role, Role::Inlet));
    let outlets: Vec<usize> = with_role(|role| matches!(role, Role::Outlet));
    let mut inlet_values = Vec::new();
    for arg in for_inlets {
        let inlet_name = |&inlet: &usize| graph.nodes[inlet].text.name.as_str();
        match inlets.iter().find(|inlet| inlet_name(inlet) == arg.name.text()) {
            Some(&inlet) => inlet_values.push((inlet, arg.clone())),
            None => {
                let whose = file.as_ref().map_or(name.clone(), |file| file.display().to_string());
                let error = arg.name.error(format!("`{whose}` has no arg `{}`", arg.name.text()));
                let is_early = outer.has_few_mistakes() && mistakes.len() < 10;
                let known = declared.iter().map(|arg| arg.name.text()).chain(inlets.iter().map(inlet_name));
                mistakes.push(error.suggest(arg.name.text(), known.take_while(|_| is_early)));
            }
        }
    }
    outer.diagnostics.extend(mistakes.into_iter().map(|mistake| mistake.on_node(name)));

    let port = |node: usize, inner: &Port| Port::of_type(inner.wire, &graph.nodes[node].text.name, "").list();
    let ports = Ports {
        inlets: inlets.iter().map(|&node| port(node, graph.outlet(End { node, port: 0 }))).collect(),
        outlets: outlets.iter().map(|&node| port(node, graph.inlet(End { node, port: 0 }))).collect(),
    };
    (node.ports, node.values) = (ports.with_firsts_main(), values);
    node.inside =
        Some(Arc::new(Inside { file, source: patch.source, graph, args: declared, inlets, outlets, inlet_values }));
}
