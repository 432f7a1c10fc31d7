//! Sound fields: into them, turning them, and out to ears.

mod binaural;
mod convert;
mod encode;
pub(crate) mod entry;
mod filter_sets;
mod panorama;
mod rotate;

use dsp::ambisonics::MOST_ORDER;
use engine::node::*;

crate::family! {
    "Ambisonics":
    encode::AmbiEncode,
    convert::AmbiConvert,
    rotate::AmbiRotate,
    binaural::AmbiBinaural,
    panorama::Panorama,
}

/// The order of the sound field at the inlet `in`.
pub(crate) fn order_in(setup: &Setup) -> Result<usize, Fault> {
    let order = dsp::ambisonics::order_of(setup.shape("in").width() - 1);
    if order > MOST_ORDER {
        let fault = Fault::new("in", format!("this is order {order}, and the highest is {MOST_ORDER}"));
        return Err(fault.fix("lower it with `AmbiConvert(order: ..)`"));
    }
    Ok(order)
}
