//! Hides a film's sound tracks from a player. Chromium refuses a whole film whose sound has more channels than it plays.

use crate::matroska::{self, elements};
use crate::mp4::boxes;
use platform::FileReader;

const TRACK_TYPE: u64 = 0x83;
const AUDIO: u8 = 0x02;
/// A type of track that players pass over.
const CONTROL: u8 = 0x20;
const MOST_TRACKS: usize = 256;

/// Each is a place in the file, and the byte to put there. Nothing moves, so the file's index stays true.
pub(crate) fn edits(file: &FileReader) -> Vec<(u64, u8)> {
    let head = file.bytes_at(0, matroska::HEAD_BYTES);
    let types =
        matroska::tracks(&head).take(MOST_TRACKS).filter_map(|track| elements(track, TRACK_TYPE).next()?.last());
    let place_of = |byte: &u8| (std::ptr::from_ref(byte).addr() - head.as_ptr().addr()) as u64;
    let of_matroska = types.filter(|&&kind| kind == AUDIO).map(|kind| (place_of(kind), CONTROL));

    let tracks = boxes(file, 0..file.size, b"moov").take(1).flat_map(|movie| boxes(file, movie, b"trak"));
    let sound = tracks.take(MOST_TRACKS).filter(|track| {
        let handler = boxes(file, track.clone(), b"mdia").find_map(|media| boxes(file, media, b"hdlr").next());
        handler.is_some_and(|handler| file.bytes_at(handler.start + 8, 4) == b"soun")
    });
    let names = sound.map(|track| track.start - 4).filter(|&name| file.bytes_at(name, 4) == b"trak");
    of_matroska.chain(names.flat_map(|name| (name..).zip(*b"free"))).collect()
}
