//! FLAC's loudspeakers: those of its channel count, unless a comment holds a mask (RFC 9639, 8.6.2 and 9.1.3).

use super::{Label, Labels, Writer, find, in_mask, named};
use platform::FileReader;

const COMMENTS: u8 = 4;
const IS_LAST: u8 = 0x80;
const MOST_BLOCKS: usize = 1000;
const MASK_NAME: &[u8] = b"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=";
const DEFAULTS: [&str; 6] = [
    "FL FR FC",
    "FL FR BL BR",
    "FL FR FC BL BR",
    "FL FR FC LFE BL BR",
    "FL FR FC LFE BC SL SR",
    "FL FR FC LFE BL BR SL SR",
];

/// `head` is the start of the file, where Ogg has the comments.
pub(in crate::sound) fn labels(file: &FileReader, head: &[u8], channels: usize) -> Labels {
    let comments = comments(file, head).unwrap_or_else(|| head.to_vec());
    let file = mask(&comments.to_ascii_uppercase()).map(|mask| Label {
        source: "channel mask",
        content: mask.ok_or("it is not a number".into()).and_then(|mask| in_mask(mask, channels)),
    });
    let codec = channels.checked_sub(3).and_then(|row| named(DEFAULTS.get(row)?));
    Labels { file, codec, is_by_ffmpeg: Writer::of(&comments) == Writer::Ffmpeg, ..Labels::default() }
}

/// They may come after a large picture.
fn comments(file: &FileReader, head: &[u8]) -> Option<Vec<u8>> {
    let mut at = find(head, b"fLaC").filter(|_| !head.starts_with(b"OggS"))? as u64 + 4;
    for _ in 0..MOST_BLOCKS {
        let [kind, a, b, c] = file.bytes_at(at, 4).try_into().ok()?;
        let length = u32::from_be_bytes([0, a, b, c]).into();
        if kind & !IS_LAST == COMMENTS {
            return Some(file.bytes_at(at + 4, length));
        }
        at = (kind & IS_LAST == 0).then_some(at + 4 + length)?;
    }
    None
}

/// A comment follows its length.
fn mask(comments: &[u8]) -> Option<Option<u32>> {
    let at = find(comments, MASK_NAME)?;
    let length = u32::from_le_bytes(*comments[..at].last_chunk()?) as usize;
    let value = comments[at..].get(MASK_NAME.len()..length).and_then(|value| str::from_utf8(value).ok());
    Some(value.and_then(|value| u32::from_str_radix(value.trim().strip_prefix("0X")?, 16).ok()))
}
