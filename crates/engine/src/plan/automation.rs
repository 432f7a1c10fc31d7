//! Ties a host's automation to the inlets of a plan.

use super::Plan;
use crate::run::{AutomatedInlet, Automation, Message};
use node::Signal;
use std::sync::Arc;

#[derive(Clone)]
pub struct Automated {
    pub node: String,
    pub inlet: String,
    pub automation: Arc<dyn Automation>,
}

impl Plan {
    /// An inlet that this plan lacks is left out.
    pub fn automation_message(&self, automated: &[Automated]) -> Message {
        let tie = |Automated { node, inlet, automation }: &Automated| {
            let mut ends = self.inlets_called(node, inlet).ok()?;
            let shape = |end: &patch::graph::End| &self.nodes[end.node].built.inlet_shapes[end.port];
            let first = shape(ends.first()?);
            ends.retain(|end| shape(end) == first);
            Some(AutomatedInlet { ends, automation: automation.clone(), now: Signal::neutral(first, 1) })
        };
        Message::Automate(automated.iter().filter_map(tie).collect())
    }
}
