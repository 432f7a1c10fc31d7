//! Keeps decaying tails from slowing the processor down.

/// Runs `work` with numbers too small to hear treated as zero, on processors that have such a mode.
#[inline]
#[allow(unsafe_code)]
pub fn flush_denormals<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: the compiler assumes the default floating-point mode, so results below 1e-38 may differ from those
    // that it would fold. No index, length or pointer here depends on such a number. The mode is restored on return.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    return unsafe { no_denormals::no_denormals(work) };
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
    work()
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    #[test]
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    fn denormals_vanish_inside_and_only_inside() {
        let halve = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
        assert_eq!(super::flush_denormals(halve), 0);
        assert_ne!(halve(), 0);
    }
}
