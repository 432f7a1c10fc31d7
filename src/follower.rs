//! A tracker that is named on the command line, running with no patch around it.

use crate::terminal::{print_diagnostics, say};
use devices::desktop;
use lab::Follower;
use patch::{Patch, Registry};
use platform::Outcome;
use session::Tracker;

/// `node` is written as in a patch.
pub fn of_node(node: &str, registry: Registry) -> Outcome<Follower> {
    of_patch(&Tracker::patch("--tracker", node, &desktop()), registry)
}

pub fn of_patch(patch: &Patch, registry: Registry) -> Outcome<Follower> {
    Follower::start(patch, (registry, desktop()), |report| print_diagnostics(&report), |notice| say!("{notice}"))
}
