//! Finds the uncompressed samples in WAV, RF64, Wave64, AIFF and CAF. Symphonia stops at 26 channels in these, short
//! of fifth-order ambisonics, knows neither RF64 nor Wave64, and refuses unfinished files.

use super::Declared;
use super::pcm::{Coding, Header};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

/// More than any description that is read here.
const MOST_DESCRIPTION_BYTES: u64 = 64;
const MOST_CHUNKS: usize = 10_000;
const B_FORMAT_GUID_TAIL: &[u8] = b"\0\0\x21\x07\xd3\x11\x86\x44\xc8\xc1\xca\0\0\0";
const DAMAGED: &str = "the header is damaged or cut short";

/// How a container lays out its chunks: a name, a length, and then the body.
#[derive(Clone, Copy)]
struct Container {
    name: &'static str,
    first_chunk: u64,
    name_bytes: u64,
    length_bytes: u64,
    is_big_endian: bool,
}

const WAV: Container = Container { name: "WAV", first_chunk: 12, name_bytes: 4, length_bytes: 4, is_big_endian: false };
const WAVE64: Container = Container { name: "Wave64", first_chunk: 40, name_bytes: 16, length_bytes: 8, ..WAV };
const AIFF: Container = Container { name: "AIFF", is_big_endian: true, ..WAV };
const CAF: Container = Container { name: "CAF", first_chunk: 8, length_bytes: 8, is_big_endian: true, ..WAV };

struct Chunk {
    name: Vec<u8>,
    start: u64,
    length: u64,
}

/// `None` if the file is of another kind, or compressed.
pub(super) fn read(file: &File) -> Result<Option<Header>, String> {
    let start = bytes_at(file, 0, 12)?;
    match (start.get(..4), start.get(8..)) {
        (Some(b"RIFF"), Some(b"WAVE")) => wav(file, WAV),
        (Some(b"RIFX"), Some(b"WAVE")) => wav(file, Container { is_big_endian: true, ..WAV }),
        (Some(b"RF64" | b"BW64"), Some(b"WAVE")) => wav(file, Container { name: "RF64", ..WAV }),
        (Some(b"riff"), _) => wav(file, WAVE64),
        (Some(b"FORM"), Some(b"AIFF" | b"AIFC")) => aiff(file, start.ends_with(b"C")),
        (Some(b"caff"), _) => caf(file),
        (None, _) => Err("the file is empty".into()),
        _ => Ok(None),
    }
}

fn wav(file: &File, container: Container) -> Result<Option<Header>, String> {
    let chunks = container.chunks(file);
    let (data, format) = (find(&chunks, b"data")?, find(&chunks, b"fmt ")?.body(file)?);
    let present = file.metadata().map_or(0, |file| file.len()).saturating_sub(data.start);
    let stated = match find(&chunks, b"ds64") {
        Ok(sizes) if data.length == u64::from(u32::MAX) => container.number(&sizes.body(file)?, 8, 8)?,
        // Some programs write on past 4 GB, and the size wraps round.
        _ if container.name == WAV.name => data.length + (present.saturating_sub(data.length) >> 32 << 32),
        _ => data.length,
    };
    // A program that was killed, or wrote to a pipe, never came back to fill in the size.
    let is_unfinished = match stated {
        0 => container.chunk_at(file, data.start).is_none(),
        0x7fff_f000..=0x8000_0000 | 0xffff_ff00..=0xffff_ffff | 0x7fff_ffff_ffff_ff00.. => {
            stated > present || stated == 0xffff_ffff
        }
        _ => false,
    };

    let field = |at, width| container.number(&format, at, width);
    let (mut tag, channels, mut declared) = (field(0, 2)?, field(2, 2)?, None);
    if tag == 0xfffe {
        tag = field(24, 4)?;
        declared = match (channels, field(20, 4)?) {
            _ if format.get(26..40) == Some(B_FORMAT_GUID_TAIL) => Some(Declared::FuMa),
            (6, 0x3f | 0x60f) => Some(Declared::Surround51),
            (8, 0x63f) => Some(Declared::Surround71),
            _ => None,
        };
    }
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
        declared,
        coding,
        is_big_endian: container.is_big_endian,
        data_start: data.start,
        data_bytes: (!is_unfinished).then_some(stated),
    }))
}

