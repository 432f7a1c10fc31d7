//! While a patch is being edited, a node that cannot be built yet rests, and the others play.

use super::{Draft, Plan, draft};
use node::host::{Config, Library};
use patch::graph::{Graph, GraphNode};
use patch::{Diagnostic, Severity};
use platform::ErrorKind;

/// Each try finds the nodes that cannot do without those which the try before put to rest.
const MOST_TRIES: usize = 16;

/// As [`draft`], but leaves out the nodes that lack only something which has yet to be written or wired.
pub(crate) fn draft_around_gaps(
    graph: &mut Graph,
    before: &Plan,
    config: &Config,
    library: &mut Library,
) -> Option<Draft> {
    for _ in 1..MOST_TRIES {
        let known = graph.diagnostics.len();
        let drafted = draft(graph, before, config, library);
        if drafted.is_some() {
            return drafted;
        }
        let starved = starved(graph);
        let excused = |error: &Diagnostic| {
            let node =
                graph.find(error.node.as_ref().filter(|_| error.is_error() && error.kind == ErrorKind::Patch)?)?;
            let cause = match &graph.nodes[node] {
                shown if starved[node] && !is_in_setting(error, shown) => "it rests, as does a node that feeds it",
                shown if error.place == shown.text.kind => "it rests",
                _ => return None,
            };
            let cause = format!("{cause}: {}", error.cause);
            Some((node, Diagnostic { severity: Severity::Warning, cause, ..error.clone() }))
        };
        let hints = Vec::from_iter(graph.diagnostics[known..].iter().filter_map(excused));
        if hints.is_empty() {
            return None;
        }
        graph.diagnostics.truncate(known);
        for (node, hint) in hints {
            graph.nodes[node].is_resting = true;
            graph.diagnostics.push(hint);
        }
        graph.leave_out_resting();
    }
    draft(graph, before, config, library)
}

fn is_in_setting(error: &Diagnostic, node: &GraphNode) -> bool {
    let mut settings = node.text.params.iter().filter(|field| node.inlet_index(field.name.text()).is_none());
    settings.any(|field| field.value.place.span.contains(&error.place.span.start))
}

/// For each node, whether something is missing from what feeds it, however far back.
fn starved(graph: &Graph) -> Vec<bool> {
    let mut fed = vec![Vec::new(); graph.nodes.len()];
    graph.links.iter().for_each(|link| fed[link.from.node].push(link.to.node));
    let mut starved = Vec::from_iter(graph.nodes.iter().map(|node| node.is_starved));
    let mut waiting = Vec::from_iter((0..starved.len()).filter(|&node| starved[node]));
    while let Some(node) = waiting.pop() {
        waiting.extend(fed[node].iter().filter(|&&next| !std::mem::replace(&mut starved[next], true)));
    }
    starved
}
