//! Works out the shape of every wire, and builds the nodes that cannot be kept from the plan before.

use super::{Built, Plan, Planned, Stamp};
use crate::Config;
use crate::diagnostic::{Diagnostic, Severity};
use crate::graph::{Graph, Order};
use crate::node::{AnyProcess, Fault, Format, Job, Library, MOST_CHANNELS, Port, Question, Setup, Shape, Value};
use crate::run::Gauges;
use crate::setting::Outside;
use std::collections::{HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// A plan that has not started. Dropping it leaves no trace.
pub(crate) struct Draft {
    pub plan: Plan,
    /// For each node that is not kept.
    pub fresh: Vec<Option<Fresh>>,
}

pub(crate) struct Fresh {
    pub process: Box<dyn AnyProcess>,
    pub jobs: Vec<Job>,
}

/// Adds what it finds to the graph's diagnostics and files, and gives a draft if there is no error among them.
pub(crate) fn draft(graph: &mut Graph, before: &Plan, config: &Config, library: &mut Library) -> Option<Draft> {
    /// A shape that goes round a loop can only widen, and in practice does so once.
    const MOST_GUESSES: usize = 8;
    let order = graph.order();
    let mut links_into: Vec<Vec<Vec<usize>>> =
        graph.nodes.iter().map(|node| vec![Vec::new(); node.ports.inlets.len()]).collect();
    graph.links.iter().enumerate().for_each(|(index, link)| links_into[link.to.node][link.to.port].push(index));

    let (mut returning, mut not_to_keep, mut guesses) = (HashMap::new(), HashSet::new(), 0);
    let mut _keeps_data_loaded;
    loop {
        let mut pass = Pass {
            graph,
            order: &order,
            links_into: &links_into,
            before,
            not_to_keep: &not_to_keep,
            returning: &returning,
            nodes: graph.nodes.iter().map(|_| None).collect(),
            diagnostics: Vec::new(),
        };
        order.nodes.iter().for_each(|&node| pass.visit(node, config, library));
        let returned = pass.returned_shapes();
        let Pass { nodes, mut diagnostics, .. } = pass;
        let built = nodes.iter().flatten().map(|(planned, _)| planned.built.clone()).collect::<Vec<_>>();
        graph.files.extend(built.iter().flat_map(|built| &built.files).map(|(file, _)| file.clone()));
        _keeps_data_loaded = built;

        if let Some((&link, _)) = returned.iter().find(|(link, shape)| returning.get(*link) != Some(*shape)) {
            guesses += 1;
            if guesses < MOST_GUESSES {
                returning.extend(returned);
                continue;
            }
            diagnostics.push(graph.links[link].place.error("the sound gains channels each time round this loop"));
        }
        let is_sound = !graph.diagnostics.iter().chain(&diagnostics).any(Diagnostic::is_error);
        let draft = nodes.into_iter().collect::<Option<Vec<_>>>().filter(|_| is_sound).map(|nodes| {
            let (nodes, fresh): (Vec<Planned>, _) = nodes.into_iter().unzip();
            let by_name = nodes.iter().enumerate().map(|(index, node)| (node.built.name.clone(), index)).collect();
            Draft { plan: Plan { nodes, by_name, order: order.nodes.clone(), aliases: graph.aliases.clone() }, fresh }
        });
        let unkeepable = draft.as_ref().map_or(Vec::new(), |draft| draft.plan.unkeepable(before));
        if unkeepable.is_empty() {
            graph.diagnostics.extend(diagnostics);
            return draft;
        }
        not_to_keep.extend(unkeepable);
    }
}

/// One walk through the graph, in order.
struct Pass<'a> {
    graph: &'a Graph,
    order: &'a Order,
    /// By node and inlet.
    links_into: &'a [Vec<Vec<usize>>],
    before: &'a Plan,
    not_to_keep: &'a HashSet<usize>,
    /// What the last pass found on the links that close loops.
    returning: &'a HashMap<usize, Shape>,
    /// A node is missing if it, or anything that feeds it, has an error.
    nodes: Vec<Option<(Planned, Option<Fresh>)>>,
    diagnostics: Vec<Diagnostic>,
}

