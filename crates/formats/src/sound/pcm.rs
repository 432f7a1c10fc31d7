//! Uncompressed, interleaved samples.

use super::{Decoder, Spec};
use platform::FileReader;
use std::io::{BufReader, Read, Seek, SeekFrom};

const READ_BYTES: usize = 1 << 16;

/// How a sample is stored, with its size in bytes.
#[derive(Clone, Copy)]
pub(super) enum Coding {
    /// Silence is 128.
    OffsetByte,
    Integer(usize),
    Float(usize),
}

pub(super) struct Header {
    pub container: &'static str,
    pub rate: u32,
    pub channels: usize,
    pub coding: Coding,
    pub is_big_endian: bool,
    pub data_start: u64,
    /// `None` means up to the end of the file.
    pub data_bytes: Option<u64>,
}

impl Header {
    pub(super) fn spec(&self, file_size: u64) -> Spec {
        let present = file_size.saturating_sub(self.data_start);
        let stated = self.data_bytes.unwrap_or(present);
        let kind = if matches!(self.coding, Coding::Float(_)) { "float" } else { "integer" };
        Spec {
            encoding: format!("{}, {}-bit {kind}", self.container, 8 * self.sample_bytes()),
            rate: self.rate,
            channels: self.channels,
            frames: stated.min(present) / self.frame_bytes() as u64,
            tracks: Vec::new(),
            labels: Default::default(),
            is_cut_short: stated > present,
        }
    }

    fn sample_bytes(&self) -> usize {
        match self.coding {
            Coding::OffsetByte => 1,
            Coding::Integer(bytes) | Coding::Float(bytes) => bytes,
        }
    }

    fn frame_bytes(&self) -> usize {
        self.channels * self.sample_bytes()
    }
}

pub(super) struct Pcm {
    file: BufReader<FileReader>,
    header: Header,
    /// In bytes from the first sample.
    position: u64,
    /// Whether the file is there already. Seeking would throw away what it has read ahead.
    is_in_place: bool,
    bytes: Vec<u8>,
}

impl Pcm {
    pub(super) fn new(file: FileReader, header: Header) -> Self {
        Self {
            file: BufReader::with_capacity(READ_BYTES, file),
            header,
            position: 0,
            is_in_place: false,
            bytes: Vec::new(),
        }
    }

    fn unpack<const BYTES: usize>(&self, planes: &mut [f32], stride: usize, convert: impl Fn([u8; BYTES]) -> f32) {
        let frames = self.bytes.as_chunks::<BYTES>().0.chunks_exact(self.header.channels);
        for (channel, plane) in planes.chunks_mut(stride).take(self.header.channels).enumerate() {
            for (sample, frame) in plane.iter_mut().zip(frames.clone()) {
                let mut bytes = frame[channel];
                if self.header.is_big_endian {
                    bytes.reverse();
                }
                *sample = convert(bytes);
            }
        }
    }
}

impl Decoder for Pcm {
    fn read(&mut self, planes: &mut [f32], stride: usize, frames: usize) -> Result<usize, String> {
        let frame_bytes = self.header.frame_bytes();
        let wanted = (frames.min(READ_BYTES / frame_bytes + 1) * frame_bytes) as u64;
        let left = self.header.data_bytes.unwrap_or(u64::MAX).saturating_sub(self.position);
        self.bytes.clear();
        self.bytes.reserve(wanted as usize);
        if !std::mem::take(&mut self.is_in_place) {
            self.file.seek(SeekFrom::Start(self.header.data_start + self.position)).map_err(|e| e.to_string())?;
        }
        (&mut self.file).take(wanted.min(left)).read_to_end(&mut self.bytes).map_err(|e| e.to_string())?;
        self.is_in_place = self.bytes.len().is_multiple_of(frame_bytes);

        let integer = |bytes| i32::from_le_bytes(bytes) as f32 / -(i32::MIN as f32);
        match self.header.coding {
            Coding::OffsetByte => self.unpack(planes, stride, |[a]| integer([0, 0, 0, a ^ 0x80])),
            Coding::Integer(1) => self.unpack(planes, stride, |[a]| integer([0, 0, 0, a])),
            Coding::Integer(2) => self.unpack(planes, stride, |[a, b]| integer([0, 0, a, b])),
            Coding::Integer(3) => self.unpack(planes, stride, |[a, b, c]| integer([0, a, b, c])),
            Coding::Integer(_) => self.unpack(planes, stride, integer),
            Coding::Float(4) => self.unpack(planes, stride, f32::from_le_bytes),
            Coding::Float(_) => self.unpack(planes, stride, |bytes| f64::from_le_bytes(bytes) as f32),
        }
        let frames = self.bytes.len() / frame_bytes;
        self.position += (frames * frame_bytes) as u64;
        Ok(frames)
    }

    fn seek(&mut self, frame: u64) -> Result<(), String> {
        (self.position, self.is_in_place) = (frame * self.header.frame_bytes() as u64, false);
        Ok(())
    }
}
