//! All that a module may import, by its name in C.

use platform::Import;

macro_rules! by_name {
    ($name:expr, $($kind:ident: $($function:ident)+;)+) => {
        match $name {
            $($(stringify!($function) => Some(Import::$kind(libm::$function)),)+)+
            "abs" => Some(Import::Whole(i32::wrapping_abs)),
            "isnan" => Some(Import::DoubleTest(|x| x.is_nan().into())),
            "isinf" => Some(Import::DoubleTest(|x| x.is_infinite().into())),
            "isnanf" => Some(Import::SingleTest(|x| x.is_nan().into())),
            "isinff" => Some(Import::SingleTest(|x| x.is_infinite().into())),
            _ => None,
        }
    };
}

pub fn import(name: &str) -> Option<Import> {
    by_name! { name,
        Double: acos acosh asin asinh atan atanh cos cosh exp exp10 log log10 rint round sin sinh tan tanh;
        Single: acosf acoshf asinf asinhf atanf atanhf cosf coshf expf exp10f logf log10f rintf roundf sinf sinhf tanf tanhf;
        DoublePair: atan2 copysign fmod pow remainder;
        SinglePair: atan2f copysignf fmodf powf remainderf;
    }
}
