//! While a patch is being edited, a node that is only half made rests, and the rest of the patch plays.

use super::{End, Graph, GraphNode, Link};
use crate::{Diagnostic, Severity};
use node::host::Kind;
use node::{ParamType, Role};
use platform::ErrorKind;

/// Turns a node's mistakes into hints, if all that is wrong is that something is not there yet.
pub(super) fn excuse(kind: &Kind, node: &crate::NodeText, mistakes: &mut [Diagnostic]) -> bool {
    let mut missing = kind.params.iter().filter(|spec| spec.default.is_none() && node.field(spec.name).is_none());
    let hint = |mistake: &Diagnostic| match &node.field("file") {
        _ if mistake.place == node.kind => Some(match missing.next()? {
            spec if spec.param_type.holds(&ParamType::File) => (
                format!("it rests until it has a {}", spec.name),
                "choose one in the inspector, or drop one on the window",
            ),
            spec => (format!("it rests until `{}` is set", spec.name), "fill that in, in the inspector"),
        }),
        Some(file) if matches!(kind.role, Role::Subpatch(_)) && mistake.place == file.value.place => {
            let name = file.value.as_mention("").ok().filter(|_| mistake.kind == ErrorKind::File)?.name;
            Some((format!("it rests, because there is no patch `{name}` yet"), "make that patch, or choose another"))
        }
        _ => None,
    };
    let Some(hints) = mistakes.iter().map(hint).collect::<Option<Vec<_>>>() else { return false };
    for (mistake, (cause, fix)) in mistakes.iter_mut().zip(hints) {
        (mistake.severity, mistake.cause, mistake.fix) = (Severity::Warning, cause, Some(fix.into()));
    }
    !mistakes.is_empty()
}

impl Graph {
    /// Takes the resting nodes out of a flattened graph, with their wires.
    pub fn leave_out_resting(&mut self) {
        if !self.nodes.iter().any(|node| node.is_resting) {
            return;
        }
        let mut indices = 0..;
        let place = |node: &GraphNode| if node.is_resting { None } else { indices.next() };
        let places = Vec::from_iter(self.nodes.iter().map(place));
        let moved = |end: End| Some(End { node: places[end.node]?, ..end });
        for link in std::mem::take(&mut self.links) {
            self.nodes[link.to.node].is_starved |= places[link.from.node].is_none();
            self.links.extend(moved(link.from).zip(moved(link.to)).map(|(from, to)| Link { from, to, ..link }));
        }
        self.aliases.inlets.values_mut().for_each(|ends| *ends = ends.iter().copied().filter_map(moved).collect());
        self.aliases.outlets.retain(|_, end| moved(*end).map(|to| *end = to).is_some());
        self.aliases.resting.extend(self.nodes.extract_if(.., |node| node.is_resting).map(|node| node.text.name));
    }
}
