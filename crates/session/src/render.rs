//! Plays a patch as fast as it can, to its end. Every host renders and exports through this.

use crate::rewiring::{self, Delivery};
use crate::{Config, FileCache, Notice, Report, Session, Sound};
use dsp::level::{gain_to_db, peak};
use formats::wav::{Label, Place, Writer};
use node::{Format, Length, Mode, Shape, SourceChannel, Sources, Tone};
use patch::{Patch, Registry};
use platform::{ErrorKind, Failure, FileWriter, Outcome};
use std::io;
use std::sync::Arc;

/// -120 dBFS: an echo below this has ended.
const INAUDIBLE: f32 = 1e-6;
const LONGEST_ECHO_S: u64 = 600;
const LONGEST_S: f64 = 1e7;
/// Frames between looks at what the nodes have to say.
const STRETCH: u64 = 16_384;

/// What to render of a patch. By default, all that its outputs play.
#[derive(Clone, Default)]
pub struct Excerpt {
    pub delivery: Option<Delivery>,
    /// What comes before is rendered too, and left out.
    pub start_s: f64,
    /// Counted from the start.
    pub seconds: Option<f64>,
}

/// Is given what nodes say, and the share that is done. A failure ends the render.
type Tell<'a> = &'a mut dyn FnMut(&[Notice], f64) -> Outcome;

/// A patch that is loaded, and has not been played.
pub struct Render {
    session: Session,
    sound: Sound,
    /// The patch's, for messages.
    name: String,
    excerpt: Excerpt,
    warnings: Vec<String>,
}

pub struct Written {
    pub peak: f32,
    pub warnings: Vec<String>,
}

impl Render {
    /// `judge` is given the one report on the patch, and may put its failure in other words.
    pub fn load(
        patch: (&Patch, &str),
        excerpt: Excerpt,
        registry: Registry,
        config: Config,
        judge: &mut dyn FnMut(&Report) -> Outcome,
    ) -> Outcome<Self> {
        Self::load_sharing(patch, excerpt, registry, config, &FileCache::default(), judge)
    }

    /// As [`load`](Self::load), but files that are in the cache are not read again.
    pub fn load_sharing(
        (patch, name): (&Patch, &str),
        excerpt: Excerpt,
        registry: Registry,
        config: Config,
        cache: &FileCache,
        judge: &mut dyn FnMut(&Report) -> Outcome,
    ) -> Outcome<Self> {
        if excerpt.seconds.is_some_and(|seconds| !(seconds > 0.0 && seconds.is_finite())) {
            return Err(Failure::input("the seconds have to be a number above 0"));
        } else if !(0.0..=LONGEST_S).contains(&excerpt.start_s) {
            return Err(Failure::input("the start has to be a number of seconds from 0 to ten million"));
        }
        let mut judged = |report: Report| judge(&report).and_then(|()| report.warnings().map(drop));
        let (mut patch, mut warnings) = (patch.clone(), Vec::new());
        // A file must not quietly lack the nodes that rest in a window.
        patch.is_being_edited = false;
        if let Some(delivery) = &excerpt.delivery {
            // Formats are known only once the nodes are built.
            let (mut trial, _) = Session::new(registry.clone(), Config { mode: Mode::Check, ..config.clone() });
            let graph = delivery.graph_of(&patch, &registry);
            patch.rewired = Some(graph.clone().into());
            Some(trial.load_sharing(&patch, cache)).filter(|report| !report.is_loaded()).map_or(Ok(()), &mut judged)?;
            let rewired = rewiring::rewire(graph, &trial, delivery, (&patch, &registry), &mut warnings);
            patch.rewired = Some(rewired.map_err(|cause| Failure::input(format!("{name} {cause}")))?.into());
        }
        let (mut session, sound) = Session::new(registry, Config { mode: Mode::Render, ..config });
        judged(session.load_sharing(&patch, cache))?;
        Ok(Self { session, sound, name: name.to_owned(), excerpt, warnings })
    }

    pub fn channels(&self) -> Outcome<usize> {
        let no_output = || Failure::input(format!("{} has no `Output` node, so there is nothing to render", self.name));
        self.session.output_channels().ok_or_else(no_output)
    }

    /// Sources make an ADM file, and a sound field says that it is AmbiX. `failure` puts an error of the file in words.
    pub fn write(mut self, file: FileWriter, failure: &dyn Fn(&io::Error) -> Failure, tell: Tell) -> Outcome<Written> {
        let (channels, rate, (label, sources)) = (self.channels()?, self.session.config().rate, self.label());
        let mut writer = Writer::labelled(file, channels, rate, label).map_err(|cause| failure(&cause))?;
        let (mut warnings, mut directed) = (std::mem::take(&mut self.warnings), None);
        let objects = sources.as_deref().unwrap_or_default();
        let mut write = |samples: &[f32]| {
            writer.write(samples).map_err(|cause| failure(&cause))?;
            writer.place(objects.iter().map(|source| Place::from(source.placing())));
            directed = directed.or_else(|| objects.iter().find(|source| is_directed(source)));
            Ok(())
        };
        let peak = self.play(&mut write, tell)?;
        writer.finish().map_err(|cause| failure(&cause))?;
        warnings
            .extend(directed.map(|source| format!("ADM has no directivity, so that of `{}` is left out", source.name)));
        if peak > 1.0 {
            let fate = match sources {
                Some(_) => "an ADM file cannot hold that, so it is clipped",
                None => "the file holds that, but most players will clip it",
            };
            warnings.push(format!("the sound peaks at {:+.1} dBFS; {fate}", gain_to_db(peak.into())));
        }
        Ok(Written { peak, warnings })
    }

