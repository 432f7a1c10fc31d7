//! What an Ogg file's first and last pages say.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

pub(super) const PAGE_MARK: &[u8] = b"OggS";
const HEADER_BYTES: usize = 27;
const END_OF_STREAM: u8 = 4;
/// Twice the longest page, which leaves room for a tag after it.
const TAIL_BYTES: u64 = 1 << 17;

pub(super) fn is_opus(start: &[u8]) -> bool {
    start.starts_with(PAGE_MARK) && start.windows(8).any(|bytes| bytes == b"OpusHead")
}

/// Ogg states no length, but marks its last page.
pub(super) fn is_cut_short(mut file: File, size: u64) -> io::Result<bool> {
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(size.saturating_sub(TAIL_BYTES)))?;
    file.read_to_end(&mut tail)?;
    let last_flags = (0..tail.len()).rev().find_map(|at| flags_of_whole_page(&tail[at..]));
    Ok(last_flags.is_none_or(|flags| flags & END_OF_STREAM == 0))
}

fn flags_of_whole_page(bytes: &[u8]) -> Option<u8> {
    let (header, rest) = bytes.split_at_checked(HEADER_BYTES).filter(|_| bytes.starts_with(PAGE_MARK))?;
    let (lengths, body) = rest.split_at_checked(header[HEADER_BYTES - 1].into())?;
    (lengths.iter().copied().map(usize::from).sum::<usize>() <= body.len()).then_some(header[5])
}
