//! Sets inlets from the audio thread itself, so that a host's automation falls on the same block however fast it plays.

use super::Instance;
use node::Signal;
use patch::graph::End;
use std::sync::Arc;

/// The values of one inlet, which takes a number, a position or a bang.
pub trait Automation: Send + Sync {
    /// Writes a value that has not been taken yet, and says whether there was one. It runs on the audio thread.
    fn take(&self, signal: &mut Signal) -> bool;
}

pub(crate) struct AutomatedInlet {
    /// A subpatch's inlet may lead to several.
    pub ends: Vec<End>,
    pub automation: Arc<dyn Automation>,
    pub now: Signal,
}

impl AutomatedInlet {
    /// Says whether anything was set.
    pub(super) fn follow(&mut self, instances: &mut [Option<Box<Instance>>]) -> bool {
        let has_changed = self.automation.take(&mut self.now);
        for &End { node, port } in self.ends.iter().filter(|_| has_changed) {
            instances[node].iter_mut().for_each(|node| node.set(port, 0, &self.now));
        }
        has_changed
    }
}
