//! Reads sound files, with their channels in the order in which they are stored.
//!
//! Sound is passed as planes: channel `c` of a read is `planes[c * stride..][..frames]`.

mod codec;
mod compressed;
mod headers;
mod memory;
mod ogg;
mod pcm;
mod soundtrack;
mod stream;
mod tidy_caf;

pub use stream::Stream;

use crate::Error;
use crate::error::guard;
use std::path::{Path, PathBuf};

const MOST_CHANNELS: usize = 4096;
/// Some containers count the unused part of their last packet in their length.
const LONGEST_PADDING: u64 = 4096;
pub(crate) const RATES: std::ops::RangeInclusive<u32> = 1000..=768_000;

/// What a file says that its channels are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Declared {
    FuMa,
    AmbiX,
    Surround51,
    Surround71,
}

#[derive(Clone, Debug)]
pub struct Spec {
    /// The container and the coding, such as "WAV, 24-bit integer".
    pub encoding: String,
    pub rate: u32,
    pub channels: usize,
    pub frames: u64,
    pub declared: Option<Declared>,
    /// Surround channels are stored with the centre second and the subwoofer last.
    pub is_in_vorbis_order: bool,
    /// The file ends before its header says that it should. `frames` is what is there.
    pub is_cut_short: bool,
}

impl Spec {
    pub fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate)
    }
}

trait Decoder: Send {
    /// Gives from 1 to `frames` frames, or 0 at the end.
    fn read(&mut self, planes: &mut [f32], stride: usize, frames: usize) -> Result<usize, String>;
    fn seek(&mut self, frame: u64) -> Result<(), String>;
}

/// An open sound file, at its own rate.
pub struct Reader {
    path: PathBuf,
    spec: Spec,
    decoder: Box<dyn Decoder>,
}

impl Reader {
    /// Opens WAV, RF64, Wave64, AIFF, CAF, FLAC, Ogg Vorbis, Opus, MP3, M4A, MP4, MKV or WebM, going by the contents and
    /// not the name.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (file, size) = crate::file::open(path)?;
        let fail = |cause| Error::new(path, cause);
        let (spec, decoder): (_, Box<dyn Decoder>) = match headers::read(&file).map_err(fail)? {
            Some(header) => (header.spec(size), Box::new(pcm::Pcm::new(file, header))),
            None => {
                let start = crate::file::start(path)?;
                let is_for_ffmpeg = may_be_video(&start) || ogg::is_opus(&start);
                let (mut spec, decoder) = open_compressed(path, is_for_ffmpeg).map_err(fail)?;
                if start.starts_with(ogg::PAGE_MARK) {
                    spec.is_cut_short |= ogg::is_cut_short(file, size).map_err(|error| Error::io(path, error))?;
                }
                (spec, decoder)
            }
        };
        if !(1..=MOST_CHANNELS).contains(&spec.channels) || !RATES.contains(&spec.rate) {
            return Err(fail(format!("{} channels at {} Hz cannot be played", spec.channels, spec.rate)));
        }
        Ok(Self { path: path.to_owned(), spec, decoder })
    }

    /// Decodes the whole of a file just opened. After that, reading and seeking neither fail, wait nor allocate.
    pub fn into_memory(mut self) -> Result<Self, Error> {
        let memory = memory::Memory::load(&mut self)?;
        self.spec.is_cut_short |= falls_short(memory.frames(), self.spec.frames);
        self.spec.frames = memory.frames();
        Ok(Self { decoder: Box::new(memory), ..self })
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// Returns how many frames it read, which is fewer than `frames` only at the end.
    pub fn read(&mut self, planes: &mut [f32], stride: usize, frames: usize) -> Result<usize, Error> {
        let mut done = 0;
        while done < frames {
            match self.decoder.read(&mut planes[done..], stride, frames - done) {
                Ok(0) => break,
                Ok(more) => done += more,
                Err(cause) => return Err(Error::new(&self.path, cause)),
            }
        }
        Ok(done)
    }

    /// Goes to exactly this frame, or to the end.
    pub fn seek(&mut self, frame: u64) -> Result<(), Error> {
        self.decoder.seek(frame.min(self.spec.frames)).map_err(|cause| Error::new(&self.path, cause))
    }
}

/// ffmpeg knows Opus, more of the codecs in videos, and their timing, so for those it is asked first.
fn open_compressed(path: &Path, is_for_ffmpeg: bool) -> Result<(Spec, Box<dyn Decoder>), String> {
    let built_in =
        || guard(|| compressed::Compressed::open(path)).map(|(spec, decoder)| (spec, Box::new(decoder) as _));
    if !is_for_ffmpeg {
        return built_in();
    }
    match soundtrack::Soundtrack::open(path) {
        Ok((spec, decoder)) => Ok((spec, Box::new(decoder))),
        Err(cause) if cause == crate::ffmpeg::MISSING => {
            built_in().map_err(|other| format!("{cause}, and without it this file cannot be played: {other}"))
        }
        Err(cause) => Err(cause),
    }
}

/// Whether a file starts as MP4, MOV, MKV or WebM does.
pub(crate) fn may_be_video(start: &[u8]) -> bool {
    start.starts_with(b"\x1a\x45\xdf\xa3") || start.get(4..8) == Some(b"ftyp")
}

/// Whether more frames are missing than padding explains.
pub(crate) fn falls_short(found: u64, stated: u64) -> bool {
    found + LONGEST_PADDING < stated
}
