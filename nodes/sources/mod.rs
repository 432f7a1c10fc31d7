//! Where sound comes from.

crate::family! {
    "Sources":
    signal::Signal,
}
