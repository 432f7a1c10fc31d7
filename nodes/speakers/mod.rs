//! To loudspeakers, and from them to ears.

mod ambi_decode;
mod crosstalk_cancel;
mod rig;
mod vbap;
mod virtual_speakers;

pub(crate) use rig::{Decoder, LayoutParam, built_in, decoder, load};

crate::family! {
    "Loudspeakers":
    ambi_decode::AmbiDecode,
    vbap::Vbap,
    crosstalk_cancel::CrosstalkCancel,
    virtual_speakers::VirtualSpeakers,
}
