//! How spectra are stored.

use crate::lanes::LANES;

pub(crate) const WIDTH: usize = 2 * LANES;

/// Sixteen complex numbers: a cache line of real parts and one of imaginary parts.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Bins {
    pub(super) re: [f32; WIDTH],
    pub(super) im: [f32; WIDTH],
}

/// The transform of two blocks. It means something only to the kind of transform that made it.
pub type Spectrum = [Bins];
