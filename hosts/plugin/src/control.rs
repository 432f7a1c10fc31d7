//! The side that may wait: it owns the session, and keeps it in step with the host, the files and the editor.

use crate::editor::Editor;
use crate::log;
use crate::parameters::Parameters;
use crate::processor::{BLOCK, Processor};
use crate::project::Project;
use crate::shared::{News, Shared};
use desktop::attachment::{Greeting, Readings, ToEditor, ToPlugin};
use desktop::stored::{StoredPatch, StoredValue};
use devices::{Watcher, local};
use node::{Length, Mode, Tone};
use patch::graph::Graph;
use patch::{Patch, Registry};
use platform::{Outcome, Platform, Stamp, locked};
use session::{BlockInput, Command, Config, FileCache, LiveValue, PatchFile, Session, SoundReading};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::TryRecvError;
use std::sync::{Arc, LazyLock, Mutex};
use std::task::Waker;
use std::time::{Duration, Instant};

const FIRST_PATCH: &str = "plugin/panner";
/// For a processor to fade out. A host that is not calling it has nothing to fade.
const LONGEST_FADE: Duration = Duration::from_millis(100);

static REGISTRY: LazyLock<Registry> = LazyLock::new(nodes::registry);
/// The sets and scans of all instances. They load in turn, so that no two read the same file.
static CACHE: LazyLock<Mutex<FileCache>> = LazyLock::new(Mutex::default);

/// What the host has activated the plug-in for.
#[derive(Clone, Copy)]
pub struct Track {
    pub rate: u32,
    pub inputs: usize,
    pub outputs: usize,
}

#[derive(Clone)]
struct Version {
    stored: StoredPatch,
    file: PatchFile,
    patch: Patch,
}

impl Version {
    fn of(stored: StoredPatch) -> Self {
        let file = stored.file();
        Self { patch: stored.parse(&file), stored, file }
    }
}

pub struct Control {
    shared: Arc<Shared>,
    platform: Platform,
    waker: Waker,
    track: Option<Track>,
    session: Session,
    input: Arc<BlockInput>,
    /// The project's patch: the last that loaded, if any has.
    kept: Version,
    /// A later one, which may only be waiting for a file.
    failed: Option<Version>,
    /// The project's values, until its patch has loaded.
    waiting: Option<Vec<StoredValue>>,
    parameters: Parameters,
    watcher: Watcher,
    /// Of the patch's file. The project's text stands until that is saved.
    stamp: Stamp,
    editor: Option<Editor>,
    allows_sending: bool,
    /// What was last said of a patch, and what the editor is to know of its place in the host.
    said: (String, Vec<String>),
    was_muted: bool,
    load: f32,
}

impl Control {
    /// `waker` is woken when there is a reason to [poll](Self::poll) at once.
    pub fn new(shared: Arc<Shared>, platform: Platform, waker: Waker) -> Self {
        let kept = Version::of(first_patch());
        let (session, _) = Session::new(REGISTRY.clone(), Config::new(Mode::Check, platform.clone()));
        let mut control = Self {
            parameters: Parameters::new(shared.bank.clone(), Vec::new()),
            stamp: Stamp::of(&kept.file.path),
            shared,
            platform,
            waker,
            track: None,
            session,
            input: Arc::new(BlockInput::new(BLOCK)),
            kept,
            failed: None,
            waiting: Some(Vec::new()),
            watcher: Watcher::polling(),
            editor: None,
            allows_sending: false,
            said: Default::default(),
            was_muted: false,
            load: 0.0,
        };
        control.restart();
        control
    }

    /// With no track it is inactive, and opens no device.
    pub fn activate(&mut self, track: Option<Track>) {
        *self.shared.await_processor() = None;
        self.track = track;
        self.restart();
    }

    pub fn project(&mut self) -> Project {
        Project::new(self.kept.stored.clone(), self.values(), self.parameters.assignments(), self.shared.volume())
    }

    fn values(&mut self) -> Vec<StoredValue> {
        self.keep_parameters_up();
        self.waiting.clone().unwrap_or_else(|| self.session.live_values().iter().map(StoredValue::from).collect())
    }

    /// If its patch cannot be loaded, the plug-in is silent.
    pub fn open(&mut self, Project { patch, values, parameters, volume, .. }: Project) {
        let had_editor = self.editor.take().is_some();
        (self.kept, self.failed, self.waiting) = (Version::of(patch), None, Some(values));
        (self.stamp, self.allows_sending) = (Stamp::of(&self.kept.file.path), false);
        self.parameters = Parameters::new(self.shared.bank.clone(), parameters);
        self.restart_with(|shared| shared.volume.store(volume.to_bits(), Relaxed));
        self.shared.announce(News::Names);
        if had_editor {
            self.open_editor().unwrap_or_else(log);
        }
    }

