//! Levels, delays and channels.

mod delay;
mod gain;
mod pack;
mod pick;
mod switch;

crate::family! {
    "Routing":
    gain::Gain,
    delay::Delay,
    switch::Switch,
    pack::Pack,
    pick::Pick,
}
