//! Sound through ffmpeg: of films, of Opus, and of what symphonia cannot decode.

use super::opus::Projection;
use super::tracks::{self, Chosen};
use super::{Decoder, MOST_CHANNELS, RATES, Spec};
use crate::ffmpeg::{self, Pipe, Track};
use platform::FilePath;

/// Containers state their length and their times only roughly, so up to here frames are counted from the start.
const COUNTED_S: f64 = 20.0;
const FRAMES_AT_ONCE: usize = 4096;

/// Tracks side by side, on the film's clock: one that starts late, or ends early, is silent meanwhile.
pub(super) struct Soundtrack {
    path: FilePath,
    projection: Option<Projection>,
    tracks: Vec<Samples>,
}

/// One track's interleaved samples.
struct Samples {
    track: Track,
    rate: u32,
    first_frame: u64,
    /// For each channel that ffmpeg gives, its place in the track, unless that is the same.
    places: &'static [usize],
    /// Started by the first read after a seek.
    pipe: Option<Pipe>,
    position: u64,
    bytes: Vec<u8>,
}

impl Soundtrack {
    /// `head` is the start of the file. `wanted` counts sound tracks from 1, and leaves the choice to us if it is empty.
    pub(super) fn open(original: &FilePath, head: &[u8], wanted: &[usize]) -> Result<(Spec, Self), String> {
        let projection = Projection::open(original, head)?;
        let path = projection.as_ref().map_or(original, |projection| &projection.copy).to_owned();
        let sounds = Vec::from_iter(ffmpeg::tracks(&path)?.into_iter().filter(|track| track.codec_type == "audio"));
        let Chosen { tracks, mut labels, places } = tracks::choose(original, head, &sounds, wanted)?;
        let (rate, mut channels) = (tracks[0].rate(), tracks.iter().map(|track| track.channels).sum());
        if let Some(projection) = &projection {
            if sounds.len() > 1 || channels * projection.channels != projection.gains.len() {
                return Err("Opus with a demixing matrix is played only as a file's one sound track".into());
            }
            channels = projection.channels;
            labels.file = Some(tracks::opus_field(channels));
        }
        if !RATES.contains(&rate) || !(1..=MOST_CHANNELS).contains(&channels) {
            return Err(format!("{channels} channels at {rate} Hz cannot be played"));
        }
        let encoding = format!("{}, through ffmpeg", tracks[0].codec_name);
        let tracks = tracks.into_iter().zip(places).map(|(track, places)| {
            let first_frame = (track.start_s * f64::from(rate)).round() as u64;
            Samples { track, rate, first_frame, places, pipe: None, position: 0, bytes: Vec::new() }
        });
        let mut sound = Self { path, projection, tracks: tracks.collect() };
        let mut frames = 0;
        for samples in &mut sound.tracks {
            frames = samples.count_frames(&sound.path)?.max(frames);
        }
        sound.seek(0)?;
        let tracks = sounds.iter().map(Track::to_string).collect();
        Ok((Spec { encoding, rate, channels, frames, tracks, labels, is_cut_short: false }, sound))
    }
}

impl Samples {
    fn count_frames(&mut self, path: &FilePath) -> Result<u64, String> {
        if self.track.end_s > COUNTED_S {
            return Ok((self.track.end_s * f64::from(self.rate)) as u64);
        }
        self.position = self.first_frame;
        while self.fetch(path, FRAMES_AT_ONCE)? > 0 {}
        Ok(self.position)
    }

    /// Reads frames into `bytes`, and says how many. They are fewer than asked for only at the end.
    fn fetch(&mut self, path: &FilePath, frames: usize) -> Result<usize, String> {
        let frame_bytes = 4 * self.track.channels;
        let silent = self.first_frame.saturating_sub(self.position).min(frames as u64) as usize;
        self.bytes.clear();
        if silent < frames {
            let mut pipe = self.pipe.take().map_or_else(|| self.start(path), Ok)?;
            pipe.read(&mut self.bytes, (frames - silent) * frame_bytes)?;
            self.pipe = Some(pipe);
        }
        self.bytes.splice(..0, std::iter::repeat_n(0, silent * frame_bytes));
        self.position += (self.bytes.len() / frame_bytes) as u64;
        Ok(self.bytes.len() / frame_bytes)
    }

    fn start(&self, path: &FilePath) -> Result<Pipe, String> {
        let (rate, position) = (u64::from(self.rate), self.position.max(self.first_frame));
        // A second early, so that the decoder has settled.
        let is_far = ((position - self.first_frame) / rate) as f64 > COUNTED_S;
        let second = if is_far { position / rate - 1 } else { 0 };
        let mut pipe = Pipe::start(path, &self.track, second as f64, &["-f", "f32le"])?;
        pipe.skip((position - self.first_frame.max(second * rate)) * 4 * self.track.channels as u64)?;
        Ok(pipe)
    }

    fn frames(&self) -> impl Iterator<Item = impl Iterator<Item = f32>> {
        let frames = self.bytes.as_chunks().0.chunks_exact(self.track.channels);
        frames.map(|frame| frame.iter().map(|&sample| f32::from_le_bytes(sample)))
    }
}

impl Decoder for Soundtrack {
    fn read(&mut self, planes: &mut [f32], stride: usize, frames: usize) -> Result<usize, String> {
        let mut longest = 0;
        for samples in &mut self.tracks {
            longest = samples.fetch(&self.path, frames.min(FRAMES_AT_ONCE))?.max(longest);
        }
        let mut first = 0;
        for samples in &self.tracks {
            let channels = self.projection.as_ref().map_or(samples.track.channels, |projection| projection.channels);
            let planes = &mut planes[first * stride..];
            planes.chunks_mut(stride).take(channels).for_each(|plane| plane[..longest].fill(0.0));
            for (frame, decoded) in samples.frames().enumerate() {
                for (channel, sample) in decoded.enumerate() {
                    let Some(Projection { gains, .. }) = &self.projection else {
                        planes[samples.places.get(channel).unwrap_or(&channel) * stride + frame] = sample;
                        continue;
                    };
                    let column = gains[channel * channels..][..channels].iter().enumerate();
                    column.for_each(|(to, gain)| planes[to * stride + frame] += gain * sample);
                }
            }
            first += channels;
        }
        Ok(longest)
    }

    fn seek(&mut self, frame: u64) -> Result<(), String> {
        self.tracks.iter_mut().for_each(|samples| (samples.pipe, samples.position) = (None, frame));
        Ok(())
    }
}
