//! One patch in use. A host gives a [`Session`] patches and values, plays its [`Sound`], and takes its snapshots.

mod block_input;
pub mod builtin;
mod export;
mod input_file;
mod learning;
pub mod link;
pub mod packing;
mod patch_file;
pub mod presets;
mod recording;
mod remote;
mod render;
mod rewiring;
mod sampler;
mod snapshot;
mod sound;
mod tracker;
mod waveforms;

pub use block_input::BlockInput;
pub use engine::{Automated, Automation, ClockReading, HostClock, LiveValue, Notice, Report, Transport};
pub use export::{Export, Exporting, refuse_other_than_wav};
pub use input_file::InputFile;
pub use learning::MidiControl;
pub use node::host::{Config, FileCache};
pub use patch_file::PatchFile;
pub use render::{Excerpt, Render, Written};
pub use rewiring::{Delivery, ExportKind};
pub use sampler::METER_RANGE_DB;
pub use snapshot::{NodeReading, Outline, Picture, Reading, Snapshot, SoundReading};
pub use sound::Sound;
pub use tracker::Tracker;
pub use waveforms::Waveform;

use dsp::Limiting;
use engine::Engine;
use learning::Learning;
use node::{Tone, Value};
use patch::{Patch, Registry};
use platform::{Failure, FilePath, FileWriter, Outcome};
use recording::Recording;
use remote::Remote;
use sampler::Sampler;
use sound::Controls;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Waker;

/// What a window, or anything else on another thread, asks of a session. None of them waits.
pub enum Command {
    /// In the background. [`Session::finished_load`] tells how it went.
    Load(Box<Patch>),
    Set(LiveValue),
    /// A gain.
    Volume(f32),
    /// For strangers' patches: from now on the volume comes after the limiter, so that no gain in a patch undoes it.
    LimitFirst,
    /// The node and the outlet whose sound the snapshots have.
    Tap(Option<(String, String)>),
    /// Whether they have pictures.
    Pictures(bool),
    /// It counts from the next load.
    AllowSend(bool),
    Transport(Transport),
    /// Whether snapshots have the clock's time, and waveforms.
    Timeline(bool),
    /// In the background, in place of any that is under way. A notice from `export` tells how it went.
    Export(Option<Box<Export>>),
    /// This and a blend wait for a patch that is being loaded. A notice from `preset` tells of a refusal.
    Recall {
        name: String,
        fade_s: f32,
    },
    /// From 0 to 1.
    Blend {
        from: String,
        to: String,
        amount: f32,
    },
    /// Whether to listen for a MIDI knob, which snapshots then have. A notice from `learn` tells why none can come.
    Learn(bool),
}

/// Keep it off the audio thread. The engine can be read through it, and changed only by it.
pub struct Session {
    engine: Engine,
    controls: Arc<Controls>,
    sampler: Sampler,
    remote: Option<Remote>,
    recording: Option<Recording>,
    exporting: Option<(Exporting, FilePath)>,
    learning: Option<Learning>,
    /// The recall or blend that waits for a load.
    deferred: Option<Command>,
    /// The preset to start with, until a patch has it.
    first_preset: Option<String>,
    /// What commands have had to say.
    answers: Vec<Notice>,
    /// Woken when there is a reason to [poll](Self::poll) at once.
    pub waker: Waker,
    was_muted: bool,
    was_limited: bool,
}

impl std::ops::Deref for Session {
    type Target = Engine;

    fn deref(&self) -> &Engine {
        &self.engine
    }
}

impl Session {
    /// The sound is silent until a patch is loaded.
    pub fn new(registry: Registry, config: Config) -> (Self, Sound) {
        let (engine, runner) = Engine::new(registry, config);
        let (sound, waker) = (Sound::new(runner, engine.config()), Waker::noop().clone());
        let (controls, (sampler, remote, recording, was_muted, was_limited)) = (sound.controls(), Default::default());
        let (exporting, learning, deferred, first_preset, answers) = Default::default();
        (
            Self {
                engine,
                controls,
                sampler,
                remote,
                recording,
                exporting,
                learning,
                deferred,
                first_preset,
                answers,
                waker,
                was_muted,
                was_limited,
            },
            sound,
        )
    }

    /// Builds what differs from the patch that is playing, and fades to it. After an error, nothing has changed.
    pub fn load(&mut self, patch: &Patch) -> Report {
        self.engine.load(patch)
    }

    /// As [`load`](Self::load), but files that are in the cache are not read again.
    pub fn load_sharing(&mut self, patch: &Patch, cache: &FileCache) -> Report {
        self.engine.load_sharing(patch, cache)
    }

