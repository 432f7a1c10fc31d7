use dsp::ambisonics::MOST_ORDER;
use node::*;

/// The order of the sound field at the inlet `in`.
pub(crate) fn order_in(setup: &Setup) -> Result<usize, Fault> {
    let order = dsp::ambisonics::order_of(setup.shape("in").width() - 1);
    if order > MOST_ORDER {
        let fault = Fault::new("in", format!("this is order {order}, and the highest is {MOST_ORDER}"));
        return Err(fault.fix("lower it with `AmbiConvert(order: ..)`"));
    }
    Ok(order)
}
