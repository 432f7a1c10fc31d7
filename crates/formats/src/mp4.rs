//! Finds boxes in an MP4 or QuickTime file.

use platform::FileReader;
use std::ops::Range;

const MOST_BOXES: usize = 10_000;
const MOST_BODY_BYTES: u64 = 1 << 16;

/// The bodies of the boxes of one name.
pub(crate) fn boxes(file: &FileReader, mut within: Range<u64>, name: &[u8; 4]) -> impl Iterator<Item = Range<u64>> {
    let next = move || {
        let head = file.bytes_at(within.start, 16);
        let (skipped, length) = match u32::from_be_bytes(*head.first_chunk()?) {
            0 => (8, within.end.checked_sub(within.start)?),
            1 => (16, u64::from_be_bytes(head.get(8..16)?.try_into().ok()?)),
            length => (8, length.into()),
        };
        let body = within.start + skipped..within.start.checked_add(length)?;
        let is_wanted = head.get(4..8)? == name;
        within.start = body.end;
        (body.start <= body.end && body.end <= within.end).then_some(is_wanted.then_some(body))
    };
    std::iter::from_fn(next).take(MOST_BOXES).flatten()
}

/// As much of a box as any metadata takes.
pub(crate) fn start_of(file: &FileReader, body: Range<u64>) -> Vec<u8> {
    file.bytes_at(body.start, (body.end - body.start).min(MOST_BODY_BYTES))
}

/// What describes a track's codec, and holds the boxes that say what its picture or sound means.
pub(crate) fn sample_entry(file: &FileReader, track: Range<u64>) -> Option<Vec<u8>> {
    let path = [b"mdia", b"minf", b"stbl", b"stsd"];
    Some(start_of(file, path.into_iter().try_fold(track, |within, name| boxes(file, within, name).next())?))
}
