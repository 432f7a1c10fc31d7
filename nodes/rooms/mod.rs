//! Measured and simulated rooms.

crate::family! {
    "Rooms":
}
