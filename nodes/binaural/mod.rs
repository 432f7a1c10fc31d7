//! Renderers that end at two ears.

mod headphone_eq;
mod heads;
mod hrir;
mod set_names;

pub use heads::Heads;
pub(crate) use heads::Preparation;
pub use set_names::SetNames;

crate::family! {
    "Binaural":
    hrir::Hrir,
    headphone_eq::HeadphoneEq,
}
