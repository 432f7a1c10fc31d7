//! Levels, delays and channels.

crate::family! {
    "Routing":
    gain::Gain,
    delay::Delay,
    switch::Switch,
    pack::Pack,
    pick::Pick,
}
