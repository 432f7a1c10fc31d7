//! The kinds of node that a patch may name.

use crate::graph::default_value;
use node::Node;
use node::host::Kind;
use std::sync::Arc;

#[derive(Clone, Default)]
pub struct Registry {
    kinds: Vec<Arc<Kind>>,
}

impl Registry {
    /// `family` is the heading under which lists show the node.
    pub fn add<N: Node>(&mut self, family: &'static str) {
        let added = Kind::of::<N>(family, default_value);
        self.kinds.retain(|kind| !kind.name.eq_ignore_ascii_case(added.name));
        self.kinds.push(Arc::new(added));
    }

    pub fn kinds(&self) -> &[Arc<Kind>] {
        &self.kinds
    }

    pub fn get(&self, name: &str) -> Option<&Arc<Kind>> {
        self.kinds.iter().find(|kind| kind.name.eq_ignore_ascii_case(name))
    }
}