    /// Recalls a preset now, or as soon as a patch that has it is loaded.
    pub fn start_with(&mut self, preset: &str) {
        self.first_preset = Some(preset.into());
        self.catch_up();
    }

    pub fn recall(&mut self, preset: &str, fade_s: f64) -> Outcome {
        self.engine.recall(preset, fade_s)
    }

    pub fn blend(&mut self, from: &str, to: &str, amount: f64) -> Outcome {
        self.engine.blend(from, to, amount)
    }

    /// Does what has waited for a patch.
    fn catch_up(&mut self) {
        self.first_preset.take_if(|preset| self.engine.start_with(preset).is_ok());
        if let Some(command) = self.deferred.take() {
            self.obey(command);
        }
    }

    /// Sets a live parameter until the patch changes it, or bangs an inlet.
    pub fn set(&mut self, node: &str, inlet: &str, value: Value) -> Outcome {
        let value = LiveValue { node: node.into(), inlet: inlet.into(), item: None, value };
        self.set_all(&[value]).pop().map_or(Ok(()), Err)
    }

    /// Sets these in the same block, and says why any of them could not be set.
    pub fn set_all(&mut self, values: &[LiveValue]) -> Vec<Failure> {
        self.engine.set_all(values)
    }

    /// From now on the sound asks these for their inlets' values.
    pub fn automate(&mut self, automated: Vec<Automated>) {
        self.engine.automate(automated);
    }

    /// Takes note of a value that an inlet has from its automation, so that it is shown and outlasts edits.
    pub fn note(&mut self, value: &LiveValue) -> Outcome {
        self.engine.note(value)
    }

    /// As [`set`](Self::set), for a name such as `head.yaw`.
    pub fn set_named(&mut self, parameter: &str, value: Value) -> Outcome {
        let not_a_name = || Failure::input(format!("`{parameter}` is not node.parameter"));
        let (node, inlet) = parameter.rsplit_once('.').ok_or_else(not_a_name)?;
        self.set(node, inlet, value)
    }

    pub fn obey(&mut self, command: Command) {
        match command {
            Command::Load(patch) => self.engine.load_in_background(*patch),
            Command::Set(value) => _ = self.engine.set_all(&[value]),
            Command::Volume(gain) => self.controls.volume.store(gain.to_bits(), Relaxed),
            Command::LimitFirst => self.controls.limits_first.store(true, Relaxed),
            Command::Tap(outlet) => self.sampler.tap(outlet),
            Command::Pictures(wanted) => self.sampler.hides_pictures = !wanted,
            Command::AllowSend(allowed) => self.engine.allow_send(allowed),
            Command::Transport(transport) => {
                self.engine
                    .steer(transport)
                    .unwrap_or_else(|refusal| self.answer("clock", Tone::Warning, refusal.cause));
            }
            Command::Timeline(wanted) => self.sampler.wants_timeline = wanted,
            Command::Recall { .. } | Command::Blend { .. } if self.engine.is_loading() => self.deferred = Some(command),
            Command::Recall { name, fade_s } => {
                self.recall(&name, fade_s.into())
                    .unwrap_or_else(|refusal| self.answer("preset", Tone::Warning, refusal.cause));
            }
            Command::Blend { from, to, amount } => {
                self.blend(&from, &to, amount.into())
                    .unwrap_or_else(|refusal| self.answer("preset", Tone::Warning, refusal.cause));
            }
            Command::Learn(wanted) => {
                let started = wanted.then(|| Learning::start(&self.config().platform, self.waker.clone())).transpose();
                self.sampler.learnt = None;
                self.learning =
                    started.map_err(|failure| self.answer("learn", Tone::Warning, failure.cause)).ok().flatten();
            }
            Command::Export(None) => self.exporting = None,
            Command::Export(Some(export)) => {
                let (target, started) =
                    (export.target.clone(), Exporting::start(*export, self.engine.registry().clone(), self.config()));
                self.exporting = started
                    .map_err(|failure| self.answer("export", Tone::Warning, failure.cause))
                    .ok()
                    .zip(Some(target));
            }
        }
    }

    fn answer(&mut self, from: &str, tone: Tone, text: String) {
        self.answers.push(Notice { node: from.into(), tone, text });
    }

    fn finish_learning(&mut self) -> Option<()> {
        match self.learning.take_if(|learning| learning.outcome.get().is_some())?.outcome.get()? {
            Ok(control) => self.sampler.learnt = Some(control.clone()),
            Err(failure) => self.answer("learn", Tone::Warning, format!("no knob can be learnt: {}", failure.cause)),
        }
        Some(())
    }

