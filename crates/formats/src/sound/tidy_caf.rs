//! A compressed CAF file, as symphonia needs to see it.
//!
//! libsndfile pads the packet table and the end of the file, as the format allows. Symphonia takes the padding for the
//! next chunk.

use platform::FileReader;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use symphonia::core::io::MediaSource;

/// Enough for the packet table of days of sound.
const MOST_CHUNK_BYTES: u64 = 1 << 26;
const TABLE_HEADER_BYTES: usize = 24;

/// The chunks that describe the sound, from memory, and then the sound, from the file.
pub(super) struct TidyCaf {
    head: Vec<u8>,
    file: FileReader,
    data: Range<u64>,
    position: u64,
}

impl TidyCaf {
    /// Any other kind of file is given as it is.
    pub(super) fn new(mut file: FileReader) -> io::Result<Self> {
        let (size, mut head, mut data) = (file.size, Vec::new(), 0..0);
        (&mut file).take(8).read_to_end(&mut head)?;
        if !head.starts_with(b"caff") {
            return Ok(Self { head: Vec::new(), file, data: 0..size, position: 0 });
        }
        let (mut at, mut name, mut length) = (8, [0; 4], [0; 8]);
        while at + 12 <= size {
            file.seek(SeekFrom::Start(at))?;
            file.read_exact(&mut name)?;
            file.read_exact(&mut length)?;
            let length = u64::from_be_bytes(length).min(size - at - 12);
            match &name {
                b"data" => data = at + 12..at + 12 + length,
                b"desc" | b"kuki" | b"chan" | b"pakt" => {
                    let mut body = Vec::new();
                    (&mut file).take(length.min(MOST_CHUNK_BYTES)).read_to_end(&mut body)?;
                    // No packet is empty, and a zero can end a longer number only after a byte with its top bit set.
                    while &name == b"pakt" && body.len() > TABLE_HEADER_BYTES && matches!(body[..], [.., ..128, 0]) {
                        body.pop();
                    }
                    head.extend([&name[..], &(body.len() as u64).to_be_bytes(), &body].concat());
                }
                _ => {}
            }
            at += 12 + length;
        }
        head.extend([&b"data"[..], &(data.end - data.start).to_be_bytes()].concat());
        Ok(Self { head, file, data, position: 0 })
    }

    fn length(&self) -> u64 {
        self.head.len() as u64 + self.data.end - self.data.start
    }
}

impl Read for TidyCaf {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = match self.position.checked_sub(self.head.len() as u64) {
            None => (&self.head[self.position as usize..]).read(bytes)?,
            Some(offset) => {
                let left = self.length().saturating_sub(self.position);
                self.file.seek(SeekFrom::Start(self.data.start.saturating_add(offset)))?;
                (&mut self.file).take(left).read(bytes)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for TidyCaf {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = match to {
            SeekFrom::Start(position) => position,
            SeekFrom::Current(step) => self.position.saturating_add_signed(step),
            SeekFrom::End(step) => self.length().saturating_add_signed(step),
        };
        Ok(self.position)
    }
}

impl MediaSource for TidyCaf {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length())
    }
}
