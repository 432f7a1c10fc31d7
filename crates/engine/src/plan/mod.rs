//! A graph with its nodes built and its wires' shapes known, kept on the control thread to compare with the next.

mod automation;
mod build;
mod cues;
mod draft;
mod heirs;
mod length;
mod levels;
pub(crate) mod live_values;
mod presets;
mod requests;
mod resting;
mod schedule;
mod transition;

pub use automation::Automated;
pub(crate) use draft::{Draft, draft};
pub use live_values::LiveValue;
pub use presets::no_such_preset;
pub(crate) use resting::draft_around_gaps;

use crate::plan::live_values::Outside;
use crate::run::CuedInlet;
use node::Value;
use node::host::Built;
use patch::graph::{Aliases, End};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone, Default)]
pub(crate) struct Plan {
    pub nodes: Vec<Planned>,
    pub by_name: HashMap<String, usize>,
    /// Each node after those that feed it, leaving aside the wires that close loops.
    pub order: Vec<usize>,
    pub aliases: Aliases,
    pub cued: Arc<[CuedInlet]>,
    pub presets: Arc<[presets::Preset]>,
}

#[derive(Clone)]
pub(crate) struct Planned {
    pub built: Arc<Built>,
    /// What the patch says now. The live ones may differ from those that it was built with.
    pub values: Vec<Value>,
    /// For each inlet, the outlets that are wired to it.
    pub feeds: Vec<Vec<End>>,
    /// Whether a loop is cut at this node.
    pub closes_loop: bool,
    /// Its index in the plan before, if it goes on running from there.
    pub kept_from: Option<usize>,
    /// The node of the plan before whose sources it takes over, as they ring.
    pub heir_of: Option<usize>,
    pub outside: Outside,
    /// The longest that a cue makes it ring.
    pub cued_tail: u64,
}

impl Planned {
    /// The node of the plan before whose state it has.
    pub fn continues(&self) -> Option<usize> {
        self.kept_from.or(self.heir_of)
    }

    /// The node of the plan before whose state it copies, while that one fades out.
    pub fn successor_of(&self, before: &Plan) -> Option<usize> {
        before
            .by_name
            .get(&self.built.name)
            .copied()
            .filter(|_| self.built.takes_state_over && self.kept_from.is_none())
    }

    /// The node of its name and kind in the plan before, unless that has crashed.
    pub fn forerunner<'a>(&self, before: &'a Plan) -> Option<&'a Self> {
        let old = &before.nodes[*before.by_name.get(&self.built.name)?];
        (old.built.kind.name == self.built.kind.name && !old.built.has_panicked()).then_some(old)
    }
}