    fn label(&mut self) -> (Label, Option<Sources>) {
        let inlets = self.session.nodes().flat_map(|node| node.ports.inlets.iter().zip(&node.inlet_shapes));
        let shapes = Vec::from_iter(inlets.filter(|(port, _)| port.audible).map(|(_, shape)| shape));
        match shapes.iter().find_map(|shape| shape.sources()) {
            Some(sources) if shapes.len() == 1 => {
                (Label::Objects(sources.iter().map(|source| source.name.clone()).collect()), Some(sources.clone()))
            }
            Some(_) => {
                let cause = "several outputs add up as plain channels; for an ADM file, wire all sources to one";
                self.warnings.push(cause.into());
                (Label::Plain, None)
            }
            None if shapes.iter().all(|shape| matches!(shape, Shape::Audio(Format::Ambisonic { .. }))) => {
                (Label::AmbiX, None)
            }
            None => (Label::Plain, None),
        }
    }

    /// Gives `write` interleaved samples, at most a block at a time. Gives their peak.
    pub fn play(self, write: &mut dyn FnMut(&[f32]) -> Outcome, tell: Tell) -> Outcome<f32> {
        let (channels, mut ending) = (self.channels()?, self.ending()?);
        let Self { mut session, mut sound, .. } = self;
        let (mut samples, mut done, mut loudest) = (Vec::new(), 0, 0.0f32);
        while done < ending.frames {
            let block = sound.process();
            block.interleave(channels, &mut samples);
            let within = |end: u64| end.saturating_sub(done).min(block.frames() as u64) as usize * channels;
            ending.extend_for_echo(done + block.frames() as u64, peak(&samples[..within(ending.frames)]))?;
            if let Some(kept @ [_, ..]) = samples.get(within(ending.start)..within(ending.frames)) {
                write(kept)?;
                loudest = loudest.max(peak(kept));
            }
            done += (within(ending.frames) / channels) as u64;
            if done.is_multiple_of(STRETCH) {
                let notices = session.poll();
                tell(&notices, done as f64 / ending.frames as f64).and_then(|()| judge(&session, &notices))?;
            }
        }
        drop(sound);
        let notices = session.engine.finish();
        tell(&notices, 1.0).and_then(|()| judge(&session, &notices))?;
        ending.refuse_late_start(session.config().rate).map(|()| loudest)
    }

    fn ending(&self) -> Outcome<Ending> {
        let (rate, Excerpt { start_s, seconds, .. }) = (self.session.config().rate, &self.excerpt);
        let in_frames = |seconds: f64| (seconds.min(LONGEST_S) * f64::from(rate)).round() as u64;
        let needs_seconds = |cause| Err(Failure::input(format!("{} {cause}; give `--seconds`", self.name)));
        let start = in_frames(*start_s);
        let (frames, echo_gap) = match (*seconds, self.session.length()) {
            (Some(seconds), _) => (start + in_frames(seconds), None),
            (None, Length::Frames(frames)) => (frames, self.session.echo_gap()),
            (None, Length::Endless) => return needs_seconds("never ends"),
            (None, Length::Silent) => return needs_seconds("has no source with a length"),
        };
        let latest = frames + echo_gap.unwrap_or(0) + LONGEST_ECHO_S * u64::from(rate);
        let ending = Ending { start, frames, echo_gap, latest };
        if echo_gap.is_none() {
            ending.refuse_late_start(rate)?;
        }
        Ok(ending)
    }
}

fn is_directed(source: &Arc<SourceChannel>) -> bool {
    source.pattern.is_some() || source.placing().directivity != 0.0
}

fn judge(session: &Session, notices: &[Notice]) -> Outcome {
    let Some(failed) = notices.iter().find(|notice| notice.tone == Tone::Failure) else { return Ok(()) };
    let blames_patch = session.node(&failed.node).is_some_and(|node| node.status.blames_patch());
    Err(Failure::new(if blames_patch { ErrorKind::Patch } else { ErrorKind::System }, "the render is abandoned"))
}

struct Ending {
    start: u64,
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

    fn refuse_late_start(&self, rate: u32) -> Outcome {
        if self.start > 0 && self.start >= self.frames {
            let seconds = self.frames as f64 / f64::from(rate);
            return Err(Failure::input(format!(
                "the sound ends at {seconds:.3} s, which leaves nothing after the start"
            )));
        }
        Ok(())
    }
}
