//! Levels, delays, filters and channels.

mod delay;
mod filter;
mod gain;
mod matrix;
mod meter;
mod pack;
mod pick;
mod switch;

crate::family! {
    "Routing":
    gain::Gain,
    delay::Delay,
    filter::Filter,
    matrix::Matrix,
    meter::Meter,
    switch::Switch,
    pack::Pack,
    pick::Pick,
}
