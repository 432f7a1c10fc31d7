use crate::dial::Dial;
use dsp::latency::{chirp, chirp_delay, estimate};
use node::*;
use rtrb::{Consumer, RingBuffer};
use std::sync::Arc;

const CHIRPS: usize = 6;
/// Longer than the way through any Bluetooth headphones.
const PERIOD_S: f64 = 0.8;
const AGREEMENT_S: f64 = 0.005;

node! {
    /// Measures the time from a value in the patch to its sound at a microphone, and back into the patch.
    ///
    /// It plays six chirps in five seconds, and finds delays of up to 700 ms.
    SoundLatency {
        live {
            /// The peak level of the chirps.
            db: f64 = -20 => [unit("dB"), range(-80.0, 0.0), level],
        }
        inlets {
            /// The microphone, held to the headphones. Its first channel is used.
            input as "in": Audio => [main],
            /// Measures.
            start: Bang => [main],
        }
        outlets {
            /// The chirps, for the `Output`.
            out: Audio => [main],
            /// The last result, or 0 before the first.
            ms: Number => [main],
        }
    }
}

impl Node for SoundLatency {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (rate, period) = (setup.rate(), setup.frames_in_ms(1e3 * PERIOD_S));
        setup.set_shape("out", Format::Channels(1));
        setup.reserve("in", (4 * CHIRPS * period) as f64)?;
        let ((mut recording, recorded), result) = (RingBuffer::new(CHIRPS * period), Arc::new(Dial::new(0.0)));
        let (chirp, status) = (chirp(rate), setup.status());
        let (ms, delays) = (result.clone(), Vec::new());
        let analyser = setup.start(Analyser { recorded, chirp: chirp.clone(), rate, period, delays, ms, status });
        let (mut frames, mut gain) = (0..0, 0.0);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            if inlets.start && frames.is_empty() && recording.slots() == CHIRPS * period {
                frames = 0..CHIRPS * period;
            }
            outlets.out.silence();
            let samples = outlets.out.samples_mut().iter_mut().zip(inlets.input.channel(0));
            for ((out, &heard), frame) in samples.zip(frames.by_ref().map(|frame| frame % period)) {
                // The level changes only between chirps.
                if frame == 0 {
                    gain = dsp::level::db_to_gain(inlets.db) as f32;
                }
                *out = gain * chirp.get(frame).unwrap_or(&0.0);
                _ = recording.push(heard);
                if frame + 1 == period {
                    analyser.wake();
                }
            }
            *outlets.ms = result.get();
        })
    }
}

struct Analyser {
    recorded: Consumer<f32>,
    chirp: Vec<f32>,
    rate: f64,
    period: usize,
    delays: Vec<Option<f64>>,
    ms: Arc<Dial>,
    status: Status,
}

impl Worker for Analyser {
    fn step(&mut self, _: &Time) -> Next {
        while let Ok(recording) = self.recorded.read_chunk(self.period) {
            self.delays.push(chirp_delay(&Vec::from_iter(recording), &self.chirp, self.rate));
            self.status.show(format!("chirp {} of {CHIRPS}", self.delays.len()));
        }
        if self.delays.len() == CHIRPS {
            self.conclude();
            self.delays.clear();
        }
        Next::WhenWoken
    }
}

impl Analyser {
    fn conclude(&self) {
        match (estimate(&self.delays, AGREEMENT_S), self.delays.iter().flatten().count()) {
            (Some(found), _) => {
                self.ms.set((1e4 * found.mean).round() / 10.0);
                self.status.announce(super::in_words(found, format!("{CHIRPS} chirps")));
            }
            (None, heard) if 2 * heard > CHIRPS => {
                self.status.warn("the delay changed from chirp to chirp; close other programs, and measure again");
            }
            (None, heard) => self.status.warn(format!(
                "{heard} of {CHIRPS} chirps were heard; hold the headphones to the microphone, or raise the volume"
            )),
        }
    }
}
