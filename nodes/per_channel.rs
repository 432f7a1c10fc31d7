//! Parameters that take one number for all channels, or one for each.

use node::*;

/// Sets the format of `out`, and gives its number of channels. A list that is longer than the sound at `in` is wide
/// goes through its channels again, so that two numbers make two versions of a mono sound.
pub(crate) fn widen(setup: &mut Setup, lists: &[&str]) -> Result<usize, Fault> {
    let format = setup.format("in");
    let channels = lists.iter().map(|list| setup.shape(list).width()).fold(format.channels(), usize::max);
    for list in lists {
        let count = setup.shape(list).width();
        if count > 1 && (count != channels || !count.is_multiple_of(format.channels())) {
            let fault = Fault::new(list, format!("there are {count} numbers for `{list}`, but the sound is {format}"));
            return Err(fault.fix("give one for all channels, or one for each, and make all lists equally long"));
        }
    }
    if channels > format.channels() {
        setup.set_shape("out", Format::Channels(channels));
    }
    Ok(channels)
}