fn aiff(file: &File, names_its_coding: bool) -> Result<Option<Header>, String> {
    let chunks = AIFF.chunks(file);
    let (data, format) = (find(&chunks, b"SSND")?, find(&chunks, b"COMM")?.body(file)?);
    let field = |at, width| AIFF.number(&format, at, width);
    let name = if names_its_coding { format.get(18..22).ok_or(DAMAGED)? } else { b"NONE" };
    let coding = match (name, field(6, 2)?.div_ceil(8) as usize) {
        (b"NONE" | b"twos" | b"sowt", bytes @ 1..=4) => Coding::Integer(bytes),
        (b"fl32" | b"FL32", _) => Coding::Float(4),
        (b"fl64" | b"FL64", _) => Coding::Float(8),
        _ => return Ok(None),
    };
    // The samples follow an offset, a block size, and as many bytes as that offset.
    let skipped = 8 + AIFF.number(&bytes_at(file, data.start, 4)?, 0, 4)?;
    let is_unfinished = data.length <= skipped && AIFF.chunk_at(file, data.start + skipped).is_none();
    Ok(Some(Header {
        container: AIFF.name,
        // It is a float of 80 bits.
        rate: (field(10, 8)? as f64 * (field(8, 2)? as f64 - 16_383.0 - 63.0).exp2()).round() as u32,
        channels: field(0, 2)? as usize,
        declared: None,
        coding,
        is_big_endian: name != b"sowt",
        data_start: data.start + skipped,
        data_bytes: (!is_unfinished).then(|| data.length.saturating_sub(skipped)),
    }))
}

fn caf(file: &File) -> Result<Option<Header>, String> {
    let chunks = CAF.chunks(file);
    let (data, format) = (find(&chunks, b"data")?, find(&chunks, b"desc")?.body(file)?);
    let field = |at, width| CAF.number(&format, at, width);
    let (flags, channels) = (field(12, 4)?, field(24, 4)?);
    if &format[8..12] != b"lpcm" {
        return Ok(None);
    }
    // Core Audio's layout tags.
    let declared = match find(&chunks, b"chan").and_then(|layout| CAF.number(&layout.body(file)?, 0, 2)) {
        Ok(107) => Some(Declared::FuMa),
        Ok(121) => Some(Declared::Surround51),
        Ok(190) => Some(Declared::AmbiX),
        _ => None,
    };
    let (bytes, bits) = (field(16, 4)?.checked_div(channels).unwrap_or(0), field(28, 4)?);
    let coding = match (flags & 1 == 1, bytes) {
        (false, 1..=4) if bits == 8 * bytes => Coding::Integer(bytes as usize),
        (true, 4 | 8) => Coding::Float(bytes as usize),
        _ => return Err(format!("{bits}-bit samples in {bytes} bytes are not supported")),
    };
    // The samples follow a count of edits.
    let data_start = data.start + 4;
    let is_unfinished = data.length == u64::MAX || data.length <= 4 && CAF.chunk_at(file, data_start).is_none();
    Ok(Some(Header {
        container: CAF.name,
        rate: f64::from_bits(field(0, 8)?).round() as u32,
        channels: channels as usize,
        declared,
        coding,
        is_big_endian: flags & 2 == 0,
        data_start,
        data_bytes: (!is_unfinished).then(|| data.length.saturating_sub(4)),
    }))
}

impl Container {
    /// All that can be reached, in whatever order they come.
    fn chunks(self, file: &File) -> Vec<Chunk> {
        let next = |chunk: &Chunk| {
            let end = chunk.start.checked_add(chunk.length)?;
            let padded = end.checked_next_multiple_of(if self.name == WAVE64.name { 8 } else { 2 })?;
            // CAF does not pad a chunk of odd length, and nor do some writers of WAV.
            let places = if self.name == WAVE64.name { [padded, end] } else { [end, padded] };
            let mut found = places.into_iter().filter_map(|at| self.chunk_at(file, at));
            found.find(|next| next.name[0] != b' ')
        };
        std::iter::successors(self.chunk_at(file, self.first_chunk), next).take(MOST_CHUNKS).collect()
    }

    /// `None` where there is no name, as in samples or at the end.
    fn chunk_at(self, file: &File, at: u64) -> Option<Chunk> {
        let head_bytes = self.name_bytes + self.length_bytes;
        let head = bytes_at(file, at, head_bytes).ok()?;
        let length = self.number(&head, self.name_bytes as usize, self.length_bytes as usize).ok()?;
        let length = if self.name == WAVE64.name { length.saturating_sub(head_bytes) } else { length };
        let (name, start) = (head[..4].to_vec(), at + head_bytes);
        let fits = name == b"data" || name == b"SSND" || length <= file.metadata().ok()?.len() - start;
        (fits && name.iter().all(|letter| (b' '..=b'~').contains(letter))).then_some(Chunk { name, start, length })
    }

    fn number(self, bytes: &[u8], at: usize, width: usize) -> Result<u64, String> {
        let big = bytes.get(at..at + width).ok_or(DAMAGED)?.iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
        Ok(if self.is_big_endian { big } else { big.swap_bytes() >> (64 - 8 * width) })
    }
}

impl Chunk {
    fn body(&self, file: &File) -> Result<Vec<u8>, String> {
        bytes_at(file, self.start, self.length)
    }
}

fn find<'a>(chunks: &'a [Chunk], name: &[u8]) -> Result<&'a Chunk, String> {
    chunks.iter().find(|chunk| chunk.name == name).ok_or_else(|| DAMAGED.into())
}

fn bytes_at(mut file: &File, at: u64, length: u64) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(at)).map_err(|_| DAMAGED)?;
    file.take(length.min(MOST_DESCRIPTION_BYTES)).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    Ok(bytes)
}
