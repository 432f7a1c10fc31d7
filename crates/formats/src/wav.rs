//! Writes 32-bit float WAV of any width and length.

use platform::FileWriter;
use std::io::{self, Seek, SeekFrom, Write};

const SAMPLE_BYTES: usize = 4;
/// The most that waits in memory between writes.
const BATCH_BYTES: usize = 1 << 20;
/// The body of RF64's `ds64` chunk. A `JUNK` chunk keeps its place until the file needs it (EBU Tech 3306).
const LONG_SIZES_BYTES: usize = 28;
const IEEE_FLOAT: u16 = 3;
const EXTENSIBLE: u16 = 0xfffe;
const IEEE_FLOAT_GUID: [u8; 16] = *b"\x03\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";

/// The header is brought up to date with every second of sound, so a killed process leaves a file that plays.
/// Past 4 GB the file becomes RF64.
pub struct Writer {
    file: FileWriter,
    channels: u16,
    rate: u32,
    batch: Vec<u8>,
    written_bytes: u64,
}

impl Writer {
    pub fn new(file: FileWriter, channels: usize, rate: u32) -> io::Result<Self> {
        let most = usize::from(u16::MAX) / SAMPLE_BYTES;
        if !(1..=most).contains(&channels) {
            return Err(io::Error::other(format!("a WAV file holds 1 to {most} channels, not {channels}")));
        }
        let mut writer = Self { file, channels: channels as u16, rate, batch: Vec::new(), written_bytes: 0 };
        writer.file.write_all(&writer.header())?;
        Ok(writer)
    }

    /// Appends interleaved samples.
    pub fn write(&mut self, samples: &[f32]) -> io::Result<()> {
        self.batch.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
        if self.batch.len() >= BATCH_BYTES.min(self.rate as usize * self.frame_bytes()) {
            self.flush()?;
        }
        Ok(())
    }

    /// Dropping the writer finishes the file too, but cannot report a failure.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        if self.batch.is_empty() {
            return Ok(());
        }
        let end = self.header().len() as u64 + self.written_bytes;
        self.file.seek(SeekFrom::Start(end))?;
        self.file.write_all(&self.batch)?;
        self.written_bytes += self.batch.len() as u64;
        self.batch.clear();
        self.file.rewind()?;
        self.file.write_all(&self.header())?;
        self.file.flush()
    }

    fn frame_bytes(&self) -> usize {
        usize::from(self.channels) * SAMPLE_BYTES
    }

    fn header(&self) -> Vec<u8> {
        let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
        let short = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
        let frames = self.written_bytes / self.frame_bytes() as u64;
        let data_bytes = frames * self.frame_bytes() as u64;
        let description = [chunk(b"fmt ", &self.format()), chunk(b"fact", &short(frames))].concat();
        let riff_bytes = (4 + 8 + LONG_SIZES_BYTES + description.len() + 8) as u64 + data_bytes;

        let mut long_sizes = [0; LONG_SIZES_BYTES];
        let (kind, first_chunk, data_size) = if riff_bytes < u64::from(u32::MAX) {
            (b"RIFF", b"JUNK", short(data_bytes))
        } else {
            long_sizes[..24].copy_from_slice([riff_bytes, data_bytes, frames].map(u64::to_le_bytes).as_flattened());
            (b"RF64", b"ds64", short(u64::MAX))
        };
        [kind, &short(riff_bytes)[..], b"WAVE", &chunk(first_chunk, &long_sizes), &description, b"data", &data_size]
            .concat()
    }

    fn format(&self) -> Vec<u8> {
        let bits = (8 * SAMPLE_BYTES as u16).to_le_bytes();
        // A channel mask of zero says that the channels are not loudspeaker feeds.
        let (tag, extension) = match self.channels {
            1 | 2 => (IEEE_FLOAT, Vec::new()),
            _ => (EXTENSIBLE, [&bits[..], &[0; 4], &IEEE_FLOAT_GUID].concat()),
        };
        [
            &tag.to_le_bytes()[..],
            &self.channels.to_le_bytes(),
            &self.rate.to_le_bytes(),
            &self.rate.saturating_mul(self.frame_bytes() as u32).to_le_bytes(),
            &(self.frame_bytes() as u16).to_le_bytes(),
            &bits,
            &(extension.len() as u16).to_le_bytes(),
            &extension,
        ]
        .concat()
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        self.flush().ok();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn size_after(bytes: &[u8], name: &[u8]) -> u32 {
        let at = bytes.windows(4).position(|window| window == name).unwrap() + 4;
        u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap())
    }

    #[test]
    fn the_file_is_whole_after_each_second_and_at_the_end() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut writer = Writer::new(devices::writer(file.reopen().unwrap()), 3, 8000).unwrap();
        for _ in 0..81 {
            writer.write(&[0.25; 300]).unwrap();
        }
        let check = |frames: u32| {
            let bytes = std::fs::read(&file).unwrap();
            assert_eq!(size_after(&bytes, b"RIFF") as usize, bytes.len() - 8);
            assert_eq!(size_after(&bytes, b"data"), frames * 12);
            assert!(bytes.ends_with(&0.25f32.to_le_bytes().repeat(3 * frames as usize)));
        };
        check(8000);
        writer.finish().unwrap();
        check(8100);
    }

    #[test]
    fn past_four_gigabytes_the_header_becomes_rf64_in_place() {
        let mut writer = Writer::new(devices::writer(tempfile::tempfile().unwrap()), 2, 48000).unwrap();
        let short = writer.header();
        writer.written_bytes = 5 << 30;
        let long = writer.header();
        assert_eq!((long.len(), &long[..16]), (short.len(), &b"RF64\xff\xff\xff\xffWAVEds64"[..]));
        let sizes = [(5 << 30) + long.len() as u64 - 8, 5 << 30, 5 << 27];
        assert_eq!(&long[20..44], sizes.map(u64::to_le_bytes).as_flattened());
        assert_eq!(size_after(&long, b"data"), u32::MAX);
    }
}
