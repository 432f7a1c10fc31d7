//! Works out the shape of every wire, and builds the nodes that cannot be kept from the plan before.

use super::{Plan, Planned};
use crate::plan::live_values::Outside;
use node::host::{AnyProcess, Built, Config, Ledger, Library, Question, Surroundings, build};
use node::{Fault, Format, MOST_CHANNELS, Port, Shape, Value};
use patch::graph::{Graph, Order};
use patch::{Diagnostic, Severity};
use platform::{ErrorKind, Stamp};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

pub(crate) type Fresh = Box<dyn AnyProcess>;

/// What one pass learns for the next.
#[derive(Default)]
pub(super) struct Learnt {
    /// The shapes on the links that close loops.
    pub returning: HashMap<usize, Shape>,
    /// A loop is first taken to carry the sound that enters it, and if that fails, mono.
    pub guesses_mono: bool,
    pub not_to_keep: HashSet<usize>,
    /// The nodes of the last pass, which are built again only if what they are fed has changed.
    pub nodes: Vec<Option<Node>>,
}

/// It has no processor of its own if it is kept or put off.
pub(super) type Node = (Planned, Option<Fresh>);

/// What no pass changes.
pub(super) struct Wiring {
    pub order: Order,
    /// By node and inlet.
    links_into: Vec<Vec<Vec<usize>>>,
    /// For each node, a number that it shares with those in a loop with it. Lower numbers feed higher ones.
    groups: Vec<usize>,
}

impl Wiring {
    pub fn of(graph: &mut Graph) -> Self {
        let order = graph.order();
        let mut links_into = Vec::from_iter(graph.nodes.iter().map(|node| vec![Vec::new(); node.ports.inlets.len()]));
        graph.links.iter().enumerate().for_each(|(index, link)| links_into[link.to.node][link.to.port].push(index));
        let groups = if order.goes_back.contains(&true) { graph.loop_groups() } else { vec![0; graph.nodes.len()] };
        Self { order, links_into, groups }
    }
}

/// One walk through the graph, in order.
pub(super) struct Pass<'a> {
    graph: &'a Graph,
    order: &'a Order,
    links_into: &'a [Vec<Vec<usize>>],
    before: &'a Plan,
    learnt: &'a mut Learnt,
    /// A node is missing if it, or anything that feeds it, has an error.
    pub nodes: Vec<Option<Node>>,
    pub diagnostics: Vec<Diagnostic>,
    pub ledger: Ledger,
}

impl<'a> Pass<'a> {
    pub fn run(
        graph: &'a Graph,
        Wiring { order, links_into, groups }: &'a Wiring,
        before: &'a Plan,
        learnt: &'a mut Learnt,
        ledger: Ledger,
        config: &Config,
        library: &mut Library,
    ) -> Self {
        let nodes = graph.nodes.iter().map(|_| None).collect();
        let mut pass = Self { graph, order, links_into, before, learnt, nodes, diagnostics: Vec::new(), ledger };
        let mut visits = order.nodes.clone();
        visits.sort_by_key(|&node| groups[node]);
        for members in visits.chunk_by(|&a, &b| groups[a] == groups[b]) {
            pass.guess_returning(members, groups);
            for &node in members {
                if !pass.ledger.is_overdrawn() {
                    pass.visit(node, config, library);
                }
            }
        }
        pass
    }

    /// Until it is known, what comes back round a loop is taken to be like the widest sound that enters it.
    fn guess_returning(&mut self, members: &[usize], groups: &[usize]) {
        let links = || members.iter().flat_map(|&node| self.links_into[node].iter().flatten().copied());
        let entering = links().filter(|&link| groups[self.graph.links[link].from.node] != groups[members[0]]);
        let sounds = entering.filter_map(|link| self.shape_on(link)).filter(|shape| matches!(shape, Shape::Audio(_)));
        if let Some(widest) = sounds.max_by_key(|shape| shape.width()).filter(|_| !self.learnt.guesses_mono).cloned() {
            for link in links()
                .filter(|&link| self.order.goes_back[link] && self.graph.inlet(self.graph.links[link].to).delayed)
            {
                self.learnt.returning.entry(link).or_insert_with(|| widest.clone());
            }
        }
    }

