//! A session on a sound card, with its files watched.

use devices::sound::{self, CardInUse, Playback, Rate, Request, Supervisor};
use devices::{Sleeper, Watcher};
use formats::{Inputs, OutputFile};
use node::Tone;
use patch::{Patch, Registry};
use platform::{Failure, FilePath, FileWriter, Outcome};
use session::{Command, Config, Notice, Report, Session};
use std::sync::Arc;
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct StageOptions {
    pub device: Option<String>,
    pub buffer: Option<u32>,
    /// Whether the user has named the rate, so that the card may be set to it.
    pub demands_rate: bool,
    pub seconds: Option<f64>,
    pub record: Option<FilePath>,
    pub osc: Option<std::net::SocketAddr>,
    pub preset: Option<String>,
    /// Until the session is given a volume.
    pub starts_muted: bool,
}

pub struct Stage {
    pub session: Session,
    pub playback: Supervisor,
    pub watcher: Watcher,
    /// What kept the card from opening, when that was last tried.
    pub why_unheard: Option<String>,
    sleeper: Arc<Sleeper>,
    recorded_channels: Option<usize>,
    notices: Vec<Notice>,
    /// Whether the card has been described, which waits until its real buffer size is known.
    described: bool,
    /// When trouble was last mentioned, and how many dropouts there had been by then.
    complained: (Instant, u64),
}

impl Stage {
    /// The card and the recording get the first patch's number of channels, unless `judge` objects to how it loaded.
    pub fn start(
        registry: Registry,
        config: Config,
        patch: &Patch,
        options: &StageOptions,
        judge: impl FnOnce(&Report) -> Outcome,
    ) -> Outcome<Self> {
        let (rate, block, sleeper) = (config.rate, config.block, Arc::<Sleeper>::default());
        let ((mut session, mut sound), mut watcher) =
            (Session::new(registry, config), Watcher::new(sleeper.clone().into()));
        session.waker = sleeper.clone().into();
        watcher.watch(patch.file.clone());
        let report = session.load(patch);
        watcher.watch(report.files.clone());
        judge(&report)?;

        let (channels, StageOptions { device, buffer, demands_rate, seconds, record, osc, preset, starts_muted }) =
            (channels_of(&session), options.clone());
        let name = device.as_deref().filter(|&name| name != sound::NULL_DEVICE);
        let card = name.map(sound::find_output).transpose().map_err(Failure::input)?;
        osc.map_or(Ok(()), |address| session.listen(address))?;
        if let Some(path) = &record {
            session.record(&mut sound, path, create_recording(path, &Inputs::of(&report.files))?, channels)?;
        }
        preset.iter().for_each(|preset| session.start_with(preset));
        if starts_muted {
            session.obey(Command::Volume(0.0));
        }
        sound.frames_left = seconds.map_or(u64::MAX, |seconds| (seconds * f64::from(rate)).round() as u64);
        let rate = if demands_rate { Rate::Demanded(rate) } else { Rate::Preferred(rate) };
        let request = Request { device, rate, block, channels, buffer };
        let (playback, opened) = Playback::start(sound, request, card);
        let playback =
            Supervisor::new(playback).map_err(|cause| Failure::system(format!("cannot start a thread: {cause}")))?;
        let (recorded_channels, complained) = (record.map(|_| channels), (Instant::now(), 0));
        let (why_unheard, notices, described) = Default::default();
        let mut stage = Self {
            session,
            playback,
            watcher,
            why_unheard,
            sleeper,
            recorded_channels,
            notices,
            described,
            complained,
        };
        stage.note_opening(opened);
        Ok(stage)
    }

    /// Until a file is saved, a load ends, OSC comes, or it is time to poll anyway.
    pub fn wait(&self) {
        self.sleeper.sleep(self.watcher.patience().min(Duration::from_millis(17)));
    }

    pub fn finished_load(&mut self) -> Option<Report> {
        self.session.finished_load().inspect(|report| self.watcher.watch(report.files.clone()))
    }

    /// Looks after the session and the card, and gives what the user should be told.
    pub fn poll(&mut self) -> Vec<Notice> {
        let channels = channels_of(&self.session);
        if channels > self.playback.request.channels {
            self.widen(channels);
        }
        match self.playback.poll() {
            Some(sound::Event::Opened(opened)) => self.note_opening(opened),
            Some(sound::Event::Changed(change)) => {
                self.described = false;
                self.say(Tone::Warning, change);
            }
            None => {}
        }
        self.describe();
        self.complain();
        self.notices.drain(..).chain(self.session.poll()).collect()
    }

    /// Fades out, closes the card, and finishes every file.
    pub fn stop(mut self, tell: impl FnMut(Notice)) -> Outcome {
        self.session.stop();
        let asked = Instant::now();
        while !self.session.has_ended() && asked.elapsed() < Duration::from_secs(1) {
            self.wait();
        }
        // What the card still holds has yet to be heard.
        let (buffer, rate) = (self.playback.stats().buffer, self.playback.card.rate);
        std::thread::sleep(Duration::from_secs_f64((3.0 * buffer as f64 / f64::from(rate)).min(0.5)));
        drop(self.playback);
        self.session.finish(tell)
    }

    fn note_opening(&mut self, opened: Result<(), devices::sound::Error>) {
        (self.described, self.why_unheard) = (false, opened.as_ref().err().map(ToString::to_string));
        if let Err(cause) = opened {
            self.say(Tone::Warning, format!("{cause}, so the patch runs on the null clock and nothing is heard"));
        }
        if let Some(shortfall) = self.playback.card.shortfall(self.playback.request.channels) {
            self.say(Tone::Warning, shortfall);
        }
    }

    fn widen(&mut self, channels: usize) {
        if let Some(recorded) = self.recorded_channels {
            self.say(Tone::Warning, format!("the recording keeps its {recorded} channels, of the patch's {channels}"));
        }
        self.playback.open(Request { channels, ..self.playback.request.clone() });
    }

    fn describe(&mut self) {
        let stats = self.playback.stats();
        if !self.described && stats.played > Duration::from_millis(200) {
            self.described = true;
            let (CardInUse { description, channels, rate, .. }, engine_rate) =
                (self.playback.card.clone(), self.session.config().rate);
            let resampled = if rate == engine_rate { String::new() } else { format!(" (from {engine_rate})") };
            let priority = if stats.has_priority { "real-time" } else { "normal" };
            let buffer = format!("{} frames ({:.1} ms)", stats.buffer, 1000.0 * stats.buffer as f64 / f64::from(rate));
            let text = format!(
                "{description}: {channels} channels at {rate} Hz{resampled}, buffer {buffer}, {priority} priority"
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
        self.complained = (Instant::now(), dropouts);
    }

    fn say(&mut self, tone: Tone, text: impl Into<String>) {
        self.notices.push(Notice { node: "sound".into(), tone, text: text.into() });
    }
}

fn channels_of(session: &Session) -> usize {
    session.output_channels().unwrap_or(0).max(2)
}

/// It takes its name at once, so that a killed process leaves what it had recorded.
fn create_recording(path: &FilePath, inputs: &Inputs) -> Outcome<FileWriter> {
    if path.exists() && !path.is_file() {
        return std::fs::File::create(path).map(devices::writer).map_err(|cause| Failure::writing(path, &cause));
    }
    OutputFile::create(path, inputs).and_then(|(output, file)| output.keep().map(|()| file))
}
