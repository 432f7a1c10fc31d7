//! Renderers that end at two ears.

crate::family! {
    "Binaural":
}
