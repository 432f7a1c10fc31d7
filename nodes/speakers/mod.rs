//! To loudspeakers, and from them to ears.

mod rig;

pub(crate) use rig::{Decoder, LayoutParam, built_in, decoder, load};

crate::family! {
    "Loudspeakers":
    ambi_decode::AmbiDecode,
    vbap::Vbap,
    virtual_speakers::VirtualSpeakers,
}
