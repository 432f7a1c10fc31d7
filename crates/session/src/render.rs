//! Plays a patch as fast as it can, to its end.

use crate::{Notice, Session, Sound};
use dsp::level::peak;
use node::{Length, Tone};
use platform::{ErrorKind, Failure, Outcome};

/// -120 dBFS: an echo below this has ended.
const INAUDIBLE: f32 = 1e-6;
const LONGEST_ECHO_S: u64 = 600;
/// Frames between looks at what the nodes have to say.
const STRETCH: u64 = 16_384;

impl Session {
    /// Gives `write` the interleaved samples of [the outputs](engine::Engine::output_channels), and `tell` what nodes
    /// say and the share that is done. `name` is the patch's. Gives the peak.
    pub fn render(
        &mut self,
        mut sound: Sound,
        name: &str,
        seconds: Option<f64>,
        write: &mut dyn FnMut(&[f32]) -> Outcome,
        tell: &mut dyn FnMut(&[Notice], f64) -> Outcome,
    ) -> Outcome<f32> {
        let (channels, mut ending) = (self.output_channels().unwrap_or(1), self.ending(name, seconds)?);
        let (mut samples, mut done, mut loudest) = (Vec::new(), 0, 0.0f32);
        while done < ending.frames {
            let block = sound.process();
            block.interleave(channels, &mut samples);
            let frames = (ending.frames - done).min(block.frames() as u64);
            let block_peak = peak(&samples[..frames as usize * channels]);
            ending.extend_for_echo(done + block.frames() as u64, block_peak)?;
            let frames = (ending.frames - done).min(block.frames() as u64);
            write(&samples[..frames as usize * channels])?;
            (done, loudest) = (done + frames, loudest.max(block_peak));
            if done.is_multiple_of(STRETCH) {
                let notices = self.poll();
                tell(&notices, done as f64 / ending.frames as f64).and_then(|()| self.judge(&notices))?;
            }
        }
        drop(sound);
        let notices = self.engine.finish();
        tell(&notices, 1.0).and_then(|()| self.judge(&notices)).map(|()| loudest)
    }

    fn judge(&self, notices: &[Notice]) -> Outcome {
        let Some(failed) = notices.iter().find(|notice| notice.tone == Tone::Failure) else { return Ok(()) };
        let blames_patch = self.node(&failed.node).is_some_and(|node| node.status.blames_patch());
        Err(Failure::new(if blames_patch { ErrorKind::Patch } else { ErrorKind::System }, "the render is abandoned"))
    }

    fn ending(&self, name: &str, seconds: Option<f64>) -> Outcome<Ending> {
        let rate = self.config().rate;
        let needs_seconds = |cause| Err(Failure::input(format!("{name} {cause}; give `--seconds`")));
        let (frames, echo_gap) = match (seconds, self.length()) {
            (Some(seconds), _) => ((seconds * f64::from(rate)).round() as u64, None),
            (None, Length::Frames(frames)) => (frames, self.echo_gap()),
            (None, Length::Endless) => return needs_seconds("never ends"),
            (None, Length::Silent) => return needs_seconds("has no source with a length"),
        };
        Ok(Ending { frames, echo_gap, latest: frames + echo_gap.unwrap_or(0) + LONGEST_ECHO_S * u64::from(rate) })
    }
}

struct Ending {
    frames: u64,
    echo_gap: Option<u64>,
    latest: u64,
}

impl Ending {
    fn extend_for_echo(&mut self, now: u64, peak: f32) -> Outcome {
        if let Some(gap) = self.echo_gap.filter(|_| peak > INAUDIBLE) {
            self.frames = self.frames.max(now + gap);
        }
        if self.frames > self.latest {
            return Err(Failure::input("the echo in this patch's loop does not die away; give `--seconds`"));
        }
        Ok(())
    }
}
