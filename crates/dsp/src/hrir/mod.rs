//! Head-related impulse responses: sets of them, and rendering sources through them.

mod blend;
mod filters;
mod head;
mod renderer;
mod set;
mod shift;

pub use filters::{EarFilters, FilterSwitch};
pub use head::{Head, Interpolation};
pub use renderer::{Renderer, Settings};
pub use set::{HrirSet, Measurement};
