//! Rooms and distance: long convolution, scans by a turning head, a simulated shoebox, and the air on the way.

mod acoustics;
mod air;
mod bands;
mod circular;
mod fraction;
mod images;
pub mod long;
mod propagation;
mod renderer;
mod scan;
mod shoebox;
mod simulate;
mod tail;
mod turning;

pub use acoustics::{Acoustics, Capacity, Resolution};
pub use air::{Air, AirFilter};
pub(crate) use bands::Splitter;
pub use bands::{BANDS, PerBand};
pub use circular::{HIGHEST_ORDER, highest_order};
pub use propagation::Propagator;
pub use renderer::RoomRenderer;
pub use scan::{Ring, Scan, Span};
pub use shoebox::Shoebox;
pub use simulate::simulate_scan;
pub(crate) use tail::spiral;
pub use turning::{Bank, Between, ScanPlayer, ScanSize};

/// In metres a second, at 20 °C.
pub const SPEED_OF_SOUND: f64 = 343.0;

fn add_scaled(samples: &[f32], gain: f32, sums: &mut [f32]) {
    crate::vectors::best().dispatch(
        #[inline(always)]
        || sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += gain * sample),
    );
}
