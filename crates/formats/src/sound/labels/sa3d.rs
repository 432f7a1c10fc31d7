//! The box in an MP4's sound track that says that it is a sound field, from Google's Spatial Audio RFC.

use super::{Content, Label, Role, find, words};
use dsp::ambisonics::{Convention, MOST_ORDER, channel_count};
use platform::FileReader;
use std::ops::Range;

const HAS_HEAD_LOCKED_PAIR: u8 = 0x80;
const MOST_TRACKS: usize = 8;
const MOST_BOXES: usize = 10_000;
const MOST_ENTRY_BYTES: u64 = 1 << 16;

/// Of the track that ffmpeg gives this index, which counts the file's `trak` boxes.
pub(in crate::sound) fn label(file: &FileReader, index: usize, channels: usize) -> Option<Label> {
    let movie = boxes(file, 0..file.size, b"moov").next()?;
    let track = boxes(file, movie, b"trak").nth(index)?;
    let path = [b"mdia", b"minf", b"stbl", b"stsd"];
    let entry = path.into_iter().try_fold(track, |within, name| boxes(file, within, name).next())?;
    // What comes before the boxes of a sample entry has three lengths, and QuickTime nests them further.
    let entry = file.bytes_at(entry.start, (entry.end - entry.start).min(MOST_ENTRY_BYTES));
    Some(Label { source: "SA3D box", content: content(&entry[find(&entry, b"SA3D")? + 4..], channels) })
}

/// For a decoder that does not say which track it has taken.
pub(in crate::sound) fn any_label(file: &FileReader, channels: usize) -> Option<Label> {
    (0..MOST_TRACKS).find_map(|index| label(file, index, channels))
}

/// The bodies of the boxes of one name.
fn boxes(file: &FileReader, mut within: Range<u64>, name: &[u8; 4]) -> impl Iterator<Item = Range<u64>> {
    let next = move || {
        let head = file.bytes_at(within.start, 16);
        let (skipped, length) = match words(&head).next()? {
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

fn content(body: &[u8], channels: usize) -> Result<Content, String> {
    let Some((&[version, kind, a, b, c, d, ordering, weights], rest)) = body.split_first_chunk() else {
        return Err("it is cut short".into());
    };
    let order = u32::from_be_bytes([a, b, c, d]) as usize;
    if [version, kind & !HAS_HEAD_LOCKED_PAIR, ordering, weights] != [0; 4] || order > MOST_ORDER {
        return Err("it is not of a whole field in ACN order with SN3D weights".into());
    }
    let harmonics = channel_count(order);
    let stated = harmonics + if kind & HAS_HEAD_LOCKED_PAIR == 0 { 0 } else { 2 };
    let map = Vec::from_iter(words(rest).skip(1).take(stated).map(|word| word as usize));
    let channel_of = |part| map.iter().position(|&found| found == part);
    let inverse = (0..stated).map(channel_of).collect::<Option<Vec<_>>>().filter(|_| stated == channels);
    let inverse = inverse.ok_or(format!("its order, {order}, or its map does not fit {channels} channels"))?;
    // The RFC has examples of both: the channel of each part, and, with the pair first, the part of each channel.
    let parts = if map.starts_with(&[harmonics, harmonics + 1]) { map } else { inverse };
    let role = |part: usize| part.checked_sub(harmonics).map_or(Role::Harmonic(part, Convention::AmbiX), Role::Ear);
    Role::content(&Vec::from_iter(parts.into_iter().map(role)))
}
