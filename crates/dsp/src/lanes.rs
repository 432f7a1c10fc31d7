//! Eight floats at a time, with the shuffles that a transform needs and pulp's portable interface lacks.

pub const LANES: usize = 8;
pub type Floats = [f32; LANES];
/// Half a vector.
pub type Quad = [f32; LANES / 2];

pub trait Lanes: Copy {
    fn add(self, a: Floats, b: Floats) -> Floats;
    fn sub(self, a: Floats, b: Floats) -> Floats;
    fn mul(self, a: Floats, b: Floats) -> Floats;
    /// Neither is NaN.
    fn min(self, a: Floats, b: Floats) -> Floats;
    /// `c + a * b`
    #[inline(always)]
    fn mul_add(self, a: Floats, b: Floats, c: Floats) -> Floats {
        self.add(c, self.mul(a, b))
    }
    /// `c - a * b`
    #[inline(always)]
    fn mul_sub(self, a: Floats, b: Floats, c: Floats) -> Floats {
        self.sub(c, self.mul(a, b))
    }
    /// The first halves of both, and the second halves of both. It is its own inverse.
    fn swap_halves(self, a: Floats, b: Floats) -> [Floats; 2];
    /// Interleaves the two within each half.
    fn zip(self, a: Floats, b: Floats) -> [Floats; 2];
    /// The same in both halves.
    fn twice(self, quad: Quad) -> Floats;
}

/// Runs an expression with the best [`Lanes`] that the processor has, compiled for that processor.
#[macro_export]
macro_rules! with_lanes {
    ($arch:expr, |$lanes:ident| $work:expr) => {
        match $arch {
            // AVX-512 lends its 32 registers to the same eight-lane instructions.
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4(simd) => $crate::with_lanes!(@on simd, $lanes = *simd, $work),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3(simd) => $crate::with_lanes!(@on simd, $lanes = simd, $work),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon(simd) => $crate::with_lanes!(@on simd, $lanes = $crate::lanes::Halves(simd), $work),
            #[cfg(target_feature = "simd128")]
            pulp::Arch::Simd128(simd) => $crate::with_lanes!(@on simd, $lanes = simd, $work),
            _ => {
                let $lanes = $crate::lanes::Portable;
                $work
            }
        }
    };
    (@on $simd:ident, $lanes:ident = $value:expr, $work:expr) => {{
        let $lanes = $value;
        $simd.vectorize($crate::lanes::once(
            #[inline(always)]
            || $work,
        ))
    }};
}
pub use with_lanes;

/// Any other kind of closure is called through a shim. If that is not inlined, each vector instruction becomes a call.
#[inline(always)]
pub fn once<Output, Work: FnOnce() -> Output>(work: Work) -> Work {
    work
}

/// Plain Rust, for the compiler to turn into whatever vectors it may assume.
#[derive(Clone, Copy)]
pub struct Portable;

impl Lanes for Portable {
    #[inline(always)]
    fn add(self, a: Floats, b: Floats) -> Floats {
        std::array::from_fn(|lane| a[lane] + b[lane])
    }

    #[inline(always)]
    fn sub(self, a: Floats, b: Floats) -> Floats {
        std::array::from_fn(|lane| a[lane] - b[lane])
    }

    #[inline(always)]
    fn mul(self, a: Floats, b: Floats) -> Floats {
        std::array::from_fn(|lane| a[lane] * b[lane])
    }

    #[inline(always)]
    fn min(self, a: Floats, b: Floats) -> Floats {
        std::array::from_fn(|lane| if a[lane] < b[lane] { a[lane] } else { b[lane] })
    }

    #[inline(always)]
    fn swap_halves(self, a: Floats, b: Floats) -> [Floats; 2] {
        [[a[0], a[1], a[2], a[3], b[0], b[1], b[2], b[3]], [a[4], a[5], a[6], a[7], b[4], b[5], b[6], b[7]]]
    }

    #[inline(always)]
    fn zip(self, a: Floats, b: Floats) -> [Floats; 2] {
        [[a[0], b[0], a[1], b[1], a[4], b[4], a[5], b[5]], [a[2], b[2], a[3], b[3], a[6], b[6], a[7], b[7]]]
    }

    #[inline(always)]
    fn twice(self, quad: Quad) -> Floats {
        bytemuck::cast([quad; 2])
    }
}

/// Two of pulp's four-lane vectors, as NEON has. The shuffles stay within a vector, and are left to the compiler.
#[cfg(any(target_arch = "aarch64", test))]
#[derive(Clone, Copy)]
pub struct Halves<S>(pub S);

#[cfg(any(target_arch = "aarch64", test))]
mod halves {
    use super::{Floats, Halves, Lanes, Portable, Quad};
    use bytemuck::cast;

    macro_rules! each_half {
        ($($name:ident($($argument:ident),+) = $operation:ident;)+) => {$(
            #[inline(always)]
            fn $name(self, $($argument: Floats),+) -> Floats {
                $(let $argument: [S::f32s; 2] = cast($argument);)+
                cast([self.0.$operation($($argument[0]),+), self.0.$operation($($argument[1]),+)])
            }
        )+};
    }

