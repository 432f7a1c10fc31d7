//! The common definitions of ITU-R BS.2094, which a file may name without spelling them out.

use super::block::{Block, Place};
use super::document::{Channel, Kind};
use dsp::ambisonics::Convention;

/// The numbers of the left and right loudspeaker of a pair, and the left one's azimuth and elevation.
const SPEAKERS: [([u16; 2], f64, f64); 22] = [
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

/// The channel of an identifier such as `AC_00010003`, or of its stream or its track, which have the same number.
pub(super) fn channel(id: &str) -> Option<Channel> {
    let (kind, number) = (Kind::of_id(id)?, u16::from_str_radix(id.get(7..11)?, 16).ok()?);
    let mut channel = Channel::new(kind, String::new());
    let mut block = Block::default();
    let harmonic = |first: u16, convention| (Some(usize::from(number - first)), Some(convention));
    match (kind, number) {
        (Kind::Speakers, 0x04) => (channel.name, channel.is_lfe) = ("LFE".into(), true),
        (Kind::Speakers, 0x20 | 0x21) => (channel.name, channel.is_lfe) = (format!("LFE{}", number - 0x1f), true),
        (Kind::Speakers, _) => {
            let &(pair, left, elevation) = SPEAKERS.iter().find(|speaker| speaker.0.contains(&number))?;
            let azimuth = if number == pair[0] { left } else { -left };
            (channel.name, block.place) = (label(azimuth, elevation), Place::Polar([azimuth, elevation, 1.0]));
        }
        (Kind::Harmonics, 0x001..=0x079) => (channel.acn, channel.convention) = harmonic(0x001, Convention::AmbiX),
        (Kind::Harmonics, 0x101..=0x179) => (channel.acn, channel.convention) = harmonic(0x101, Convention::N3d),
        (Kind::Harmonics, 0x201..=0x210) => (channel.acn, channel.convention) = harmonic(0x201, Convention::FuMa),
        (Kind::Binaural, 1 | 2) => channel.name = ["LeftEar", "RightEar"][usize::from(number) - 1].into(),
        _ => return None,
    }
    Some(Channel { blocks: [block].into(), ..channel })
}

/// Whether an identifier is among those that are kept for common definitions.
pub(super) fn is_common(id: &str) -> bool {
    id.get(7..11).and_then(|digits| u16::from_str_radix(digits, 16).ok()).is_some_and(|number| number < 0x1000)
}

/// A loudspeaker's layer and azimuth, as in `M+030`.
fn label(azimuth: f64, elevation: f64) -> String {
    let layer = match elevation as i32 {
        ..0 => "B",
        0 => "M",
        45 => "UH",
        90 => "T",
        _ => "U",
    };
    format!("{layer}{:+04}", azimuth as i32)
}
