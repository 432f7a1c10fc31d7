//! The box in an MP4's sound track that says that it is a sound field, from Google's Spatial Audio RFC.

use super::{Content, Label, Role, find, words};
use crate::mp4::{boxes, sample_entry};
use dsp::ambisonics::{Convention, MOST_ORDER, channel_count};
use platform::FileReader;

const HAS_HEAD_LOCKED_PAIR: u8 = 0x80;
const MOST_TRACKS: usize = 8;

/// Of the track that ffmpeg gives this index, which counts the file's `trak` boxes.
pub(in crate::sound) fn label(file: &FileReader, index: usize, channels: usize) -> Option<Label> {
    let movie = boxes(file, 0..file.size, b"moov").next()?;
    // What comes before the boxes of a sample entry has three lengths, and QuickTime nests them further.
    let entry = sample_entry(file, boxes(file, movie, b"trak").nth(index)?)?;
    Some(Label { source: "SA3D box", content: content(&entry[find(&entry, b"SA3D")? + 4..], channels) })
}

/// For a decoder that does not say which track it has taken.
pub(in crate::sound) fn any_label(file: &FileReader, channels: usize) -> Option<Label> {
    (0..MOST_TRACKS).find_map(|index| label(file, index, channels))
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