    fn visit(&mut self, index: usize, config: &Config, library: &mut Library) {
        let (node, links) = (&self.graph.nodes[index], &self.links_into[index]);
        let (Some(kind), Some(values)) = (&node.kind, &node.values) else { return };
        let shapes: Vec<_> = (0..links.len()).map(|inlet| self.inlet_shape(index, inlet)).collect();
        let fed_well = !node.miswired && shapes.iter().all(Option::is_some);
        let shapes = shapes.into_iter().zip(&node.ports.inlets);
        let shapes: Vec<Shape> = shapes.map(|(shape, port)| shape.unwrap_or(Shape::unwired(port))).collect();
        let closes_loop = links.iter().flatten().any(|&link| self.order.goes_back[link]);
        let answer = |question| match question {
            Question::IsWired(inlet) => !links[inlet].is_empty(),
            Question::IsWritten(param) => node.is_written(param),
            Question::IsInLoop => closes_loop,
            Question::MaySend => config.allow_send,
        };

        let alike = self.before.by_name.get(&node.text.name).copied().filter(|&old| {
            let Planned { built, values: old_values, .. } = &self.before.nodes[old];
            let mut params = kind.params.iter().zip(values.iter().zip(old_values));
            !self.learnt.not_to_keep.contains(&index)
                && built.kind.is_same_as(kind)
                && params.all(|(spec, (new, old))| spec.wire.is_some() || new == old)
                && built.conditions.iter().all(|holds| holds(values))
                && built.answers.iter().all(|&(question, given)| answer(question) == given)
                && built.files.iter().all(|(file, stamp)| Stamp::of(file) == *stamp)
                && !built.has_panicked()
        });
        let kept_from = alike.filter(|&old| self.before.nodes[old].built.inlet_shapes == shapes);
        let last = self.learnt.nodes.get_mut(index).and_then(Option::take);
        // Until the node has been built anew, this keeps its files loaded.
        let (last_built, last_fresh) = last.map(|(planned, fresh)| (planned.built, fresh)).unzip();
        let ready = match kept_from {
            Some(old) => Some((self.before.nodes[old].built.clone(), None)),
            None => {
                last_built.clone().filter(|built| built.inlet_shapes == shapes).zip(last_fresh.filter(Option::is_some))
            }
        };
        let (built, fresh) = if let Some((built, fresh)) = ready {
            if let Err(cause) = self.ledger.add_all(&built.needs) {
                return self.report(index, &Fault::new("", cause).of_kind(ErrorKind::Limit), Severity::Error);
            }
            (built, fresh)
        } else {
            let built = Built::new(&node.text.name, kind, &node.ports, values, shapes);
            let replaced = self.before.by_name.get(&node.text.name).map(|&old| &*self.before.nodes[old].built);
            let knob = &|inlet: usize| self.graph.nodes[self.graph.links[*links[inlet].first()?].from.node].knob();
            let short_name = node.short_name.as_ref().unwrap_or(&node.text.name);
            let around =
                Surroundings { config, library, ledger: &mut self.ledger, answer: &answer, short_name, replaced, knob };
            // With its feed unknown, a node is built only to hear what is wrong with its own files and values.
            let is_own =
                |fault: &Fault| kind.param_index(&fault.about).is_some_and(|at| kind.params[at].wire.is_none());
            match build(built, values, around) {
                Ok((built, fresh)) => (Arc::new(built), fresh),
                Err(fault) if fed_well || is_own(&fault) || self.ledger.is_overdrawn() => {
                    return self.report(index, &fault, Severity::Error);
                }
                Err(_) => return,
            }
        };
        if fed_well {
            built.warnings.iter().for_each(|warning| self.report(index, warning, Severity::Warning));
            let feeds = links.iter().map(|links| links.iter().map(|&link| self.graph.links[link].from).collect());
            let (values, outside) = (values.clone(), Outside::new());
            let mut planned = Planned {
                built,
                values,
                feeds: feeds.collect(),
                closes_loop,
                kept_from,
                heir_of: None,
                outside,
                cued_tail: 0,
            };
            planned.heir_of =
                alike.filter(|&old| kept_from.is_none() && planned.can_take_over(&self.before.nodes[old]));
            self.nodes[index] = Some((planned, fresh));
        }
    }

