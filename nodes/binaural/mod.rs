//! Renderers that end at two ears.

mod heads;

pub use heads::Heads;

crate::family! {
    "Binaural":
    hrir::Hrir,
}
