//! Files that play side by side as one sound.

use formats::Error;
use formats::sound::{Reader, Spec, Stream};
use node::*;
use std::sync::Arc;

/// Sounds of up to this many samples (8 MB) are held in memory.
const MOST_SAMPLES_IN_MEMORY: u64 = 1 << 21;
/// Resampling this many samples at once takes the audio thread a few tenths of a millisecond.
const MOST_SAMPLES_AT_ONCE: usize = 1 << 15;

pub(super) struct Deck {
    streams: Vec<Stream>,
    pub channels: usize,
    /// The length of the longest file, at the engine's rate.
    pub frames: u64,
    /// `None` if there are several.
    pub only_file: Option<Spec>,
    /// Whether the audio thread may read and seek for itself.
    pub is_instant: bool,
    /// Frames of silence before the files start.
    pub lead: u64,
    lead_left: u64,
}

impl Deck {
    pub fn open(setup: &mut Setup, files: &[FilePath], tracks: &[usize], looped: bool) -> Result<Self, Fault> {
        let mut readers =
            files.iter().map(|file| Reader::open_tracks(file, tracks)).collect::<Result<Vec<_>, _>>().about("file")?;
        let samples = readers.iter().map(|reader| reader.spec().frames as f64 * reader.spec().channels as f64);
        let samples = samples.sum::<f64>();
        let is_short = samples <= MOST_SAMPLES_IN_MEMORY as f64;
        if is_short {
            setup.count("file", 4.0 * samples)?;
            readers = readers.into_iter().map(Reader::into_memory).collect::<Result<_, _>>().about("file")?;
        }

        let (rate, mut longest_s, mut frames, mut channels, mut burst) = (setup.rate() as u32, 0.0, 0, 0, 0);
        for (file, spec) in files.iter().zip(readers.iter().map(Reader::spec)) {
            if spec.frames == 0 {
                return Err(Fault::new("file", Error::new(file, "the file holds no sound")));
            }
            if spec.is_cut_short {
                let cause = format!("the file is cut short, and ends after {:.3} s", spec.seconds());
                setup.warn(Fault::new("file", Error::new(file, cause)));
            }
            longest_s = spec.seconds().max(longest_s);
            frames = spec.frames.saturating_mul(rate.into()).div_ceil(spec.rate.into()).max(frames);
            channels += spec.channels;
            burst += if spec.rate == rate { 0 } else { spec.channels * Stream::chunk_frames(spec.rate, rate) };
        }
        // A resampler holds a chunk going in, one coming out, and their overlap.
        setup.count("file", 16.0 * burst as f64 + 4.0 * (channels * setup.block()) as f64)?;
        let only_file = match &readers[..] {
            [] => return Err(Fault::new("file", "the list of files is empty")),
            [only] => Some(only.spec().clone()),
            _ => None,
        };
        let streams = readers.into_iter().map(|reader| Stream::new(reader, rate, looped.then_some(longest_s)));
        let streams = streams.collect::<Result<_, _>>().about("file")?;
        let is_instant = is_short && burst <= MOST_SAMPLES_AT_ONCE;
        Ok(Self { streams, channels, frames, only_file, is_instant, lead: 0, lead_left: 0 })
    }

    /// The lead counts.
    pub fn seek(&mut self, frame: u64) -> Result<(), Error> {
        self.lead_left = self.lead.saturating_sub(frame);
        self.streams.iter_mut().try_for_each(|stream| stream.seek(frame.saturating_sub(self.lead)))
    }

    /// All its samples, if it is one short channel at the engine's rate.
    pub fn whole_sound(&mut self, rate: f64) -> Result<Option<Arc<[f32]>>, Error> {
        let is_plain = self.only_file.as_ref().is_some_and(|spec| spec.channels == 1 && f64::from(spec.rate) == rate);
        let mut samples = vec![0.0; if is_plain && self.is_instant { self.frames as usize } else { return Ok(None) }];
        self.streams[0].read(&mut samples, self.frames as usize).map(|()| Some(samples.into()))
    }

    /// `out` has each channel in turn. After a failure it is silent.
    pub fn read(&mut self, out: &mut [f32], block: usize) -> Result<(), Error> {
        let (silent, mut first) = (self.lead_left.min(block as u64) as usize, 0);
        let frames = block - silent;
        self.lead_left -= silent as u64;
        for stream in self.streams.iter_mut().filter(|_| frames > 0) {
            let planes = &mut out[first * frames..][..stream.channels() * frames];
            stream.read(planes, frames).inspect_err(|_| out.fill(0.0))?;
            first += stream.channels();
        }
        // The short planes move to the ends of their channels, and the last goes first so that none is overwritten.
        for channel in (0..self.channels).rev().filter(|_| silent > 0) {
            out.copy_within(channel * frames..(channel + 1) * frames, channel * block + silent);
            out[channel * block..][..silent].fill(0.0);
        }
        Ok(())
    }
}
