//! Renderers that end at two ears.

mod heads;

pub use heads::Heads;
pub(crate) use heads::Preparation;

/// The names of a node's filter sets, in the order of its `select`. It is an exhibit.
pub struct SetNames(pub Vec<String>);

crate::family! {
    "Binaural":
    hrir::Hrir,
    headphone_eq::HeadphoneEq,
}
