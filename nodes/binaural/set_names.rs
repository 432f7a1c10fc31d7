//! What every node with several filter sets tells of them.

use engine::node::*;
use std::sync::Arc;

/// The names of a node's filter sets, in the order of its `select`. It is an exhibit.
pub struct SetNames(pub Vec<String>);

impl SetNames {
    /// Exhibits the names, and warns if `select` is past the last.
    pub(crate) fn offer(self, setup: &mut Setup, select: usize) {
        if select > self.0.len() {
            setup.warn(Fault::new("select", format!("`select` is {select}, but the last set is {}", self.0.len())));
        }
        setup.exhibit(Arc::new(self));
    }
}
