//! Renderers that end at two ears.

mod headphone_eq;
mod heads;
mod hrir;
mod set_names;

pub(crate) use heads::{Heads, Preparation};
pub(crate) use set_names::offer_sets;

crate::family! {
    "Binaural":
    hrir::Hrir,
    headphone_eq::HeadphoneEq,
}
