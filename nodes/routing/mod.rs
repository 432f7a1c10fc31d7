//! Levels, delays, filters and channels.

mod crossover;
mod decorrelator;
mod delay;
mod filter;
mod gain;
mod matrix;
mod meter;
mod multiply;
mod pack;
mod pick;
mod switch;

crate::family! {
    "Routing":
    gain::Gain,
    multiply::Multiply,
    delay::Delay,
    filter::Filter,
    crossover::Crossover,
    decorrelator::Decorrelator,
    matrix::Matrix,
    meter::Meter,
    switch::Switch,
    pack::Pack,
    pick::Pick,
}