    fn inlet_shape(&mut self, index: usize, inlet: usize) -> Option<Shape> {
        let node = &self.graph.nodes[index];
        let port = &node.ports.inlets[inlet];
        let mut sum: Option<Shape> = None;
        let links = &self.links_into[index][inlet];
        let of_sources =
            links.iter().filter(|&&link| self.shape_on(link).is_some_and(|shape| shape.sources().is_some()));
        let has_other_sound =
            links.iter().any(|&link| self.shape_on(link).is_some_and(|shape| shape.sources().is_none()));
        let made_plain =
            if let [&only] = Vec::from_iter(of_sources)[..] { has_other_sound.then_some(only) } else { None };
        for &link in &self.links_into[index][inlet] {
            let shape =
                if self.order.goes_back[link] { self.learnt.returning.get(&link) } else { Some(self.shape_on(link)?) };
            let Some(mut shape) = shape.cloned() else { continue };
            if made_plain == Some(link) && !port.ambisonic {
                shape = Format::Channels(shape.width()).into();
                let cause = format!(
                    "these sources are added to other sound at `{}.{}`, and lose their places",
                    node.text.name, port.name
                );
                let found = self.graph.links[link].place.error(cause).fix("pass the other sound through a `Source`");
                self.diagnostics.push(Diagnostic { severity: Severity::Warning, ..found.on_node(&node.text.name) });
            }
            match add(sum.as_ref(), &shape, port) {
                Ok(shape) => sum = Some(shape),
                Err((cause, fix)) => {
                    let error =
                        self.graph.links[link].place.error(format!("`{}.{}` {cause}", node.text.name, port.name));
                    self.diagnostics.push(error.fix(fix).on_node(&node.text.name));
                    return None;
                }
            }
        }
        Some(match (sum, port.param.zip(node.values.as_ref())) {
            (Some(shape), _) => shape,
            (None, Some((param, values))) => {
                Shape::of(port.wire, &node.kind.as_ref()?.params[param].on_wire(&values[param]))
            }
            (None, None) => Shape::unwired(port),
        })
    }

    fn shape_on(&self, link: usize) -> Option<&Shape> {
        let from = self.graph.links[link].from;
        self.nodes[from.node].as_ref().map(|(planned, _)| &planned.built.outlet_shapes[from.port])
    }

    pub fn returned_shapes(&self) -> HashMap<usize, Shape> {
        let back = (0..self.graph.links.len()).filter(|&link| self.order.goes_back[link]);
        back.filter_map(|link| Some((link, self.shape_on(link)?.clone()))).collect()
    }

    /// A fault about a wired inlet is shown on its wire, and any other where its parameter is written.
    fn report(&mut self, index: usize, fault: &Fault, severity: Severity) {
        let node = &self.graph.nodes[index];
        let inlet = node.ports.inlets.iter().position(|port| port.name == fault.about);
        let link = inlet.and_then(|inlet| self.links_into[index][inlet].first());
        let written = node.text.place_of(&fault.about);
        let within = fault.offset.and_then(|offset| node.text.field(&fault.about)?.value.place_in_text(offset));
        let place = link.map_or(within.as_ref().unwrap_or(written), |&link| &self.graph.links[link].place);
        let diagnostic = place.error(&fault.cause).on_node(&node.text.name);
        let is_file = |value: &Value| matches!(value.items(), [Value::File(_), ..]);
        let is_in_file = fault.kind == ErrorKind::Patch && node.value(&fault.about).is_some_and(is_file);
        let kind = if is_in_file { ErrorKind::File } else { fault.kind };
        self.diagnostics.push(Diagnostic { severity, kind, fix: fault.fix.clone(), ..diagnostic });
    }
}

/// The shape of an inlet with one more wire, or the cause and the fix.
fn add(sum: Option<&Shape>, wire: &Shape, inlet: &Port) -> Result<Shape, (String, &'static str)> {
    if inlet.takes_one && wire.width() > 1 {
        return Err((format!("takes one number, not {wire}"), "take one from the list with `Pick`"));
    }
    let Shape::Audio(format) = wire else { return Ok(wire.clone()) };
    let fix = "encode or convert the sound first; `earpatch nodes` lists the ambisonic nodes";
    let taken = if inlet.ambisonic { format.as_ambisonic() } else { Some(format.clone()) };
    let format = taken.ok_or_else(|| (format!("takes ambisonics, not {format}"), fix))?;
    let Some(Shape::Audio(sum)) = sum else { return Ok(format.into()) };
    let fix = match (sum.sources(), format.sources()) {
        (None, None) => "wires into one inlet need the same format, unless one is mono",
        _ => "sources line up only with sources; pass the other sound through a `Source`, or render them first",
    };
    match sum.join(&format) {
        Some(joined) if joined.channels() <= MOST_CHANNELS => Ok(joined.into()),
        Some(_) => Err((format!("would have over {MOST_CHANNELS} sources"), "share them among several renderers")),
        None => Err((format!("cannot add {format} to {sum}"), fix)),
    }
}
