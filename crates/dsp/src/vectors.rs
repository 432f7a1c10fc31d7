//! Which vector instructions the kernels use.

use pulp::Arch;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

static LIMIT: AtomicU8 = AtomicU8::new(Limit::Widest as u8);

/// For measuring and testing the paths that older processors take. It does not reach realfft, which chooses for itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Widest,
    NoAvx512,
    /// Plain Rust, with only what the compiler makes of it for every processor of the family.
    Plain,
}

/// It holds for the whole process, and for whatever is made after it.
pub fn limit(limit: Limit) {
    LIMIT.store(limit as u8, Relaxed);
}

/// The name of the path that is taken.
pub fn name() -> &'static str {
    match best() {
        #[cfg(target_arch = "x86_64")]
        Arch::V4(_) => "AVX-512",
        #[cfg(target_arch = "x86_64")]
        Arch::V3(_) => "AVX2",
        #[cfg(target_arch = "aarch64")]
        Arch::Neon(_) => "NEON",
        #[cfg(target_family = "wasm")]
        Arch::Simd128(_) => "SIMD128",
        _ => "plain",
    }
}

#[inline]
pub fn best() -> Arch {
    match (LIMIT.load(Relaxed), Arch::new()) {
        (limit, _) if limit == Limit::Plain as u8 => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        (limit, Arch::V4(wide)) if limit == Limit::NoAvx512 as u8 => Arch::V3(*wide),
        (_, arch) => arch,
    }
}
