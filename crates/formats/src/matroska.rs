//! Finds the elements that describe a Matroska or WebM file's tracks.

/// Tracks are described before their frames.
pub(crate) const HEAD_BYTES: u64 = 1 << 20;
const SEGMENT: u64 = 0x1853_8067;
const TRACKS: u64 = 0x1654_ae6b;
const TRACK_ENTRY: u64 = 0xae;

/// None, if this is not the head of such a file.
pub(crate) fn tracks(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let all = elements(head, SEGMENT).next().and_then(|segment| elements(segment, TRACKS).next());
    elements(all.unwrap_or_default(), TRACK_ENTRY)
}

pub(crate) fn whole(big_endian: &[u8]) -> u64 {
    big_endian.iter().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// The bodies of the EBML elements with one id. One that runs past the end is cut there.
pub(crate) fn elements(mut bytes: &[u8], wanted: u64) -> impl Iterator<Item = &[u8]> {
    let next = move || {
        // The leading zeros of each number tell its length. An id keeps the bit that ends them, and a size does not.
        let mut number = || {
            let length = Some(bytes.first()?.leading_zeros() as usize + 1).filter(|&length| length <= 8)?;
            Some((whole(bytes.split_off(..length)?), 1 << (7 * length)))
        };
        let ((id, _), (size, marker)) = (number()?, number()?);
        // All ones is a size that was not known, as in a live recording.
        let size = if size == 2 * marker - 1 { u64::MAX } else { size - marker };
        let body = bytes.split_off(..size.min(bytes.len() as u64) as usize)?;
        Some((id == wanted).then_some(body))
    };
    std::iter::from_fn(next).flatten()
}
