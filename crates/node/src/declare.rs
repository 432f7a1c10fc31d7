//! The macros that declare a node and its choices.

/// Declares a node: its help, parameters and ports. Each of the four sections may be left out.
///
/// It makes a struct of the parameters, and the structs `Inlets` and `Outlets` that `process` is given. Defaults are
/// written as they would be in a patch; a parameter with none is required. In square brackets, a parameter may have
/// `unit(text)`, `level`, `range(least, most)` and `slider(least, most)`. `main` marks the port that a wire takes when it names none.
///
/// ```
/// # use earpatch_node::*;
/// node! {
///     /// Flattens the peaks of a sound.
///     Clip {
///         settings {
///             /// Changing a setting builds the node again, and crossfades to it.
///             both_sides: bool = true,
///         }
///         live {
///             /// A live parameter is also an inlet, and changes while the node runs.
///             ceiling: f64 = 0.5 => [range(0.0, 1.0)],
///         }
///         inlets {
///             /// The sound.
///             input as "in": Audio => [main],
///         }
///         outlets {
///             /// The clipped sound.
///             out: Audio => [main],
///         }
///     }
/// }
/// # assert_eq!(Clip::declaration().params[1].name, "ceiling");
/// ```
#[macro_export]
macro_rules! node {
    (
        $(#[doc = $help:literal])+
        $node:ident {
            $(settings {$(
                $(#[doc = $setting_help:literal])+
                $setting:ident: $setting_type:ty $(= $setting_default:expr)?
                $(=> [$($setting_option:ident $(($($setting_arg:expr),*))?),*])?,
            )*})?
            $(live {$(
                $(#[doc = $live_help:literal])+
                $live:ident: $live_type:ty = $live_default:expr
                $(=> [$($live_option:ident $(($($live_arg:expr),*))?),*])?,
            )*})?
            $(inlets {$(
                $(#[doc = $inlet_help:literal])+
                $inlet:ident $(as $inlet_name:literal)?: $inlet_type:ty $(=> [$($inlet_option:ident),*])?,
            )*})?
            $(outlets {$(
                $(#[doc = $outlet_help:literal])+
                $outlet:ident: $outlet_type:ty $(=> [$($outlet_option:ident),*])?,
            )*})?
        }
    ) => {
        $(#[doc = $help])+
        #[allow(dead_code, reason = "live parameters are usually read from `Inlets`")]
        pub struct $node {
            $($($(#[doc = $setting_help])+ pub $setting: $setting_type,)*)?
            $($($(#[doc = $live_help])+ pub $live: $live_type,)*)?
        }

        #[allow(dead_code)]
        pub struct Inlets<'a> {
            $($(pub $inlet: <$inlet_type as $crate::PortType>::In<'a>,)*)?
            $($(pub $live: <$live_type as $crate::Live>::In<'a>,)*)?
            pub more: $crate::MoreInlets<'a>,
            pub block: $crate::Block,
        }

        #[allow(dead_code)]
        pub struct Outlets<'a> {
            $($(pub $outlet: <$outlet_type as $crate::PortType>::Out<'a>,)*)?
            pub more: $crate::MoreOutlets<'a>,
        }

        #[allow(unused_mut, unused_variables, reason = "a node may have no parameters, inlets or outlets")]
        impl $crate::Declared for $node {
            type Inlets<'a> = Inlets<'a>;
            type Outlets<'a> = Outlets<'a>;

            fn declaration() -> $crate::Declaration {
                use $crate::{Declaration, ParamSpec, Port};
                Declaration {
                    name: stringify!($node),
                    help: concat!($($help, "\n"),+),
                    params: vec![
                        $($(ParamSpec::new::<$setting_type>(stringify!($setting), concat!($($setting_help, "\n"),+))
                            $(.default(stringify!($setting_default)))?
                            $($(.$setting_option($($($setting_arg),*)?))*)?,)*)?
                        $($(ParamSpec::live::<$live_type>(stringify!($live), concat!($($live_help, "\n"),+))
                            .default(stringify!($live_default))
                            $($(.$live_option($($($live_arg),*)?))*)?,)*)?
                    ],
                    inlets: vec![$($(
                        Port::new::<$inlet_type>(
                            [$($inlet_name,)? stringify!($inlet)][0],
                            concat!($($inlet_help, "\n"),+),
                        )$($(.$inlet_option())*)?,
                    )*)?],
                    outlets: vec![$($(
                        Port::new::<$outlet_type>(stringify!($outlet), concat!($($outlet_help, "\n"),+))
                            $($(.$outlet_option())*)?,
                    )*)?],
                }
            }

            fn from_values(values: &[$crate::Value]) -> Self {
                let mut values = values.iter();
                let mut next = || values.next().expect("there is a value for each parameter");
                Self {
                    $($($setting: $crate::Param::from_value(next()),)*)?
                    $($($live: $crate::Param::from_value(next()),)*)?
                }
            }

            #[inline]
            fn inlets(mut all: $crate::MoreInlets<'_>, block: $crate::Block) -> Inlets<'_> {
                Inlets {
                    $($($inlet: all.port::<$inlet_type>(),)*)?
                    $($($live: all.live::<$live_type>(),)*)?
                    more: all,
                    block,
                }
            }

            #[inline]
            fn outlets(mut all: $crate::MoreOutlets<'_>) -> Outlets<'_> {
                Outlets { $($($outlet: all.port::<$outlet_type>(),)*)? more: all }
            }
        }
    };
}

/// Declares an enum that a parameter can have as its type. On a wire, a choice is its number, counted from 1.
#[macro_export]
macro_rules! choice {
    ($(#[doc = $help:literal])* $name:ident { $($(#[doc = $variant_help:literal])+ $variant:ident,)+ }) => {
        $(#[doc = $help])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[doc = $variant_help])+ $variant,)+
        }

        impl $crate::Param for $name {
            fn param_type() -> $crate::ParamType {
                $crate::ParamType::Choice(&[$((stringify!($variant), concat!($($variant_help),+))),+])
            }

            fn from_value(value: &$crate::Value) -> Self {
                <Self as $crate::Live>::read(&$crate::Signal::Number(value.number()), 1.0, f64::MAX)
            }
        }

        impl $crate::Live for $name {
            const WIRE: $crate::WireType = $crate::WireType::Number;
            type In<'a> = Self;

            fn read(signal: &$crate::Signal, _: f64, _: f64) -> Self {
                const ALL: &[$name] = &[$($name::$variant),+];
                ALL[<usize as $crate::Live>::read(signal, 1.0, ALL.len() as f64) - 1]
            }
        }
    };
}

/// Joins the lines of a doc comment, leaving a paragraph on each line and an empty line between them.
pub(crate) fn reflow(doc: &str) -> String {
    let paragraphs = doc.split("\n\n").map(|paragraph| paragraph.split_whitespace().collect::<Vec<_>>().join(" "));
    paragraphs.collect::<Vec<_>>().join("\n\n")
}
