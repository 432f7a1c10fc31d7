//! The sound of a video or an Opus file, through ffmpeg.

use super::{Declared, Decoder, MOST_CHANNELS, RATES, Spec};
use crate::ffmpeg::{self, Pipe, Track};
use std::path::{Path, PathBuf};

/// Containers state their length and their times only roughly, so up to here frames are counted from the start.
const COUNTED_S: f64 = 20.0;
const FRAMES_AT_ONCE: usize = 4096;

pub(super) struct Soundtrack {
    path: PathBuf,
    track: Track,
    rate: u32,
    /// For each channel that ffmpeg gives, its place in the file, unless that is the same.
    places: &'static [usize],
    /// Started by the first read after a seek.
    pipe: Option<Pipe>,
    position: u64,
    bytes: Vec<u8>,
}

impl Soundtrack {
    /// Takes the track with the most channels, which is the ambisonic one if there is one.
    pub(super) fn open(path: &Path) -> Result<(Spec, Self), String> {
        let sounds = ffmpeg::tracks(path)?.into_iter().rev().filter(|track| track.codec_type == "audio");
        let track = sounds.max_by_key(|track| track.channels).ok_or("the file holds no sound")?;
        let (rate, channels) = (track.sample_rate.parse().unwrap_or(0), track.channels);
        if !RATES.contains(&rate) || !(1..=MOST_CHANNELS).contains(&channels) {
            return Err(format!("{channels} channels at {rate} Hz cannot be played"));
        }
        let declared = match track.channel_layout.as_str() {
            layout if layout.starts_with("ambisonic") => Some(Declared::AmbiX),
            "5.1" | "5.1(side)" => Some(Declared::Surround51),
            "7.1" => Some(Declared::Surround71),
            _ => None,
        };
        let (encoding, seconds) =
            (format!("{}, through ffmpeg", track.codec_name), track.duration.parse().unwrap_or(0.0));
        let places = stored_places(&track);
        let mut sound = Self { path: path.to_owned(), track, rate, places, pipe: None, position: 0, bytes: Vec::new() };
        let frames = if seconds > COUNTED_S { (seconds * f64::from(rate)) as u64 } else { sound.skip(u64::MAX)? };
        sound.seek(0)?;
        let is_in_vorbis_order = !places.is_empty();
        Ok((Spec { encoding, rate, channels, frames, declared, is_in_vorbis_order, is_cut_short: false }, sound))
    }

    fn skip(&mut self, frames: u64) -> Result<u64, String> {
        let mut done = 0;
        while done < frames
            && let more @ 1.. = self.fetch((frames - done).min(FRAMES_AT_ONCE as u64) as usize)?
        {
            done += more as u64;
        }
        Ok(done)
    }

    /// Reads interleaved frames into `bytes`, and says how many.
    fn fetch(&mut self, frames: usize) -> Result<usize, String> {
        let frame_bytes = 4 * self.track.channels;
        let Some(pipe) = &mut self.pipe else {
            // A second early, so that the decoder has settled.
            let second =
                Some(self.position / u64::from(self.rate)).filter(|&at| at as f64 > COUNTED_S).map_or(0, |at| at - 1);
            self.pipe = Some(Pipe::start(&self.path, &self.track, second as f64, &["-f", "f32le"])?);
            self.skip(self.position - second * u64::from(self.rate))?;
            return self.fetch(frames);
        };
        Ok(pipe.read(&mut self.bytes, frames * frame_bytes)? / frame_bytes)
    }
}

impl Decoder for Soundtrack {
    fn read(&mut self, planes: &mut [f32], stride: usize, frames: usize) -> Result<usize, String> {
        let (frames, channels) = (self.fetch(frames.min(FRAMES_AT_ONCE))?, self.track.channels);
        for (frame, samples) in self.bytes.as_chunks().0.chunks_exact(channels).enumerate() {
            for (channel, &sample) in samples.iter().enumerate() {
                planes[self.places.get(channel).unwrap_or(&channel) * stride + frame] = f32::from_le_bytes(sample);
            }
        }
        Ok(frames)
    }

    fn seek(&mut self, frame: u64) -> Result<(), String> {
        (self.pipe, self.position) = (None, frame);
        Ok(())
    }
}

/// ffmpeg puts the channels of Vorbis and Opus in WAV's order, though they may not be for loudspeakers at all.
fn stored_places(track: &Track) -> &'static [usize] {
    let is_surround = track.channel_layout.split('.').next().is_some_and(|mains| mains.parse::<u8>().is_ok());
    match track.channels {
        _ if !is_surround || !["vorbis", "opus"].contains(&&*track.codec_name) => &[],
        3 | 5 => &[0, 2, 1],
        6 => &[0, 2, 1, 5, 3, 4],
        7 => &[0, 2, 1, 6, 5, 3, 4],
        8 => &[0, 2, 1, 7, 5, 6, 3, 4],
        _ => &[],
    }
}
