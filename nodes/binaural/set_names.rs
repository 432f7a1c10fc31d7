//! What every node with several filter sets tells of them.

use node::*;

/// Shows their names in the window, and warns if `select` is past the last.
pub(crate) fn offer_sets(setup: &mut Setup, names: Vec<String>, select: usize) {
    if select > names.len() {
        setup.warn(Fault::new("select", format!("`select` is {select}, but the last set is {}", names.len())));
    }
    setup.add_to_scene(Prop::Sets(names));
}
