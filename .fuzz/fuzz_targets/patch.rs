//! Reads and checks a patch, and words its mistakes. No node is built, so no port or device is opened.

#![no_main]

use patch::graph::Graph;
use patch::{Patch, Registry, Source};

thread_local!(static REGISTRY: Registry = nodes::registry());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let source = Source::new("p.ron", text, Default::default());
    let graph = REGISTRY.with(|registry| Graph::new(&Patch::parse(source), registry));
    assert!(graph.diagnostics.iter().all(|diagnostic| diagnostic.to_string().contains('^')));
});
