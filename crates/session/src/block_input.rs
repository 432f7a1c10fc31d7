//! The input of a host that hands over its sound a block at a time, such as a DAW's track.

use dsp::Buffer;
use platform::{InputRequest, InputStream, Outcome, SoundInput, locked};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};

/// The highest that an `Input` can name.
const MOST_CHANNELS: usize = 256;

/// Write it on the thread that plays the sound, before each block. A channel that is never written is silent.
pub struct BlockInput {
    /// The bits of each channel's samples, one channel after another.
    samples: Arc<[AtomicU32]>,
    block: usize,
    /// The channels of each `Input` that is still there.
    readers: Mutex<Vec<Weak<[usize]>>>,
}

impl BlockInput {
    pub fn new(block: usize) -> Self {
        let samples = (0..MOST_CHANNELS * block).map(|_| AtomicU32::new(0)).collect();
        Self { samples, block, readers: Mutex::default() }
    }

    /// From `offset` frames into the block. It neither allocates nor locks.
    pub fn write(&self, channel: usize, offset: usize, samples: impl IntoIterator<Item = f32>) {
        let cells = self.samples.chunks(self.block).nth(channel).map_or(&[][..], |cells| &cells[offset..]);
        cells.iter().zip(samples).for_each(|(cell, sample)| cell.store(sample.to_bits(), Relaxed));
    }

    /// The highest channel that any node reads, counted from 1.
    pub fn channels_read(&self) -> usize {
        let readers = Vec::from_iter(locked(&self.readers).iter().filter_map(Weak::upgrade));
        readers.iter().flat_map(|channels| channels.iter().map(|channel| channel + 1)).max().unwrap_or(0)
    }
}

impl SoundInput for BlockInput {
    fn connect(&self, request: InputRequest) -> Outcome<InputStream> {
        let (channels, samples, block) = (Arc::<[usize]>::from(request.channels), self.samples.clone(), self.block);
        let mut readers = locked(&self.readers);
        readers.retain(|reader| reader.strong_count() > 0);
        readers.push(Arc::downgrade(&channels));
        let read = move |out: &mut Buffer| {
            for (out, &channel) in out.channels_mut().zip(channels.iter()) {
                let cells = &samples[channel * block..];
                out.iter_mut().zip(cells).for_each(|(out, cell)| *out = f32::from_bits(cell.load(Relaxed)));
            }
            Ok(())
        };
        Ok(InputStream { read: Box::new(read), frames: None, card: None })
    }
}