    /// Builds the patch anew, with its values, so that it sounds as it does from its start.
    pub fn restart(&mut self) {
        self.restart_with(|_| {});
    }

    /// `meanwhile` is called while nothing is heard.
    fn restart_with(&mut self, meanwhile: impl FnOnce(&Shared)) {
        self.waiting = Some(self.values());
        let is_offline = self.shared.wants_offline.load(Relaxed);
        let mode = self.track.map_or(Mode::Check, |_| if is_offline { Mode::Render } else { Mode::Live });
        let rate = self.track.map_or(self.session.config().rate, |track| track.rate);
        self.input = Arc::new(BlockInput::new(BLOCK));
        let platform = Platform { sound_input: self.input.clone(), ..self.platform.clone() };
        let config = Config { rate, block: BLOCK, mode, allow_send: self.allows_sending, own_ears: None, platform };
        let (session, sound) = Session::new(REGISTRY.clone(), config);
        let old_session = std::mem::replace(&mut self.session, session);
        self.session.waker = self.waker.clone();
        self.load_into_session(&self.kept.clone());
        self.show_editor_the_session();

        let mut new =
            self.track.map(|track| Processor::new(sound, self.input.clone(), rate, track.outputs, is_offline));
        let is_heard = self.shared.await_processor().as_ref().is_some_and(|old| old.has_played && !old.is_offline);
        if let Some(new) = &mut new {
            new.works_in_step = self.session.works_in_step();
            if is_heard && !is_offline {
                new.fade_in();
                self.fade_out();
            }
        }
        let mut processor = self.shared.await_processor();
        meanwhile(&self.shared);
        [&self.shared.is_leaving, &self.shared.has_left].iter().for_each(|flag| flag.store(false, Relaxed));
        let old = std::mem::replace(&mut *processor, new);
        drop(processor);
        drop((old, old_session));
        release_unused_files();
    }