    impl<S: pulp::Simd> Lanes for Halves<S> {
        each_half! {
            add(a, b) = add_f32s;
            sub(a, b) = sub_f32s;
            mul(a, b) = mul_f32s;
            min(a, b) = min_f32s;
            mul_add(a, b, c) = mul_add_e_f32s;
            mul_sub(a, b, c) = negate_mul_add_e_f32s;
        }

        #[inline(always)]
        fn swap_halves(self, a: Floats, b: Floats) -> [Floats; 2] {
            Portable.swap_halves(a, b)
        }

        #[inline(always)]
        fn zip(self, a: Floats, b: Floats) -> [Floats; 2] {
            Portable.zip(a, b)
        }

        #[inline(always)]
        fn twice(self, quad: Quad) -> Floats {
            Portable.twice(quad)
        }
    }
}

#[cfg(target_feature = "simd128")]
mod simd128 {
    use super::{Floats, Lanes, Quad};
    use bytemuck::cast;
    use std::arch::wasm32::{f32x4_add, f32x4_mul, f32x4_pmin, f32x4_sub, i32x4_shuffle, v128};

    #[inline(always)]
    fn by_halves(a: Floats, b: Floats, operation: impl Fn(v128, v128) -> v128) -> Floats {
        let [a, b]: [[v128; 2]; 2] = cast([a, b]);
        cast([operation(a[0], b[0]), operation(a[1], b[1])])
    }

    impl Lanes for pulp::wasm::Simd128 {
        #[inline(always)]
        fn add(self, a: Floats, b: Floats) -> Floats {
            by_halves(a, b, |a, b| f32x4_add(a, b))
        }

        #[inline(always)]
        fn sub(self, a: Floats, b: Floats) -> Floats {
            by_halves(a, b, |a, b| f32x4_sub(a, b))
        }

        #[inline(always)]
        fn mul(self, a: Floats, b: Floats) -> Floats {
            by_halves(a, b, |a, b| f32x4_mul(a, b))
        }

        #[inline(always)]
        fn min(self, a: Floats, b: Floats) -> Floats {
            by_halves(a, b, |a, b| f32x4_pmin(a, b))
        }

        #[inline(always)]
        fn swap_halves(self, a: Floats, b: Floats) -> [Floats; 2] {
            let [a, b]: [[v128; 2]; 2] = cast([a, b]);
            cast([a[0], b[0], a[1], b[1]])
        }

        #[inline(always)]
        fn zip(self, a: Floats, b: Floats) -> [Floats; 2] {
            [
                by_halves(a, b, |a, b| i32x4_shuffle::<0, 4, 1, 5>(a, b)),
                by_halves(a, b, |a, b| i32x4_shuffle::<2, 6, 3, 7>(a, b)),
            ]
        }

        #[inline(always)]
        fn twice(self, quad: Quad) -> Floats {
            cast([cast::<_, v128>(quad); 2])
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::{Floats, Lanes, Quad};
    use bytemuck::cast;

    impl Lanes for pulp::x86::V3 {
        #[inline(always)]
        fn add(self, a: Floats, b: Floats) -> Floats {
            cast(self.avx._mm256_add_ps(cast(a), cast(b)))
        }

        #[inline(always)]
        fn sub(self, a: Floats, b: Floats) -> Floats {
            cast(self.avx._mm256_sub_ps(cast(a), cast(b)))
        }

        #[inline(always)]
        fn mul(self, a: Floats, b: Floats) -> Floats {
            cast(self.avx._mm256_mul_ps(cast(a), cast(b)))
        }

        #[inline(always)]
        fn min(self, a: Floats, b: Floats) -> Floats {
            cast(self.avx._mm256_min_ps(cast(a), cast(b)))
        }

        #[inline(always)]
        fn mul_add(self, a: Floats, b: Floats, c: Floats) -> Floats {
            cast(self.fma._mm256_fmadd_ps(cast(a), cast(b), cast(c)))
        }

        #[inline(always)]
        fn mul_sub(self, a: Floats, b: Floats, c: Floats) -> Floats {
            cast(self.fma._mm256_fnmadd_ps(cast(a), cast(b), cast(c)))
        }

        #[inline(always)]
        fn swap_halves(self, a: Floats, b: Floats) -> [Floats; 2] {
            let (a, b) = (cast(a), cast(b));
            cast([self.avx._mm256_permute2f128_ps::<0x20>(a, b), self.avx._mm256_permute2f128_ps::<0x31>(a, b)])
        }

        #[inline(always)]
        fn zip(self, a: Floats, b: Floats) -> [Floats; 2] {
            let (a, b) = (cast(a), cast(b));
            cast([self.avx._mm256_unpacklo_ps(a, b), self.avx._mm256_unpackhi_ps(a, b)])
        }

        #[inline(always)]
        fn twice(self, quad: Quad) -> Floats {
            cast(self.avx._mm256_set_m128(cast(quad), cast(quad)))
        }
    }
}
