//! A sound file as an endless stream at another rate.

use super::Reader;
use crate::Error;
use rubato::audioadapter_buffers::direct::SequentialSlice;
use rubato::{Fft, Resampler};

/// The least length of the resampler's filter, at the lower rate. It is then flat to about 95 % of the band.
const FILTER_FRAMES: usize = 512;

/// After the end comes silence or, in a loop, the start again. The loop is made before resampling, so it has no seam
/// even if it is not a whole number of frames long at the new rate. Resampling adds no delay.
pub struct Stream {
    source: Source,
    converter: Option<Converter>,
}

struct Source {
    reader: Reader,
    loop_frames: Option<u64>,
    /// Negative before the start, where there is silence.
    position: i64,
}

struct Converter {
    resampler: Fft<f32>,
    input: Vec<f32>,
    output: Vec<f32>,
    input_frames: usize,
    output_frames: usize,
    used_frames: usize,
}

impl Stream {
    /// A loop may be longer than the file. Reading starts at the first frame.
    pub fn new(reader: Reader, rate: u32, loop_s: Option<f64>) -> Result<Self, Error> {
        let (from, channels) = (reader.spec.rate, reader.spec.channels);
        let mut converter = None;
        if from != rate {
            let input_frames = Self::chunk_frames(from, rate);

            let resampler = dsp::plans::resampler(from, rate, input_frames, channels)
                .map_err(|error| Error::new(&reader.path, error))?;
            let output_frames = resampler.output_frames_next();
            let [input, output] = [input_frames, output_frames].map(|frames| vec![0.0; frames * channels]);
            converter = Some(Converter { resampler, input, output, input_frames, output_frames, used_frames: 0 });
        }
        let loop_frames = loop_s.map(|seconds| ((seconds * f64::from(from)).round() as u64).max(1));
        let mut stream = Self { source: Source { reader, loop_frames, position: 0 }, converter };
        stream.seek(0)?;
        Ok(stream)
    }

    /// How many frames of a file are resampled at once. It is large if the rates have little in common.
    pub fn chunk_frames(from: u32, to: u32) -> usize {
        let (mut divisor, mut rest) = (from as usize, to as usize);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        // An even number of periods makes the delay, which is half a chunk, whole at both rates.
        FILTER_FRAMES.div_ceil(from.min(to) as usize / divisor).next_multiple_of(2) * from as usize / divisor
    }

    pub fn channels(&self) -> usize {
        self.source.reader.spec.channels
    }

    /// Goes to a frame at the new rate.
    pub fn seek(&mut self, frame: u64) -> Result<(), Error> {
        let Some(converter) = &mut self.converter else { return self.source.seek(frame as i64) };
        let (input, output) = (converter.input_frames as i64, converter.output_frames as u64);
        // The first chunk only fills the filter: half of it is history, and half makes up for the delay.
        self.source.seek((frame / output) as i64 * input - input / 2)?;
        converter.resampler.reset();
        converter.advance(&mut self.source)?;
        converter.advance(&mut self.source)?;
        converter.used_frames = (frame % output) as usize;
        Ok(())
    }

    /// Fills a plane of `frames` for each channel.
    pub fn read(&mut self, planes: &mut [f32], frames: usize) -> Result<(), Error> {
        let Some(converter) = &mut self.converter else { return self.source.read(planes, frames) };
        let mut done = 0;
        while done < frames {
            if converter.used_frames == converter.output_frames {
                converter.advance(&mut self.source)?;
            }
            let count = (frames - done).min(converter.output_frames - converter.used_frames);
            for (plane, ready) in planes.chunks_mut(frames).zip(converter.output.chunks(converter.output_frames)) {
                plane[done..][..count].copy_from_slice(&ready[converter.used_frames..][..count]);
            }
            converter.used_frames += count;
            done += count;
        }
        Ok(())
    }
}

impl Converter {
    fn advance(&mut self, source: &mut Source) -> Result<(), Error> {
        const SIZED: &str = "the buffers were sized for the resampler";
        source.read(&mut self.input, self.input_frames)?;
        let channels = source.reader.spec.channels;
        let input = SequentialSlice::new(&self.input, channels, self.input_frames).expect(SIZED);
        let mut output = SequentialSlice::new_mut(&mut self.output, channels, self.output_frames).expect(SIZED);
        self.resampler.process_into_buffer(&input, &mut output, None).expect(SIZED);
        self.used_frames = 0;
        Ok(())
    }
}

impl Source {
    fn seek(&mut self, frame: i64) -> Result<(), Error> {
        self.position = self.loop_frames.filter(|_| frame > 0).map_or(frame, |length| frame % length as i64);
        self.reader.seek(self.position.max(0) as u64)
    }

    fn read(&mut self, planes: &mut [f32], frames: usize) -> Result<(), Error> {
        let (end, mut done) = (self.loop_frames.map_or(i64::MAX, |length| length as i64), 0);
        while done < frames {
            if self.position == end {
                self.seek(0)?;
            }
            let is_early = self.position < 0;
            let count =
                (if is_early { -self.position } else { end - self.position }).min((frames - done) as i64) as usize;
            let sound = if is_early { 0 } else { self.reader.read(&mut planes[done..], frames, count)? };
            if sound < count {
                let planes = planes.chunks_mut(frames).take(self.reader.spec.channels);
                planes.for_each(|plane| plane[done + sound..done + count].fill(0.0));
            }
            self.position += count as i64;
            done += count;
        }
        Ok(())
    }
}