    fn fade_out(&self) {
        self.shared.is_leaving.store(true, Relaxed);
        let start = Instant::now();
        while !self.shared.has_left.load(Relaxed) && start.elapsed() < LONGEST_FADE {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Fades to an edit, or to another patch. After an error, the last plays on.
    fn load(&mut self, version: Version) {
        if version.file.path != self.kept.file.path {
            self.stamp = Stamp::of(&version.file.path);
        }
        let before = self.kept.stored.clone();
        if self.waiting.is_some() {
            // The project's values have to be there before the first block.
            self.kept = version;
            self.restart();
        } else if self.load_into_session(&version) {
            (self.kept, self.failed) = (version, None);
            if self.session.works_in_step() {
                self.shared.await_processor().iter_mut().for_each(|processor| processor.works_in_step = true);
            }
        } else {
            self.failed = Some(version);
        }
        if self.kept.stored != before {
            self.shared.announce(News::Unsaved);
        }
    }

    fn load_into_session(&mut self, Version { stored, patch, .. }: &Version) -> bool {
        self.keep_parameters_up();
        let session = &mut self.session;
        let load = || (session.load_sharing(patch, &locked(&CACHE)), Graph::new(patch, &REGISTRY));
        let Ok((report, graph)) = devices::with_workers_stack(load).map_err(log) else { return false };
        self.watcher.watch(report.files.clone());
        let fate = if self.waiting.is_some() { "the plug-in is silent" } else { "the last good patch plays on" };
        let said = report.warnings().map_or_else(|errors| format!("{errors}\n{fate}"), |all| all.join("\n\n"));
        if std::mem::replace(&mut self.said.0, said) != self.said.0 && !self.said.0.is_empty() {
            log(&self.said.0);
        }
        if report.is_loaded() {
            let values = Vec::from_iter(self.waiting.take().iter().flatten().map(LiveValue::from));
            self.session.set_all(&values).iter().for_each(log);
            let is_an_edit = stored.origin == self.kept.stored.origin;
            let (has_new_names, left_out) = self.parameters.assign(&graph, &mut self.session, is_an_edit);
            has_new_names.then(|| self.shared.announce(News::Names));
            self.keep_parameters_up();
            self.warn_of_limits(&left_out);
        }
        self.report_timing();
        report.is_loaded()
    }

    fn warn_of_limits(&mut self, left_out: &[String]) {
        let (read, made) = (self.input.channels_read(), self.session.output_channels().unwrap_or(0));
        let mut warnings = Vec::new();
        if let Some(Track { inputs, outputs, .. }) = self.track {
            if read > inputs.max(2) {
                warnings
                    .push(format!("the patch reads channel {read}, and the track has {inputs}; the rest are silent"));
            }
            if made > outputs {
                warnings.push(format!("the patch makes {made} channels, and the track takes only {outputs}"));
            }
        }
        if !left_out.is_empty() {
            warnings.push(format!("the host's parameters are all taken, so {} has none", left_out.join(", ")));
        }
        if std::mem::replace(&mut self.said.1, warnings) != self.said.1 {
            self.said.1.iter().for_each(|warning| self.warn("sound", warning));
        }
    }

    fn report_timing(&self) {
        let latency = u32::try_from(BLOCK as u64 + self.session.latency()).unwrap_or(u32::MAX);
        if self.shared.latency.swap(latency, Relaxed) != latency {
            self.shared.announce(News::Latency);
        }
        let ends_with_input = self.session.length() == Length::Silent && self.session.echo_gap().is_none();
        let tail = u32::try_from(BLOCK as u64 + self.session.tail()).ok().filter(|_| ends_with_input);
        self.shared.tail.store(tail.unwrap_or(u32::MAX), Relaxed);
    }

    fn keep_parameters_up(&mut self) {
        if self.waiting.is_none() && self.parameters.keep_up(&mut self.session) {
            self.shared.announce(News::Edits);
        }
    }

    fn warn(&self, from: &str, text: &str) {
        log(format_args!("warning: {from}: {text}"));
        self.editor.iter().for_each(|editor| editor.tell(ToEditor::Warning { from: from.into(), text: text.into() }));
    }

    /// Goes over to a bounce, or back, if the host has asked for that.
    pub fn follow_mode(&mut self) {
        let is_offline = self.session.config().mode == Mode::Render;
        if self.track.is_some() && is_offline != self.shared.wants_offline.load(Relaxed) {
            self.restart();
        }
    }

    /// Call it many times a second.
    pub fn poll(&mut self) {
        self.follow_mode();
        self.keep_parameters_up();
        self.hear_editor();
        if self.watcher.has_changed() {
            self.reload();
        }
        for notice in self.session.poll().into_iter().filter(|notice| notice.tone != Tone::Fine) {
            self.warn(&notice.node, &notice.text);
        }
        let is_muted = self.shared.is_muted.load(Relaxed);
        if !std::mem::replace(&mut self.was_muted, is_muted) && is_muted {
            self.warn("sound", dsp::Limiting::WHY_MUTED);
        }
        self.keep_parameters_up();
        self.report_timing();
        self.send_readings();
    }

    /// The patch's file, or one that it names, has been saved.
    fn reload(&mut self) {
        let mut version = self.failed.clone().unwrap_or_else(|| self.kept.clone());
        let now = Stamp::of(&version.file.path);
        let is_saved = std::mem::replace(&mut self.stamp, now) != now && !version.file.is_cached;
        let saved = is_saved.then(|| version.file.read_text().ok()).flatten();
        // An editor may empty a file before it writes it.
        if let Some((text, _)) = saved.filter(|(text, _)| !text.trim().is_empty()) {
            version = Version::of(StoredPatch { text, ..version.stored });
            self.editor.iter().for_each(|editor| editor.tell(ToEditor::FileSaved));
        }
        self.load(version);
        release_unused_files();
    }

    pub fn open_editor(&mut self) -> Outcome {
        if self.editor.is_none() {
            let (patch, rate) = (self.kept.stored.clone(), self.session.config().rate);
            let greeting = Greeting { patch, rate, volume: self.shared.volume() };
            let editor = self.editor.insert(Editor::open(greeting, self.waker.clone())?);
            self.said
                .1
                .iter()
                .for_each(|text| editor.tell(ToEditor::Warning { from: "sound".into(), text: text.clone() }));
            self.show_editor_the_session();
        }
        Ok(())
    }

    pub fn close_editor(&mut self) {
        // Its last edits may still be on their way.
        self.hear_editor();
        self.editor = None;
        self.session.stop_watching();
    }

    fn show_editor_the_session(&mut self) {
        let Some(Editor { tap, shows_pictures, shows_timeline, .. }) = &self.editor else { return };
        self.session.watch();
        for command in
            [Command::Tap(tap.clone()), Command::Pictures(*shows_pictures), Command::Timeline(*shows_timeline)]
        {
            self.session.obey(command);
        }
    }

    fn hear_editor(&mut self) {
        let Some(editor) = &self.editor else { return };
        let mut messages = Vec::new();
        let has_ended = loop {
            match editor.incoming.try_recv() {
                Ok(message) => messages.push(message),
                Err(end) => break end == TryRecvError::Disconnected,
            }
        };
        // A drag sends a patch for each pixel, and only the newest matters.
        let newest = messages.iter().rposition(|message| matches!(message, ToPlugin::Load(_)));
        for (index, message) in messages.into_iter().enumerate() {
            if !matches!(message, ToPlugin::Load(_)) || Some(index) == newest {
                self.obey(message);
            }
        }
        if has_ended {
            self.editor = None;
            self.session.stop_watching();
            self.shared.announce(News::EditorClosed);
        }
    }

    fn obey(&mut self, message: ToPlugin) {
        let Some(editor) = &mut self.editor else { return };
        let command = match message {
            ToPlugin::WantReadings => return editor.wants_readings = true,
            ToPlugin::Load(stored) => {
                let mut version = Version::of(stored);
                version.patch.is_being_edited = true;
                return self.load(version);
            }
            ToPlugin::Volume(gain) => {
                self.shared.volume.store(gain.clamp(0.0, 1.0).to_bits(), Relaxed);
                return self.shared.announce(News::Unsaved);
            }
            ToPlugin::Set(value) => Command::Set((&value).into()),
            ToPlugin::Recall { name, fade_s } => Command::Recall { name, fade_s },
            ToPlugin::Blend { from, to, amount } => Command::Blend { from, to, amount },
            ToPlugin::Learn(wanted) => Command::Learn(wanted),
            ToPlugin::AllowSend(allowed) => {
                self.allows_sending = allowed;
                Command::AllowSend(allowed)
            }
            ToPlugin::Tap(outlet) => {
                editor.tap.clone_from(&outlet);
                Command::Tap(outlet)
            }
            ToPlugin::Pictures(wanted) => {
                editor.shows_pictures = wanted;
                Command::Pictures(wanted)
            }
            ToPlugin::Timeline(wanted) => {
                editor.shows_timeline = wanted;
                Command::Timeline(wanted)
            }
        };
        if matches!(command, Command::Set(_) | Command::Recall { .. } | Command::Blend { .. }) {
            self.shared.announce(News::Unsaved);
        }
        self.session.obey(command);
    }

    fn send_readings(&mut self) {
        let Some(editor) = self.editor.as_mut().filter(|editor| editor.wants_readings) else { return };
        let (Shared { frames, busy_ns, buffer, is_stopped, .. }, rate) = (&*self.shared, self.session.config().rate);
        if frames.load(Relaxed) > rate.into() {
            self.load = 1e-9 * busy_ns.swap(0, Relaxed) as f32 * rate as f32 / frames.swap(0, Relaxed) as f32;
        }
        let (device, buffer) = ("The DAW's track".into(), buffer.load(Relaxed) as usize);
        if let Some(mut snapshot) =
            self.session.snapshot(SoundReading { device, rate, buffer, load: self.load, dropouts: 0 })
        {
            snapshot.clock.is_paused = is_stopped.load(Relaxed);
            editor.wants_readings = false;
            editor.tell(ToEditor::Readings(Readings::of(snapshot).into()));
        }
    }
}

pub fn release_unused_files() {
    locked(&CACHE).trim(0);
}

/// One that cannot be read has no text, and so is silent until its file is saved.
fn first_patch() -> StoredPatch {
    let named = std::env::var_os("EARPATCH_PATCH").filter(|name| !name.is_empty());
    let path = local(named.unwrap_or(FIRST_PATCH.into()));
    let patch = PatchFile::find(&path, &[]).and_then(|file| Ok(file.read()?));
    StoredPatch::of(&patch.map_err(log).unwrap_or_else(|()| PatchFile::at(&path, &[]).parse(String::new())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use node::Prop;

    #[test]
    fn twenty_instances_hold_the_very_same_head() {
        let new = || Control::new(Arc::new(Shared::new(Box::new(|| {}))), devices::desktop(), Waker::noop().clone());
        let controls = [(); 20].map(|()| new());
        let heads = controls.each_ref().map(|control| {
            control.session.nodes().flat_map(|node| &node.props).find(|prop| matches!(prop, Prop::Heads(_))).unwrap()
        });
        assert!(heads.iter().all(|head| *head == heads[0]));
    }
}
