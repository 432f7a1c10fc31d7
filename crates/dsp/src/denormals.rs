//! Keeps decaying tails from slowing the processor down.

/// Runs `work` with numbers too small to hear treated as zero, on processors that have such a mode.
#[inline]
#[allow(unsafe_code)]
pub fn flush_denormals<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: the compiler assumes the default floating-point mode, so results below 1e-38 may differ from those
    // that it would fold. No index, length or pointer here depends on such a number. The mode is restored on return.
    #[cfg(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64"))]
    return unsafe { no_denormals::no_denormals(work) };
    #[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
    let _flushing = arm::Flushing::start();
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
    work()
}

/// The crate leaves out 32-bit ARM.
#[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
#[allow(unsafe_code)]
mod arm {
    use std::arch::asm;

    const FLUSH_TO_ZERO: u32 = 1 << 24;

    /// Holds the floating-point mode as it was, and restores it when dropped.
    pub struct Flushing(u32);

    impl Flushing {
        pub fn start() -> Self {
            let mode: u32;
            // SAFETY: this only reads a register, which every processor of this ABI has.
            unsafe { asm!("vmrs {}, fpscr", out(reg) mode, options(nostack)) };
            set_mode(mode | FLUSH_TO_ZERO);
            Self(mode)
        }
    }

    impl Drop for Flushing {
        fn drop(&mut self) {
            set_mode(self.0);
        }
    }

    fn set_mode(mode: u32) {
        // SAFETY: as in `flush_denormals`. It is not marked `nomem`, so no load or store moves across it.
        unsafe { asm!("vmsr fpscr, {}", in(reg) mode, options(nostack)) };
    }
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;

    #[test]
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_abi = "eabihf"))]
    fn denormals_vanish_inside_and_only_inside() {
        let halve = || black_box(black_box(f32::MIN_POSITIVE) * 0.5).to_bits();
        assert_eq!(super::flush_denormals(halve), 0);
        assert_ne!(halve(), 0);
    }
}
