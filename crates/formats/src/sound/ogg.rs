//! What an Ogg file's first and last pages say.

use crate::Error;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

const PAGE_MARK: &[u8] = b"OggS";
const HEADER_BYTES: usize = 27;
const END_OF_STREAM: u8 = 4;
/// Twice the longest page, which leaves room for a tag after it.
const TAIL_BYTES: u64 = 1 << 17;

pub(super) fn is_opus(path: &Path) -> Result<bool, Error> {
    let start = crate::file::start(path)?;
    Ok(start.starts_with(PAGE_MARK) && start.windows(8).any(|bytes| bytes == b"OpusHead"))
}

/// Ogg states no length, but marks its last page. False for any other kind of file.
pub(super) fn is_cut_short(path: &Path) -> Result<bool, Error> {
    if !crate::file::start(path)?.starts_with(PAGE_MARK) {
        return Ok(false);
    }
    let ((mut file, size), mut tail) = (crate::file::open(path)?, Vec::new());
    let read = file.seek(SeekFrom::Start(size.saturating_sub(TAIL_BYTES))).and_then(|_| file.read_to_end(&mut tail));
    read.map_err(|error| Error::io(path, error))?;
    let last_flags = (0..tail.len()).rev().find_map(|at| flags_of_whole_page(&tail[at..]));
    Ok(last_flags.is_none_or(|flags| flags & END_OF_STREAM == 0))
}

fn flags_of_whole_page(bytes: &[u8]) -> Option<u8> {
    let (header, rest) = bytes.split_at_checked(HEADER_BYTES).filter(|_| bytes.starts_with(PAGE_MARK))?;
    let (lengths, body) = rest.split_at_checked(header[HEADER_BYTES - 1].into())?;
    (lengths.iter().copied().map(usize::from).sum::<usize>() <= body.len()).then_some(header[5])
}
