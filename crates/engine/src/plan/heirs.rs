//! Adding or removing a source disturbs no other.
//!
//! A renderer has to be built again for another number of sources. If it rings, the new one is the old one's heir: it
//! takes the state of the sources that stay, and is fed them at once. The old one keeps those that leave, and fades.
//! Both are linear, so together they sound as one that was never built again.

use super::{Plan, Planned};
use crate::run::Handover;
use node::host::Built;
use node::{Shape, Sources};

impl Planned {
    /// Whether it differs from a node with the same settings only in its sources.
    pub(super) fn can_take_over(&self, old: &Self) -> bool {
        let alike = |new: &[Shape], old: &[Shape]| {
            new.iter().zip(old).all(|(new, old)| new == old || new.sources().and(old.sources()).is_some())
        };
        self.built.carries_sources_over
            && old.built.carries_sources_over
            && !self.closes_loop
            && self.values == old.values
            && alike(&self.built.inlet_shapes, &old.built.inlet_shapes)
            && alike(&self.built.outlet_shapes, &old.built.outlet_shapes)
    }
}

pub(super) fn sources_into(node: &Built) -> Option<&Sources> {
    node.inlet_shapes.iter().find_map(Shape::sources)
}

impl Plan {
    /// `places` are those of the nodes of `before` during the transition.
    pub(super) fn handovers(&self, before: &Self, places: &[usize]) -> Vec<Handover> {
        let handover = |(heir, node): (usize, &Planned)| {
            let old = node.heir_of.or(node.successor_of(before))?;
            let was_at = match sources_into(&node.built).zip(sources_into(&before.nodes[old].built)) {
                Some((sources, old_sources)) => sources.channels_in(old_sources),
                None => (0..node.built.inlet_shapes.iter().map(Shape::width).max().unwrap_or(1)).map(Some).collect(),
            };
            let channels = was_at.into_iter().enumerate().filter_map(|(new, old)| Some([new, old?])).collect();
            Some(Handover { nodes: [heir, places[old]], channels })
        };
        self.nodes.iter().enumerate().filter_map(handover).collect()
    }
}
