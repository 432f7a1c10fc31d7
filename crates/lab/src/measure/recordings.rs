//! Responses from a recording that was made with any program.

use super::Cut;
use crate::signals::excerpt;
use crate::signals::sweep::Deconvolver;
use dsp::level::peak;
use formats::responses::Responses;
use formats::sound::Reader;
use platform::{Failure, FilePath, Outcome};

const LONGEST_S: usize = 1800;
/// Below this, what looks like a response is only the highest peak of the noise.
const LEAST_PEAK_TO_NOISE_DB: f64 = 20.0;

/// One sweep, and when each loudspeaker played it.
pub struct Sequence {
    rate: u32,
    sweep: Vec<f32>,
    /// In frames after the earliest.
    starts: Vec<usize>,
}

impl Sequence {
    /// Each channel holds the same sweep at its own time, or silence.
    pub fn read(path: &FilePath) -> Outcome<Self> {
        const STRETCH: usize = 4096;
        let mut reader = Reader::open(path)?;
        let (rate, width) = (reader.spec().rate, reader.spec().channels);
        // Only what sounds is kept, because a long sequence is nearly all silence.
        let (mut sounds, mut planes) = (vec![(0, Vec::new()); width], vec![0.0; width * STRETCH]);
        for start in (0..).step_by(STRETCH) {
            let frames = reader.read(&mut planes, STRETCH, STRETCH)?;
            for ((onset, sound), plane) in sounds.iter_mut().zip(planes.chunks(STRETCH)) {
                for (at, &sample) in (start..).zip(&plane[..frames]).filter(|(_, sample)| **sample != 0.0) {
                    *onset = if sound.is_empty() { at } else { *onset };
                    sound.resize(at - *onset, 0.0);
                    sound.push(sample);
                }
            }
            if frames < STRETCH {
                break;
            }
            if start > LONGEST_S * rate as usize {
                return Err(formats::Error::new(path, "this is too long to be a sweep").into());
            }
        }
        sounds.retain(|(_, sound)| !sound.is_empty());
        // The same sweep on several channels at once is one sweep.
        sounds.dedup_by_key(|sound| sound.0);
        let refused = |cause| Err(formats::Error::new(path, cause).into());
        let Some((first, sweep)) = sounds.iter().min_by_key(|sound| sound.0) else {
            return refused("the sweep is silent");
        };
        if !sounds.iter().all(|(_, sound)| sound.iter().zip(sweep).all(|(a, b)| (a - b).abs() < 1e-3)) {
            return refused("each channel must hold the same sweep, in finite numbers");
        }
        let starts = sounds.iter().map(|sound| sound.0 - first).collect();
        Ok(Self { rate, sweep: excerpt(sweep, -(*first as isize), first + sweep.len()), starts })
    }

    /// For each loudspeaker in turn, a response for each channel of the recording, and the window that they share.
    pub fn deconvolve(&self, recording: &Responses) -> Outcome<(Vec<Vec<f32>>, Cut)> {
        let (sweep, starts) = (&self.sweep, &self.starts);
        if recording.rate != self.rate {
            let (heard, played) = (recording.rate, self.rate);
            return Err(Failure::input(format!(
                "the recording is at {heard} Hz and the sweep at {played} Hz; resample one"
            )));
        }
        let last = starts.iter().copied().max().unwrap_or(0);
        // A recording may stop during the sweep's fade, but no sooner.
        let level = 0.1 * peak(sweep);
        let sweep_frames = sweep.iter().rposition(|sample| sample.abs() > level).map_or(0, |last| last + 1);
        if recording.frames() < last + sweep_frames - sweep_frames / 100 {
            return Err(Failure::input(
                "the recording is shorter than the sweep; are the two files the right way round?",
            ));
        }
        let deconvolver = Deconvolver::new(sweep, recording.frames(), recording.rate);
        let whole: Vec<_> = recording.channels.iter().map(|channel| deconvolver.response(channel)).collect();
        let rate = recording.rate as usize;
        let after = recording.frames().saturating_sub(last + sweep_frames).max(rate / 2);
        let parts = |length: usize| -> Vec<_> {
            starts.iter().flat_map(|&start| whole.iter().map(move |one| excerpt(one, start as isize, length))).collect()
        };
        let responses = match starts.windows(2).map(|pair| pair[1].abs_diff(pair[0])).min() {
            None => parts(after),
            Some(spacing) => {
                // Before each response lies the one before it, and after it the next one's harmonics.
                let first = first_arrival(&whole, starts, after);
                let length = after.min(first + spacing.saturating_sub(sweep_frames * 28 / 100).max(spacing / 8));
                let (mut responses, own) = (parts(length), first.saturating_sub((sweep_frames / 20).min(spacing / 2)));
                responses.iter_mut().for_each(|response| response[..own].fill(0.0));
                responses
            }
        };
        let cut = Cut::find(&responses, recording.rate, sweep_frames);
        if cut.peak_to_noise_db < LEAST_PEAK_TO_NOISE_DB {
            return Err(Failure::input("no response stands out from the noise; was this the sweep that was played?"));
        }
        Ok((responses, cut))
    }
}

/// The delay at which the responses of a whole sequence are strongest together.
fn first_arrival(whole: &[Vec<f32>], starts: &[usize], latest: usize) -> usize {
    const STRETCH: usize = 256;
    let level = |delay: usize| -> f32 {
        let at =
            |start: &usize| whole.iter().map(|one| peak(&excerpt(one, (start + delay) as isize, STRETCH))).sum::<f32>();
        starts.iter().map(at).sum()
    };
    let levels: Vec<f32> = (0..latest).step_by(STRETCH).map(level).collect();
    STRETCH * crate::signals::peak_at(&levels)
}
