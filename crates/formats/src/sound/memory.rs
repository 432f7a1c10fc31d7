//! A sound held in memory.

use super::{Decoder, Reader};
use crate::Error;

/// The channels take turns in runs of this many frames, so that playing many of them reads memory in one direction.
const RUN: usize = 128;

pub(super) struct Memory {
    samples: Vec<f32>,
    channels: usize,
    frames: usize,
    position: usize,
}

impl Memory {
    pub(super) fn load(reader: &mut Reader) -> Result<Self, Error> {
        let (channels, stated) = (reader.spec.channels, reader.spec.frames as usize);
        let (mut samples, mut frames) = (vec![0.0; stated.next_multiple_of(RUN) * channels], 0);
        for runs in samples.chunks_exact_mut(RUN * channels) {
            frames += reader.read(runs, RUN, RUN.min(stated - frames))?;
        }
        Ok(Self { samples, channels, frames, position: 0 })
    }

    pub(super) fn frames(&self) -> u64 {
        self.frames as u64
    }
}

impl Decoder for Memory {
    fn read(&mut self, planes: &mut [f32], stride: usize, frames: usize) -> Result<usize, String> {
        let offset = self.position % RUN;
        let frames = frames.min(RUN - offset).min(self.frames - self.position);
        let runs = self.samples[(self.position - offset) * self.channels..].chunks_exact(RUN);
        for (plane, run) in planes.chunks_mut(stride).zip(runs).take(self.channels) {
            plane[..frames].copy_from_slice(&run[offset..][..frames]);
        }
        self.position += frames;
        Ok(frames)
    }

    fn seek(&mut self, frame: u64) -> Result<(), String> {
        self.position = frame as usize;
        Ok(())
    }
}
