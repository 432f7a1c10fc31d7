//! `earpatch measure sweep` and `deconvolve`, for measuring with another program's player and recorder.

use super::SweepOptions;
use crate::cli::destination::Destination;
use crate::cli::report::tell;
use crate::cli::values::{PathArg, count};
use crate::terminal::say;
use formats::Inputs;
use formats::hrir::MOST_SAMPLES;
use formats::responses::Responses;
use platform::{Failure, Outcome};
use serde_json::json;

#[derive(clap::Args)]
pub struct Sweep {
    /// The WAV file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    #[command(flatten)]
    sweep: SweepOptions,
    /// A channel for each, with the sweep on each in turn
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = count(1, 256))]
    speakers: usize,
    /// Start each sweep as soon as its distortion is clear of the response before it
    #[arg(long)]
    overlap: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl Sweep {
    pub fn run(self) -> Outcome {
        let outputs: Vec<_> = (0..self.speakers).collect();
        let programme = self.sweep.sweeps([10.0, 3.0, -6.0], self.overlap)?.sequence(&outputs);
        if programme.frames * self.speakers > 8 * MOST_SAMPLES {
            return Err(Failure::input("that sequence would be over 2 GB; shorten it, or give --overlap"));
        }
        let channels: Vec<_> = outputs.iter().map(|&output| programme.channel(output)).collect();
        Destination::claim(&self.output, &["wav"], &Inputs::default())?.sound(&channels, programme.rate)?;
        let (file, seconds) = (self.output.to_string_lossy(), programme.frames as f64 / f64::from(programme.rate));
        let plural = if self.speakers == 1 { "" } else { "s" };
        let text = format!("{file}: {seconds:.1} s, for {} loudspeaker{plural}", self.speakers);
        tell(self.json, text, json!({"file": file, "duration_s": seconds, "speakers": self.speakers}))
    }
}

#[derive(clap::Args)]
pub struct Deconvolve {
    /// What the microphones recorded
    recording: PathArg,
    /// What was played: one sweep, or a channel for each loudspeaker
    #[arg(long, value_name = "FILE")]
    sweep: PathArg,
    /// The WAV file to write: for each loudspeaker, a channel for each microphone
    #[arg(short, long, value_name = "FILE")]
    output: PathArg,
    /// The length of the responses [default: until they sink into the noise]
    #[arg(long, value_name = "N", value_parser = count(1, 1 << 23))]
    taps: Option<usize>,
    /// Drop the silence before the first arrival
    #[arg(long)]
    trim: bool,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl Deconvolve {
    pub fn run(self) -> Outcome {
        let output = Destination::claim(&self.output, &["wav"], &Inputs::of([&self.recording, &self.sweep]))?;
        let (recording, sweeps) = (Responses::read(&self.recording)?, lab::measure::Sequence::read(&self.sweep)?);
        let (responses, cut) =
            sweeps.deconvolve(&recording).map_err(|cause| formats::Error::new(&self.recording, cause))?;
        let kept: Vec<_> = responses.iter().map(|response| cut.apply(response, self.taps, self.trim)).collect();
        output.sound(&kept, recording.rate)?;

        let (file, taps, peak) = (self.output.to_string_lossy(), kept[0].len(), cut.peak - cut.start(self.trim));
        if peak >= taps {
            let or_trim = if self.trim { "" } else { ", or give --trim" };
            say!("warning: --taps {taps} misses the peak, at sample {peak}; raise it{or_trim}");
        }
        let clipped =
            recording.channels.iter().flatten().filter(|sample| (0.9999..=1.0).contains(&sample.abs())).count();
        if clipped > 10 {
            say!("warning: {}: {clipped} samples are at full scale, so it may have clipped", self.recording.display());
        }
        let (arrival_ms, margin) = (1000.0 * cut.arrival as f64 / f64::from(recording.rate), cut.peak_to_noise_db);
        let arrival = format!("the sound arrives at {arrival_ms:.2} ms, {margin:.0} dB above the noise");
        let text = format!("{file}: {} by {taps} taps; {arrival}", kept.len());
        let report = json!({
            "file": file, "channels": kept.len(), "taps": taps, "arrival_ms": arrival_ms, "peak_to_noise_db": margin,
            "clipped_samples": clipped,
        });
        tell(self.json, text, report)
    }
}
