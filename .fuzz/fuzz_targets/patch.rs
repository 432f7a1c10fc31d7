//! Reads and checks a patch, and words its mistakes. No node is built, so no port or device is opened.

#![no_main]

use engine::diagnostic::Source;
use engine::graph::Graph;
use engine::node::Registry;
use engine::patch::Patch;

thread_local!(static REGISTRY: Registry = nodes::registry());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let source = Source { name: "p.ron".into(), text: text.into(), folder: "".into(), writable_folder: "".into() };
    let graph = REGISTRY.with(|registry| Graph::new(&Patch::parse(source), registry));
    assert!(graph.diagnostics.iter().all(|diagnostic| diagnostic.to_string().contains('^')));
});
