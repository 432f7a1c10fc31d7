//! The chunks of a WAV that describe its channels.

use super::{Content, Label, in_mask, track_names};
use crate::sound::chunks::Chunks;
use dsp::ambisonics::Convention;

const EXTENSIBLE: u64 = 0xfffe;
const B_FORMAT_GUID_TAIL: &[u8] = b"\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
/// The bit for "all loudspeakers", which says nothing.
const ANY_SPEAKER: u32 = 1 << 31;

/// The most particular description wins. Recorders fill in a mask whatever their tracks hold.
pub(in crate::sound) fn label(chunks: &Chunks, channels: usize) -> Option<Label> {
    let format = chunks.body(b"fmt ").filter(|format| chunks.number(format, 0, 2) == Ok(EXTENSIBLE));
    let format = format.unwrap_or_default();
    if format.get(26..40) == Some(B_FORMAT_GUID_TAIL) {
        return Some(Label { source: "B-format tag", content: Content::field(Convention::FuMa, channels) });
    }
    let mask = chunks.number(&format, 20, 4).map(|mask| mask as u32).ok();
    let mask = mask.filter(|&mask| mask != 0 && mask & ANY_SPEAKER == 0);
    let mask = mask.map(|mask| Label { source: "channel mask", content: in_mask(mask, channels) });
    let [bext, xml] = [b"bext", b"iXML"].map(|name| chunks.body(name).unwrap_or_default());
    match track_names::content(&bext, &xml, channels) {
        None | Some(Ok(Content::Plain)) => mask,
        Some(content) => Some(Label { source: "track names", content }),
    }
}
