//! What an Ogg file's first and last pages say.

use platform::FileReader;

pub(super) const PAGE_MARK: &[u8] = b"OggS";
pub(super) const OPUS_MARK: &[u8] = b"OpusHead";
const HEADER_BYTES: usize = 27;
const CHECKSUM: std::ops::Range<usize> = 22..26;
const END_OF_STREAM: u8 = 4;
/// Twice the longest page, which leaves room for a tag after it.
const TAIL_BYTES: u64 = 1 << 17;

pub(super) fn is_opus(start: &[u8]) -> bool {
    start.starts_with(PAGE_MARK) && start.windows(8).take(64).any(|bytes| bytes == OPUS_MARK)
}

/// Brings the checksum of a changed first page up to date. Other bytes are left as they are.
pub(super) fn sign_first_page(bytes: &mut [u8]) {
    let Some(length) = whole_page(bytes).map(<[u8]>::len) else { return };
    bytes[CHECKSUM].fill(0);
    let shift = |sum: u32, _| if sum >> 31 == 1 { sum << 1 ^ 0x04c1_1db7 } else { sum << 1 };
    let sum = bytes[..length].iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte) << 24, shift));
    bytes[CHECKSUM].copy_from_slice(&sum.to_le_bytes());
}

/// Ogg states no length, but marks its last page.
pub(super) fn is_cut_short(file: &FileReader) -> bool {
    let tail = file.bytes_at(file.size.saturating_sub(TAIL_BYTES), TAIL_BYTES);
    let last_flags = (0..tail.len()).rev().find_map(|at| Some(whole_page(&tail[at..])?[5]));
    last_flags.is_none_or(|flags| flags & END_OF_STREAM == 0)
}

fn whole_page(bytes: &[u8]) -> Option<&[u8]> {
    let (header, rest) = bytes.split_at_checked(HEADER_BYTES).filter(|_| bytes.starts_with(PAGE_MARK))?;
    let lengths = rest.get(..header[HEADER_BYTES - 1].into())?;
    bytes.get(..HEADER_BYTES + lengths.len() + lengths.iter().copied().map(usize::from).sum::<usize>())
}
