//! The chunk that gives each track its name and its format.

use super::values::id;
use crate::sound::chunks::Chunks;

const ROW_BYTES: usize = 40;
const MOST_ROWS: usize = u16::MAX as usize;

pub(super) struct Row {
    /// Counted from 0. A track has a row for each thing that it carries.
    pub track: usize,
    pub uid: String,
    /// Such as `AT_00010003_01`, or a channel's own `AC_00010003_00`.
    pub format: String,
    pub pack: String,
}

/// `None` if there is no such chunk.
pub(super) fn read(chunks: &Chunks, channels: usize) -> Option<Result<Vec<Row>, String>> {
    let Some(chunk) = chunks.find(b"chna") else {
        return chunks.ends_within(b"chna").then(|| Err("the chna chunk is cut short".into()));
    };
    // The rows follow two counts.
    let body =
        chunks.file.bytes_at(chunk.start + 4, chunk.length.saturating_sub(4).min((MOST_ROWS * ROW_BYTES) as u64));
    let rows = body.as_chunks::<ROW_BYTES>().0.iter().filter_map(|row| {
        // The number 0 marks a row that is kept for later.
        let track = usize::from(u16::from_le_bytes([row[0], row[1]])).checked_sub(1)?;
        if track >= channels {
            return Some(Err(format!("the chna chunk names track {}, and the file has {channels}", track + 1)));
        }
        let [uid, format, pack] = [2..14, 14..28, 28..39].map(|bytes| id(&String::from_utf8_lossy(&row[bytes])));
        Some(Ok(Row { track, uid, format, pack }))
    });
    Some(rows.collect())
}
