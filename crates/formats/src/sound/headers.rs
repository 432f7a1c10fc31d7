//! Finds the uncompressed samples in WAV, RF64, Wave64, AIFF and CAF. Symphonia stops at 26 channels in these, short
//! of fifth-order ambisonics, knows neither RF64 nor Wave64, and refuses unfinished files.

use super::chunks::{AIFF, CAF, Chunks, DAMAGED, WAV};
use super::pcm::{Coding, Header};

/// `None` if the sound is compressed.
pub(super) fn read(chunks: &Chunks) -> Result<Option<Header>, String> {
    match chunks.container {
        AIFF => aiff(chunks),
        CAF => caf(chunks),
        _ => wav(chunks),
    }
}

fn wav(chunks: &Chunks) -> Result<Option<Header>, String> {
    let Chunks { file, container, .. } = *chunks;
    let (data, format) = chunks.find(b"data").zip(chunks.body(b"fmt ")).ok_or(DAMAGED)?;
    let present = file.size.saturating_sub(data.start);
    let stated = match chunks.body(b"ds64") {
        Some(sizes) if data.length == u64::from(u32::MAX) => chunks.number(&sizes, 8, 8)?,
        // Some programs write on past 4 GB, and the size wraps round.
        _ if container.name == WAV.name => data.length + (present.saturating_sub(data.length) >> 32 << 32),
        _ => data.length,
    };
    // A program that was killed, or wrote to a pipe, never came back to fill in the size.
    let is_unfinished = match stated {
        0 => chunks.at(data.start).is_none(),
        0x7fff_f000..=0x8000_0000 | 0xffff_ff00..=0xffff_ffff | 0x7fff_ffff_ffff_ff00.. => {
            stated > present || stated == 0xffff_ffff
        }
        _ => false,
    };

    let field = |at, width| chunks.number(&format, at, width);
    let (tag, channels) = (field(0, 2)?, field(2, 2)?);
    let tag = if tag == 0xfffe { field(24, 4)? } else { tag };
    // Some programs give the bytes of a sample for those of a frame.
    let bytes = field(12, 2)?.checked_div(channels).unwrap_or(0).max(field(14, 2).unwrap_or(0).div_ceil(8));
    let coding = match (tag, bytes as usize) {
        (1, 1) => Coding::OffsetByte,
        (1, bytes @ 2..=4) => Coding::Integer(bytes),
        (3, bytes @ (4 | 8)) => Coding::Float(bytes),
        (1 | 3, _) => return Err(DAMAGED.into()),
        _ => return Ok(None),
    };
    Ok(Some(Header {
        container: container.name,
        rate: field(4, 4)? as u32,
        channels: channels as usize,
        coding,
        is_big_endian: container.is_big_endian,
        data_start: data.start,
        data_bytes: (!is_unfinished).then_some(stated),
    }))
}

fn aiff(chunks: &Chunks) -> Result<Option<Header>, String> {
    let (data, format) = chunks.find(b"SSND").zip(chunks.body(b"COMM")).ok_or(DAMAGED)?;
    let names_its_coding = chunks.file.bytes_at(8, 4) == b"AIFC";
    let field = |at, width| chunks.number(&format, at, width);
    let name = if names_its_coding { format.get(18..22).ok_or(DAMAGED)? } else { b"NONE" };
    let coding = match (name, field(6, 2)?.div_ceil(8) as usize) {
        (b"NONE" | b"twos" | b"sowt", bytes @ 1..=4) => Coding::Integer(bytes),
        (b"fl32" | b"FL32", _) => Coding::Float(4),
        (b"fl64" | b"FL64", _) => Coding::Float(8),
        _ => return Ok(None),
    };
    // The samples follow an offset, a block size, and as many bytes as that offset.
    let skipped = 8 + chunks.number(&chunks.file.bytes_at(data.start, 4), 0, 4)?;
    let is_unfinished = data.length <= skipped && chunks.at(data.start + skipped).is_none();
    Ok(Some(Header {
        container: AIFF.name,
        // It is a float of 80 bits.
        rate: (field(10, 8)? as f64 * (field(8, 2)? as f64 - 16_383.0 - 63.0).exp2()).round() as u32,
        channels: field(0, 2)? as usize,
        coding,
        is_big_endian: name != b"sowt",
        data_start: data.start + skipped,
        data_bytes: (!is_unfinished).then(|| data.length.saturating_sub(skipped)),
    }))
}

fn caf(chunks: &Chunks) -> Result<Option<Header>, String> {
    let (data, format) = chunks.find(b"data").zip(chunks.body(b"desc")).ok_or(DAMAGED)?;
    let field = |at, width| chunks.number(&format, at, width);
    let (flags, channels) = (field(12, 4)?, field(24, 4)?);
    if &format[8..12] != b"lpcm" {
        return Ok(None);
    }
    let (bytes, bits) = (field(16, 4)?.checked_div(channels).unwrap_or(0), field(28, 4)?);
    let coding = match (flags & 1 == 1, bytes) {
        (false, 1..=4) if bits == 8 * bytes => Coding::Integer(bytes as usize),
        (true, 4 | 8) => Coding::Float(bytes as usize),
        _ => return Err(format!("{bits}-bit samples in {bytes} bytes are not supported")),
    };
    // The samples follow a count of edits.
    let data_start = data.start + 4;
    let is_unfinished = data.length == u64::MAX || data.length <= 4 && chunks.at(data_start).is_none();
    Ok(Some(Header {
        container: CAF.name,
        rate: f64::from_bits(field(0, 8)?).round() as u32,
        channels: channels as usize,
        coding,
        is_big_endian: flags & 2 == 0,
        data_start,
        data_bytes: (!is_unfinished).then(|| data.length.saturating_sub(4)),
    }))
}
