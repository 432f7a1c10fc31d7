//! The Audio Definition Model's `chna` chunk, with the common definitions of ITU-R BS.2094.

use super::{Content, Role};
use dsp::ambisonics::Convention;

const ROW_BYTES: usize = 40;
const SPEAKERS: u32 = 1;
const OBJECTS: u32 = 3;
const HARMONICS: u32 = 4;
const BINAURAL: u32 = 5;

/// The numbers of the left and right loudspeaker of a pair, and the left one's azimuth and elevation.
const COMMON_SPEAKERS: [([u32; 2], f64, f64); 22] = [
    ([0x01, 0x02], 30.0, 0.0),
    ([0x03; 2], 0.0, 0.0),
    ([0x05, 0x06], 110.0, 0.0),
    ([0x07, 0x08], 22.5, 0.0),
    ([0x09; 2], 180.0, 0.0),
    ([0x0a, 0x0b], 90.0, 0.0),
    ([0x0c; 2], 0.0, 90.0),
    ([0x0d, 0x0f], 30.0, 30.0),
    ([0x0e; 2], 0.0, 30.0),
    ([0x10, 0x12], 110.0, 30.0),
    ([0x11; 2], 180.0, 30.0),
    ([0x13, 0x14], 90.0, 30.0),
    ([0x15; 2], 0.0, -30.0),
    ([0x16, 0x17], 45.0, -30.0),
    ([0x18, 0x19], 60.0, 0.0),
    ([0x1a, 0x1b], 135.0, 0.0),
    ([0x1c, 0x1d], 135.0, 0.0),
    ([0x1e, 0x1f], 135.0, 30.0),
    ([0x22, 0x23], 45.0, 30.0),
    ([0x24, 0x25], 25.0, 0.0),
    ([0x26, 0x27], 45.0, 0.0),
    ([0x28; 2], 180.0, 45.0),
];

/// After two counts comes a row for each track: its number from 1, a name, and its format, as in `AT_00010003_01`.
pub(in crate::sound) fn content(chunk: &[u8], channels: usize) -> Result<Content, String> {
    let mut roles = vec![Role::Unused; channels];
    for row in chunk.get(4..).unwrap_or_default().as_chunks::<ROW_BYTES>().0 {
        // The number 0 marks a row that is kept for later.
        let Some(track) = usize::from(u16::from_le_bytes([row[0], row[1]])).checked_sub(1) else { continue };
        let name = String::from_utf8_lossy(&row[14..25]);
        let format = name.get(3..).and_then(|digits| u32::from_str_radix(digits, 16).ok()).unwrap_or(0);
        if format >> 16 == OBJECTS {
            return Err("it holds objects, whose positions are not read".into());
        }
        let role = common(format >> 16, format & 0xffff).ok_or(format!("{name} is not a common definition"))?;
        match roles.get_mut(track) {
            Some(held) if *held == Role::Unused || *held == role => *held = role,
            _ => return Err(format!("track {} has two formats, or is not in the file", track + 1)),
        }
    }
    Role::content(&roles)
}

fn common(kind: u32, number: u32) -> Option<Role> {
    let harmonic = |first, convention| Some(Role::Harmonic((number - first) as usize, convention));
    match (kind, number) {
        (SPEAKERS, 0x04 | 0x20 | 0x21) => Role::speaker("LFE"),
        (SPEAKERS, _) => {
            let &(pair, azimuth, elevation) = COMMON_SPEAKERS.iter().find(|speaker| speaker.0.contains(&number))?;
            Some(Role::Toward(if number == pair[0] { azimuth } else { -azimuth }, elevation))
        }
        (HARMONICS, 0x001..=0x079) => harmonic(0x001, Convention::AmbiX),
        (HARMONICS, 0x101..=0x179) => harmonic(0x101, Convention::N3d),
        (HARMONICS, 0x201..=0x210) => harmonic(0x201, Convention::FuMa),
        (BINAURAL, 1 | 2) => Some(Role::Ear(number as usize - 1)),
        _ => None,
    }
}
