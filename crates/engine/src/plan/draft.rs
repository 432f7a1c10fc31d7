//! Goes through a graph until its shapes have settled, its memory is approved, and it can be faded to.

use super::build::{Fresh, Learnt, Pass, Wiring};
use super::{Plan, Planned};
use node::host::{Config, Ledger, Library};
use patch::Diagnostic;
use patch::graph::Graph;
use platform::ErrorKind;
use std::collections::HashMap;

/// A shape that goes round a loop can only widen, and in practice does so once.
const MOST_GUESSES: usize = 8;

/// A plan that has not started. Dropping it leaves no trace.
pub(crate) struct Draft {
    pub plan: Plan,
    /// For each node that is not kept.
    pub fresh: Vec<Option<Fresh>>,
}

/// Adds what it finds to the graph's diagnostics and files, and gives a draft if there is no error among them.
pub(crate) fn draft(graph: &mut Graph, before: &Plan, config: &Config, library: &mut Library) -> Option<Draft> {
    let (wiring, mut learnt) = (Wiring::of(graph), Learnt::default());
    let (mut guesses, mut is_approved, mut first_mistakes) = (0, false, None);
    loop {
        let pass = Pass::run(graph, &wiring, before, &mut learnt, Ledger::new(is_approved), config, library);
        let returned = pass.returned_shapes();
        let Pass { nodes, mut diagnostics, mut ledger, .. } = pass;
        let files = nodes.iter().flatten().flat_map(|(planned, _)| &planned.built.files);
        graph.files.extend(files.map(|(file, _)| file.clone()));
        learnt.nodes = nodes;

        let changed = returned.iter().find(|(link, shape)| learnt.returning.get(*link) != Some(*shape));
        if let Some((&link, _)) = changed.filter(|_| !ledger.is_overdrawn()) {
            (guesses, is_approved) = (guesses + 1, false);
            if guesses < MOST_GUESSES {
                learnt.returning.extend(returned);
                continue;
            }
            diagnostics.push(graph.links[link].place.error("the sound gains channels each time round this loop"));
        }
        if diagnostics.iter().any(Diagnostic::is_error) && !learnt.returning.is_empty() && !learnt.guesses_mono {
            (learnt.returning, learnt.guesses_mono, guesses) = (HashMap::new(), true, 0);
            (first_mistakes, is_approved) = (Some(diagnostics), false);
            continue;
        }
        let is_sound = !graph.diagnostics.iter().chain(&diagnostics).any(Diagnostic::is_error);
        if !is_sound || learnt.nodes.iter().any(Option::is_none) {
            let has_own = diagnostics.iter().any(Diagnostic::is_error);
            graph.diagnostics.extend(first_mistakes.filter(|_| has_own).unwrap_or(diagnostics));
            return None;
        }

        let (nodes, fresh): (Vec<Planned>, _) = learnt.nodes.drain(..).flatten().unzip();
        let by_name = nodes.iter().enumerate().map(|(index, node)| (node.built.name.clone(), index)).collect();
        let (order, aliases) = (wiring.order.nodes.clone(), graph.aliases.clone());
        let mut plan = Plan { nodes, by_name, order, aliases, ..Plan::default() };
        if let Err(cause) = ledger.approve(plan.wire_bytes(config)) {
            let size = |&node: &usize| plan.nodes[node].built.bytes() as u64;
            let largest = &graph.nodes[(0..plan.nodes.len()).max_by_key(size)?].text;
            graph.diagnostics.push(largest.kind.error(cause).of_kind(ErrorKind::Limit).on_node(&largest.name));
            return None;
        }
        let unkeepable = plan.unkeepable(before);
        if unkeepable.is_empty() && ledger.is_settled() {
            graph.diagnostics.extend(diagnostics);
            let cues = plan.take_cues(graph, config).err().unwrap_or_default();
            let found = [cues, plan.take_presets(graph), plan.check_requests(graph)].concat();
            let is_sound = !found.iter().any(Diagnostic::is_error);
            graph.diagnostics.extend(found);
            return is_sound.then_some(Draft { plan, fresh });
        }
        is_approved = unkeepable.is_empty();
        learnt.not_to_keep.extend(unkeepable);
        learnt.nodes = plan.nodes.into_iter().zip(fresh).map(Some).collect();
    }
}
