//! The inlets `in1`, `in2` and so on, of nodes that take any number of wires.

use node::*;

pub(crate) fn names(count: usize) -> impl Iterator<Item = String> {
    (1..=count).map(|number| format!("in{number}"))
}

pub(crate) fn inlets(count: usize, help: &str) -> Ports {
    Ports { inlets: names(count).map(|name| Port::new::<Any>(&name, help)).collect(), outlets: Vec::new() }
}
