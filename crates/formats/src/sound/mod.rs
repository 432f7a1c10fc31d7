//! Reads sound files, with their channels in the order in which they are stored.
//!
//! Sound is passed as planes: channel `c` of a read is `planes[c * stride..][..frames]`.

pub mod adm;
mod chunks;
mod codec;
mod compressed;
mod headers;
mod hosted;
mod labels;
mod meaning;
mod memory;
mod ogg;
mod open;
mod opus;
mod pcm;
mod signatures;
mod soundtrack;
mod stream;
mod tidy_caf;
mod tracks;

pub(crate) use labels::Role;
pub use labels::{Content, Field};
pub use meaning::{Basis, Guess, Meaning, Stated, guess, guess_speakers};
pub(crate) use signatures::may_be_video;
pub use stream::Stream;

use crate::Error;
use labels::{Label, Labels};
use platform::FilePath;

const MOST_CHANNELS: usize = 4096;
/// Some containers count the unused part of their last packet in their length.
const LONGEST_PADDING: u64 = 4096;
pub(crate) const RATES: std::ops::RangeInclusive<u32> = 1000..=768_000;

#[derive(Clone, Debug)]
pub struct Spec {
    /// The container and the coding, such as "WAV, 24-bit integer".
    pub encoding: String,
    pub rate: u32,
    pub channels: usize,
    pub frames: u64,
    /// Each of a film's sound tracks, played or not.
    pub tracks: Vec<String>,
    labels: Labels,
    /// The file ends before its header says that it should. `frames` is what is there.
    pub is_cut_short: bool,
}

impl Spec {
    /// What the channels mean, given what a patch says of them. It fails if that cannot be so, or if
    /// it is left to ADM that is damaged.
    pub fn meaning(&self, stated: Stated) -> Result<Meaning, String> {
        Meaning::decide(stated, &self.labels, self.channels)
    }

    /// A warning, if the file describes its channels in a way that a set of filters cannot follow.
    pub(crate) fn unfollowed_label(&self) -> Option<String> {
        let label = self.labels.file.as_ref()?;
        let left_plain = |cause: &str| Label { content: Err(cause.into()), ..*label }.warning();
        match (&label.content, &self.labels.adm) {
            (Ok(Content::Capsules(_)), _) => left_plain("they are capsules (A-format), which `MicArray` makes a field"),
            (_, Some(Ok(adm))) if !adm.is_fixed => left_plain("only `Player` follows a programme"),
            _ => label.warning(),
        }
    }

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
    path: FilePath,
    spec: Spec,
    decoder: Box<dyn Decoder>,
}

impl Reader {
    /// Goes by the contents, and not the name.
    pub fn open(path: &FilePath) -> Result<Self, Error> {
        Self::open_tracks(path, &[])
    }

    /// Opens these sound tracks of a film, counted from 1, side by side. With none, it chooses.
    pub fn open_tracks(path: &FilePath, tracks: &[usize]) -> Result<Self, Error> {
        let fail = |cause| Error::new(path, cause);
        let (spec, decoder) = open::open(path, crate::file::open(path)?, tracks).map_err(fail)?;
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

/// Whether more frames are missing than padding explains.
pub(crate) fn falls_short(found: u64, stated: u64) -> bool {
    found + LONGEST_PADDING < stated
}
