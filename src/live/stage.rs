//! An engine playing on a sound card.

use super::master::{Controls, Master};
use super::recording::Recording;
use super::remote::Remote;
use crate::failure::{Failure, Outcome};
use crate::output_file::Inputs;
use dsp::Limiting;
use engine::node::Tone;
use engine::{Engine, News, Runner};
use soundcard::{CardInUse, Event, Playback, Request, Supervisor};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct StageOptions {
    pub device: Option<String>,
    pub buffer: Option<u32>,
    pub seconds: Option<f64>,
    pub record: Option<PathBuf>,
    pub osc: Option<std::net::SocketAddr>,
}

pub struct Stage {
    pub engine: Engine,
    playback: Supervisor,
    controls: Arc<Controls>,
    recording: Option<(Recording, usize)>,
    remote: Option<Remote>,
    news: Vec<News>,
    failure: Option<Failure>,
    /// Whether the card has been described, which waits until its real buffer size is known.
    described: bool,
    was_limited: bool,
    was_muted: bool,
    /// When trouble was last mentioned, and how many dropouts there had been by then.
    complained: (Instant, u64),
}

impl Stage {
    /// Load the first patch before this, so that the card and the recording get its number of channels.
    pub fn start(engine: Engine, runner: Runner, options: &StageOptions, inputs: &Inputs) -> Outcome<Self> {
        let (config, channels) = (engine.config(), channels_of(&engine));
        let name = options.device.as_deref().filter(|&name| name != soundcard::NULL_DEVICE);
        let card = name.map(soundcard::find_output).transpose().map_err(Failure::input)?;
        let remote = options.osc.map(Remote::open).transpose()?;
        let recording = options.record.as_ref().map(|path| Recording::start(path, inputs, channels, config.rate));
        let (recording, queue) = recording.transpose()?.unzip();
        let master = Master::new(runner, config, options.seconds, queue.map(|queue| (queue, channels)));
        let (device, buffer) = (options.device.clone(), options.buffer);
        let request = Request { device, rate: config.rate, block: config.block, channels, buffer };
        let (controls, mut playback) = (master.controls(), Playback::new(master, request.clone(), card));
        let opened = playback.open(request);
        let mut stage = Self {
            controls,
            playback: Supervisor::new(playback)
                .map_err(|cause| Failure::Other(format!("cannot start a thread: {cause}")))?,
            engine,
            recording: recording.map(|recording| (recording, channels)),
            remote,
            news: Vec::new(),
            failure: None,
            described: false,
            was_limited: false,
            was_muted: false,
            complained: (Instant::now(), 0),
        };
        stage.note_opening(opened);
        Ok(stage)
    }

    pub fn playback(&self) -> &Supervisor {
        &self.playback
    }

    #[cfg(feature = "window")]
    pub fn set_volume(&self, gain: f32) {
        self.controls.set_volume(gain);
    }

    #[cfg(feature = "window")]
    pub fn move_to(&mut self, device: Option<String>) {
        self.playback.open(Request { device, ..self.playback.request().clone() });
    }

    pub fn has_ended(&self) -> bool {
        self.controls.has_ended()
    }

    /// Looks after the engine and the card, and gives what the user should be told. Call it every few milliseconds.
    pub fn poll(&mut self) -> Vec<News> {
        let channels = channels_of(&self.engine);
        if channels > self.playback.request().channels {
            self.widen(channels);
        }
        match self.playback.poll() {
            Some(Event::Opened(opened)) => self.note_opening(opened),
            Some(Event::Changed(change)) => self.say(Tone::Warning, change),
            None => {}
        }
        let is_muted = self.controls.is_muted();
        if std::mem::replace(&mut self.was_muted, is_muted) != is_muted {
            self.say(Tone::Warning, if is_muted { Limiting::WHY_MUTED } else { "the output is no longer muted" });
        }
        if let Some((recording, _)) = self.recording.take_if(|(recording, _)| recording.has_failed()) {
            self.failure = recording.finish().err();
            self.say(Tone::Failure, "the recording has stopped; the sound goes on");
        }
        let mistakes = self.remote.iter_mut().flat_map(|remote| remote.poll(&mut self.engine));
        self.news.extend(mistakes.map(|text| News { node: "--osc".into(), tone: Tone::Warning, text }));
        self.describe();
        self.complain();
        self.news.drain(..).chain(self.engine.poll()).collect()
    }

