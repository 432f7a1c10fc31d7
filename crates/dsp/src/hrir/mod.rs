//! Head-related impulse responses: sets of them, and rendering sources through them.

mod blend;
mod crosstalk;
mod cues;
mod filters;
mod graphic;
mod head;
mod headphones;
mod near_field;
mod renderer;
mod rigid_sphere;
mod set;
mod shift;
mod spectra;
mod workbench;

pub use crosstalk::CrosstalkCanceller;
pub use cues::Cues;
pub use filters::{EarFilters, FilterSwitch};
pub use graphic::graphic_filter;
pub use head::{Head, Interpolation};
pub use headphones::flattening_filter;
pub use near_field::{NearField, Shell};
pub use renderer::{Renderer, Settings};
pub use set::{HrirSet, Measurement, band_power};
pub use spectra::SpectrumToResponse;
