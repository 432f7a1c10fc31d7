//! Finds the uncompressed samples in WAV, RF64 and CAF. Symphonia stops at 26 channels in these, short of fifth-order
//! ambisonics, and does not know RF64.

use super::Declared;
use super::pcm::{Coding, Header};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

/// More than any description that is read here.
const MOST_DESCRIPTION_BYTES: u64 = 64;
const B_FORMAT_GUID_TAIL: &[u8] = b"\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";

/// `None` if the file is of another kind, or compressed.
pub(super) fn read(file: &mut File, size: u64) -> Result<Option<Header>, String> {
    let start = bytes_at(file, 0, 12)?;
    match (start.get(..4), start.get(8..)) {
        (Some(b"RIFF" | b"RF64" | b"BW64"), Some(b"WAVE")) => wav(file, size, start.starts_with(b"RIFF")),
        (Some(b"caff"), _) => caf(file),
        (None, _) => Err("the file is empty".into()),
        _ => Ok(None),
    }
}

fn wav(file: &mut File, size: u64, is_riff: bool) -> Result<Option<Header>, String> {
    let (mut at, mut format, mut long_size) = (12, Vec::new(), None);
    let stated = loop {
        let chunk = bytes_at(file, at, 8)?;
        let length = little(&chunk, 4, 4)?;
        at += 8;
        match &chunk[..4] {
            b"fmt " => format = bytes_at(file, at, length)?,
            b"ds64" => long_size = Some(little(&bytes_at(file, at, length)?, 8, 8)?),
            b"data" => break length,
            _ => {}
        }
        at += length + length % 2;
    };
    // A program that was killed, or wrote to a pipe, never came back to fill in the size.
    let is_unfinished =
        stated == u64::from(u32::MAX) || stated == 0 && little(&bytes_at(file, 4, 4)?, 0, 4)? + 8 != size;
    let data_bytes = if is_unfinished { long_size } else { Some(stated) };

    let (mut tag, channels, mut declared) = (little(&format, 0, 2)?, little(&format, 2, 2)?, None);
    if tag == 0xfffe {
        tag = little(&format, 24, 2)?;
        declared = match (channels, little(&format, 20, 4)?) {
            _ if format.get(26..40) == Some(B_FORMAT_GUID_TAIL) => Some(Declared::FuMa),
            (6, 0x3f | 0x60f) => Some(Declared::Surround51),
            (8, 0x63f) => Some(Declared::Surround71),
            _ => None,
        };
    }
    let coding = match (tag, little(&format, 12, 2)?.checked_div(channels).unwrap_or(0) as usize) {
        (1, 1) => Coding::OffsetByte,
        (1, bytes @ 2..=4) => Coding::Integer(bytes),
        (3, bytes @ (4 | 8)) => Coding::Float(bytes),
        (1 | 3, _) => return Err(DAMAGED.into()),
        _ => return Ok(None),
    };
    let (container, rate) = (if is_riff { "WAV" } else { "RF64" }, little(&format, 4, 4)? as u32);
    let channels = channels as usize;
    Ok(Some(Header { container, rate, channels, declared, coding, is_big_endian: false, data_start: at, data_bytes }))
}

fn caf(file: &mut File) -> Result<Option<Header>, String> {
    let (mut at, mut format, mut declared) = (8, Vec::new(), None);
    let length = loop {
        let chunk = bytes_at(file, at, 12)?;
        let length = big(&chunk, 4, 8)?;
        at += 12;
        match &chunk[..4] {
            b"desc" => format = bytes_at(file, at, length)?,
            // Core Audio's layout tags.
            b"chan" => match big(&bytes_at(file, at, length)?, 0, 2)? {
                107 => declared = Some(Declared::FuMa),
                121 => declared = Some(Declared::Surround51),
                190 => declared = Some(Declared::AmbiX),
                _ => {}
            },
            b"data" => break length,
            _ => {}
        }
        at = at.checked_add(length).ok_or(DAMAGED)?;
    };
    let (flags, channels) = (big(&format, 12, 4)?, big(&format, 24, 4)?);
    if &format[8..12] != b"lpcm" {
        return Ok(None);
    }
    let (bytes, bits) = (big(&format, 16, 4)?.checked_div(channels).unwrap_or(0), big(&format, 28, 4)?);
    let coding = match (flags & 1 == 1, bytes) {
        (false, 1..=4) if bits == 8 * bytes => Coding::Integer(bytes as usize),
        (true, 4 | 8) => Coding::Float(bytes as usize),
        _ => return Err(format!("{bits}-bit samples in {bytes} bytes are not supported")),
    };
    Ok(Some(Header {
        container: "CAF",
        rate: f64::from_bits(big(&format, 0, 8)?).round() as u32,
        channels: channels as usize,
        declared,
        coding,
        is_big_endian: flags & 2 == 0,
        // The samples follow a count of edits.
        data_start: at + 4,
        data_bytes: (length != u64::MAX).then(|| length.saturating_sub(4)),
    }))
}

const DAMAGED: &str = "the header is damaged or cut short";

fn bytes_at(file: &mut File, at: u64, length: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(at)).map_err(|_| DAMAGED)?;
    file.take(length.min(MOST_DESCRIPTION_BYTES)).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    Ok(bytes)
}

fn big(bytes: &[u8], at: usize, width: usize) -> Result<u64, &'static str> {
    Ok(bytes.get(at..at + width).ok_or(DAMAGED)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

fn little(bytes: &[u8], at: usize, width: usize) -> Result<u64, &'static str> {
    Ok(big(bytes, at, width)?.swap_bytes() >> (64 - 8 * width))
}
