//! The built-in nodes: one file each, in a folder for each family.
//!
//! To add one, write its file, name it in its family's `mod.rs`, and give it a patch in `patches/help/`.

mod ambisonics;
mod binaural;
mod control;
mod dial;
mod dynamics;
mod follower;
mod latency;
mod listening;
mod maker;
mod numbered;
mod osc;
mod pace;
mod patching;
mod per_channel;
mod placement;
mod poses;
mod remembered;
mod rooms;
mod routing;
mod scopes;
mod sinks;
mod sources;
mod space;
mod speakers;
mod trackers;
mod voices;

use patch::Registry;

/// Every built-in node.
pub fn registry() -> Registry {
    let mut registry = Registry::default();
    sources::register(&mut registry);
    trackers::register(&mut registry);
    poses::register(&mut registry);
    latency::register(&mut registry);
    space::register(&mut registry);
    binaural::register(&mut registry);
    rooms::register(&mut registry);
    ambisonics::register(&mut registry);
    speakers::register(&mut registry);
    routing::register(&mut registry);
    dynamics::register(&mut registry);
    scopes::register(&mut registry);
    control::register(&mut registry);
    patching::register(&mut registry);
    osc::register(&mut registry);
    sinks::register(&mut registry);
    registry
}

/// Declares the function that registers a family's nodes under a heading.
macro_rules! family {
    ($heading:literal: $($module:ident::$node:ident),* $(,)?) => {
        pub(crate) fn register(registry: &mut patch::Registry) {
            $(registry.add::<$module::$node>($heading);)*
        }
    };
}
use family;

/// Passes on what a reader found odd about a parameter's file.
fn warn_about(setup: &mut node::Setup, parameter: &str, file: &std::path::Path, warnings: &[String]) {
    for cause in warnings {
        setup.warn(node::Fault::new(parameter, formats::Error::new(file, cause)));
    }
}