    /// Fades out, closes the card, and finishes every file.
    pub fn stop(mut self, mut tell: impl FnMut(News)) -> Outcome {
        self.controls.stop();
        let asked = Instant::now();
        while !self.has_ended() && asked.elapsed() < Duration::from_secs(1) {
            std::thread::sleep(Duration::from_millis(2));
        }
        // What the card still holds has yet to be heard.
        let (buffer, rate) = (self.playback.stats().buffer, self.playback.card().rate);
        std::thread::sleep(Duration::from_secs_f64((3.0 * buffer as f64 / f64::from(rate)).min(0.5)));
        drop(self.playback);
        self.engine.finish().into_iter().for_each(&mut tell);
        self.recording.map_or(Ok(()), |(recording, _)| recording.finish())?;
        match self.controls.unrecorded_frames() {
            lost @ 1.. if self.failure.is_none() => {
                Err(Failure::Other(format!("the disk was too slow: the recording lacks {lost} frames")))
            }
            _ => self.failure.map_or(Ok(()), Err),
        }
    }

    fn note_opening(&mut self, opened: Result<(), soundcard::Error>) {
        self.described = false;
        if let Err(cause) = opened {
            self.say(Tone::Warning, format!("{cause}, so the patch runs on the null clock and nothing is heard"));
        }
        let (has, wanted) = (self.playback.card().channels, self.playback.request().channels);
        if has < wanted {
            self.say(
                Tone::Warning,
                format!("the patch has {wanted} channels, and the card plays only the first {has}"),
            );
        }
    }

    fn widen(&mut self, channels: usize) {
        if let Some(recorded) = self.recording.as_ref().map(|(_, recorded)| *recorded) {
            self.say(Tone::Warning, format!("the recording keeps its {recorded} channels, of the patch's {channels}"));
        }
        self.playback.open(Request { channels, ..self.playback.request().clone() });
    }

    fn describe(&mut self) {
        let stats = self.playback.stats();
        if !self.described && stats.played > Duration::from_millis(200) {
            self.described = true;
            let (CardInUse { description, channels, rate }, engine_rate) =
                (self.playback.card().clone(), self.engine.config().rate);
            let resampled = if rate == engine_rate { String::new() } else { format!(" (from {engine_rate})") };
            let priority = if stats.has_priority { "real-time" } else { "normal" };
            let text = format!(
                "{description}: {channels} channels at {rate} Hz{resampled}, buffer {} frames ({:.1} ms), {priority} priority",
                stats.buffer,
                1000.0 * stats.buffer as f64 / f64::from(rate),
            );
            self.say(Tone::Fine, text);
        }
    }

    fn complain(&mut self) {
        let (since, known) = self.complained;
        if since.elapsed() < Duration::from_secs(if known == 0 { 1 } else { 5 }) {
            return;
        }
        let dropouts = self.playback.stats().dropouts;
        if dropouts > known {
            self.say(Tone::Warning, format!("dropouts so far: {dropouts}; a larger `--buffer` may help"));
        }
        if self.controls.take_limited() && !std::mem::replace(&mut self.was_limited, true) {
            self.say(Tone::Warning, "the output is above -1 dBFS, so the limiter is turning it down");
        }
        self.complained = (Instant::now(), dropouts);
    }

    fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.news.push(News { node: "sound".into(), tone, text: text.into() });
    }
}

fn channels_of(engine: &Engine) -> usize {
    engine.output_channels().unwrap_or(0).max(2)
}