impl Pass<'_> {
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
            Question::IsInLoop => closes_loop,
            Question::MaySend => config.allow_send,
        };

        let kept_from = self.before.by_name.get(&node.text.name).copied().filter(|&old| {
            let Planned { built, values: old_values, .. } = &self.before.nodes[old];
            let mut params = kind.params.iter().zip(values.iter().zip(old_values));
            !self.not_to_keep.contains(&index)
                && Arc::ptr_eq(&built.kind, kind)
                && params.all(|(spec, (new, old))| spec.wire.is_some() || new == old)
                && built
                    .ceilings
                    .iter()
                    .all(|&(param, most)| values[param].items().iter().all(|item| item.number() <= most))
                && built.inlet_shapes == shapes
                && built.answers.iter().all(|&(question, given)| answer(question) == given)
                && built.files.iter().all(|(file, stamp)| Stamp::of(file) == *stamp)
                && !built.gauges.has_panicked()
        });
        let (built, fresh) = if let Some(old) = kept_from {
            (self.before.nodes[old].built.clone(), None)
        } else {
            let mut built = Built::new(&node.text.name, kind, &node.ports, values, shapes);
            let replaced = self.before.by_name.get(&node.text.name).map(|&old| &*self.before.nodes[old].built);
            let knob = &|inlet: usize| self.graph.nodes[self.graph.links[*links[inlet].first()?].from.node].knob();
            let setup = Setup { config, library, answer: &answer, built: &mut built, replaced, knob, jobs: Vec::new() };
            // With its feed unknown, a node is built only to hear what is wrong with its own files and settings.
            let is_own =
                |fault: &Fault| kind.param_index(&fault.about).is_some_and(|at| kind.params[at].wire.is_none());
            match build(setup, values) {
                Ok(fresh) => (Arc::new(built), Some(fresh)),
                Err(fault) if fed_well || is_own(&fault) => return self.report(index, &fault, Severity::Error),
                Err(_) => return,
            }
        };
        if fed_well {
            built.warnings.iter().for_each(|warning| self.report(index, warning, Severity::Warning));
            let feeds = links.iter().map(|links| links.iter().map(|&link| self.graph.links[link].from).collect());
            let (values, outside) = (values.clone(), Outside::new());
            let planned = Planned { built, values, feeds: feeds.collect(), closes_loop, kept_from, outside };
            self.nodes[index] = Some((planned, fresh));
        }
    }

    fn inlet_shape(&mut self, index: usize, inlet: usize) -> Option<Shape> {
        let node = &self.graph.nodes[index];
        let port = &node.ports.inlets[inlet];
        let mut sum: Option<Shape> = None;
        for &link in &self.links_into[index][inlet] {
            let shape = if self.order.goes_back[link] { self.returning.get(&link) } else { Some(self.shape_on(link)?) };
            let Some(shape) = shape else { continue };
            match add(sum.as_ref(), shape, port) {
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
            (None, Some((param, values))) => Shape::of(port.wire, &values[param]),
            (None, None) => Shape::unwired(port),
        })
    }

    fn shape_on(&self, link: usize) -> Option<&Shape> {
        let from = self.graph.links[link].from;
        self.nodes[from.node].as_ref().map(|(planned, _)| &planned.built.outlet_shapes[from.port])
    }

    fn returned_shapes(&self) -> HashMap<usize, Shape> {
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
        self.diagnostics.push(Diagnostic { severity, fix: fault.fix.clone(), ..diagnostic });
    }
}

fn build(mut setup: Setup, values: &[Value]) -> Result<Fresh, Fault> {
    let node = (setup.built.kind.make)(values);
    let process = catch_unwind(AssertUnwindSafe(|| node.build(&mut setup)));
    let process = process.map_err(|_| Fault::new("", "this node crashed while loading, which is a bug in it"))??;
    let Setup { built, jobs, .. } = setup;
    if let Some(shape) = built.outlet_shapes.iter().find(|shape| !(1..=MOST_CHANNELS).contains(&shape.width())) {
        return Err(Fault::new("", format!("this would give {shape}, and a wire carries from 1 to {MOST_CHANNELS}")));
    }
    built.gauges = Arc::new(Gauges::new(&built.inlet_shapes, &built.outlet_shapes));
    Ok(Fresh { process, jobs })
}

/// The shape of an inlet with one more wire, or the cause and the fix.
fn add(sum: Option<&Shape>, wire: &Shape, inlet: &Port) -> Result<Shape, (String, &'static str)> {
    if inlet.takes_one && wire.width() > 1 {
        return Err((format!("takes one number, not {wire}"), "take one from the list with `Pick`"));
    }
    let Shape::Audio(format) = wire else { return Ok(wire.clone()) };
    let format: Format =
        if inlet.ambisonic { format.as_ambisonic() } else { Some(format.clone()) }.ok_or_else(|| {
            (
                format!("takes ambisonics, not {format}"),
                "encode or convert the sound first; `earpatch nodes` lists the ambisonic nodes",
            )
        })?;
    let Some(Shape::Audio(sum)) = sum else { return Ok(format.into()) };
    sum.join(&format).map(Shape::Audio).ok_or_else(|| {
        (format!("cannot add {format} to {sum}"), "wires into one inlet need the same format, unless one is mono")
    })
}