    fn finish_export(&mut self) -> Option<()> {
        let outcome = self.exporting.as_mut()?.0.outcome()?;
        let written = format!("wrote {}", self.exporting.take()?.1.display());
        match outcome {
            Ok(warnings) if warnings.is_empty() => self.answer("export", Tone::Fine, written),
            Ok(warnings) => self.answer("export", Tone::Warning, format!("{written}; {}", warnings.join("; "))),
            Err(failure) => self.answer("export", Tone::Warning, format!("nothing was written: {}", failure.cause)),
        }
        Some(())
    }

    /// Turns on what snapshots show of wires and of each node's time, which costs a little.
    pub fn watch(&mut self) {
        self.engine.watch(true);
    }

    /// The next snapshot is as the first.
    pub fn stop_watching(&mut self) {
        self.engine.watch(false);
        self.sampler = Sampler::default();
    }

    /// Whether making the sound also takes the steps of workers, and so needs a worker's stack.
    pub fn works_in_step(&self) -> bool {
        self.nodes().flat_map(|node| &node.jobs).any(|job| job.is_in_step)
    }

    /// Nothing, if all looks as it did. `card` is what the host knows of where the sound goes.
    pub fn snapshot(&mut self, card: SoundReading) -> Option<Snapshot> {
        self.sampler.sample(&mut self.engine, card, self.exporting.as_ref().map(|(exporting, _)| exporting.share()))
    }

    /// Takes OSC for every live parameter.
    pub fn listen(&mut self, address: SocketAddr) -> Outcome {
        Remote::open(address, &self.config().platform, self.waker.clone()).map(|remote| self.remote = Some(remote))
    }

    /// Writes what goes to ears, with so many channels.
    pub fn record(&mut self, sound: &mut Sound, path: &FilePath, file: FileWriter, channels: usize) -> Outcome {
        let (recording, queue) = Recording::start(path, file, channels, self.config())?;
        (self.recording, sound.recording) = (Some(recording), Some((queue, channels)));
        Ok(())
    }

    /// Goes on with loading in the background, and reports on a patch that is done. Call it with every poll.
    pub fn finished_load(&mut self) -> Option<Report> {
        self.engine.finished_load(&self.waker).inspect(|_| self.catch_up())
    }

    /// Frees what the sound is done with, and gives what the user should be told. Call it many times a second.
    pub fn poll(&mut self) -> Vec<Notice> {
        let mistakes = self.remote.iter_mut().flat_map(|remote| remote.poll(&mut self.engine));
        let mut notices =
            Vec::from_iter(mistakes.map(|text| Notice { node: "--osc".into(), tone: Tone::Warning, text }));
        let mut say = |tone, text: &str| notices.push(Notice { node: "sound".into(), tone, text: text.into() });
        let is_muted = self.controls.is_muted.load(Relaxed);
        if std::mem::replace(&mut self.was_muted, is_muted) != is_muted {
            say(Tone::Warning, if is_muted { Limiting::WHY_MUTED } else { "the output is no longer muted" });
        }
        if self.controls.has_limited.load(Relaxed) && !std::mem::replace(&mut self.was_limited, true) {
            say(Tone::Warning, "the output is above -1 dBFS, so the limiter is turning it down");
        }
        if self.recording.as_mut().is_some_and(Recording::has_just_failed) {
            say(Tone::Failure, "the recording has stopped; the sound goes on");
        }
        self.finish_export();
        self.finish_learning();
        self.catch_up();
        [notices, std::mem::take(&mut self.answers), self.engine.poll()].concat()
    }

    /// As [`poll`](Self::poll), for work that a node's failure ends.
    pub fn check(&mut self) -> Outcome {
        let failed = self.poll().into_iter().find(|notice| notice.tone == Tone::Failure);
        failed.map_or(Ok(()), |notice| Err(Failure::system(format!("{}: {}", notice.node, notice.text))))
    }

    /// Fades what is played out, and then [ends](Self::has_ended).
    pub fn stop(&self) {
        self.controls.is_stopping.store(true, Relaxed);
    }

    pub fn has_ended(&self) -> bool {
        self.controls.has_ended.load(Relaxed)
    }

    /// Ends every node, and finishes every file. Stop playing its sound first.
    pub fn finish(&mut self, tell: impl FnMut(Notice)) -> Outcome {
        self.engine.finish().into_iter().for_each(tell);
        self.recording.take().map_or(Ok(()), Recording::finish)?;
        match self.controls.unrecorded_frames.load(Relaxed) {
            0 => Ok(()),
            lost => Err(Failure::system(format!("the disk was too slow: the recording lacks {lost} frames"))),
        }
    }
}
