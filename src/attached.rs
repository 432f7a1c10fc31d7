//! The window as the plug-in's editor. The plug-in plays the patch; here it is only built, to be drawn.

use crate::window::{self, Link, Order};
use desktop::attachment::{self, Greeting, Readings, ToEditor, ToPlugin};
use desktop::stored::StoredPatch;
use devices::Sleeper;
use document::Document;
use node::{Mode, Tone};
use patch::{Patch, Registry};
use platform::{Failure, Outcome, locked};
use session::{Command, Config, FileCache, Notice, PatchFile, Session, Snapshot, SoundReading, Transport};
use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::task::Waker;
use std::time::Duration;
use ui::{Event, InPlugin};

const FRAME: Duration = Duration::from_millis(33);

/// Shows the patch of the plug-in that has started this process, until either of them is closed.
pub fn open(version: &str, registry: Registry) -> Outcome {
    if version != attachment::VERSION {
        let own = attachment::VERSION;
        return Err(Failure::input(format!("this is earpatch {own}, which cannot be the editor of plug-in {version}")));
    }
    let Greeting { patch, rate, volume } = attachment::receive(&mut io::stdin())
        .map_err(|_| Failure::input(format!("`{}` is for the plug-in to use", attachment::FLAG)))?;
    crate::display::find().map_err(Failure::system)?;
    crate::system::graphics::choose_renderer();
    let (sleeper, (sender, from_plugin)) = (Arc::<Sleeper>::default(), mpsc::channel());
    let waker = Waker::from(sleeper.clone());
    let listener = waker.clone();
    std::thread::spawn(move || {
        while attachment::receive(&mut io::stdin()).is_ok_and(|message| sender.send(message).is_ok()) {
            listener.wake_by_ref();
        }
        // The project has every edit already.
        std::process::exit(0);
    });

    // The volume is the project's, so a pack is not turned down again.
    let file = PatchFile { pack_folder: None, ..patch.file() };
    let (first, config) = (patch.parse(&file), Config { rate, ..Config::new(Mode::Check, devices::desktop()) });
    let document = Document::resume(file, registry.clone(), patch.text);
    let (session, _) = Session::new(registry, config);
    let (cache, built, shown, readings, wants_timeline) = Default::default();
    let mut editor = Editor { session, cache, next: Some(first), built, shown, readings, wants_timeline };
    let control = move |link: Link| {
        editor.run(&link, &from_plugin, &sleeper);
        Ok(())
    };
    window::attach(document, InPlugin { volume, settings: patch.settings }, waker, control)
}

struct Editor {
    session: Session,
    cache: FileCache,
    /// The patch that has yet to be built.
    next: Option<Patch>,
    built: Snapshot,
    shown: Snapshot,
    readings: Option<Box<Readings>>,
    wants_timeline: bool,
}

impl Editor {
    fn run(&mut self, link: &Link, from_plugin: &Receiver<ToEditor>, sleeper: &Sleeper) {
        let mut awaits_readings = false;
        loop {
            loop {
                match link.orders.try_recv() {
                    Ok(Order::Session(command)) => self.obey(command, link),
                    Ok(Order::Output(_)) => {}
                    Err(TryRecvError::Empty) => break,
                    Err(TryRecvError::Disconnected) => return,
                }
            }
            self.build(link);
            let mut has_changed = false;
            for message in from_plugin.try_iter() {
                match message {
                    ToEditor::Readings(readings) => {
                        (self.readings, awaits_readings, has_changed) = (Some(readings), false, true);
                    }
                    ToEditor::FileSaved => link.tell(Event::FileChanged),
                    ToEditor::Warning { from, text } => warn(link, &from, &text),
                }
            }
            let exports = self.session.poll().into_iter().filter(|notice| notice.node == "export");
            exports.for_each(|notice| link.tell(Event::Notice(notice)));
            if let Some(built) = self.session.snapshot(SoundReading::default()) {
                (self.built, has_changed) = (built, true);
            }
            if let Some(readings) = self.readings.as_ref().filter(|_| has_changed) {
                self.shown = readings.laid_over(self.built.clone(), &self.shown);
                *locked(&link.newest) = Some(self.shown.clone());
                link.tell(Event::Snapshot);
            }
            if !std::mem::replace(&mut awaits_readings, true) {
                tell_plugin(&ToPlugin::WantReadings);
            }
            sleeper.sleep(FRAME);
        }
    }

    fn obey(&mut self, command: Command, link: &Link) {
        tell_plugin(&match command {
            Command::Load(patch) => ToPlugin::Load(StoredPatch::of(self.next.insert(*patch))),
            Command::Set(value) => ToPlugin::Set((&value).into()),
            Command::Volume(gain) => ToPlugin::Volume(gain),
            Command::Tap(outlet) => ToPlugin::Tap(outlet),
            Command::Pictures(wanted) => ToPlugin::Pictures(wanted),
            Command::Recall { name, fade_s } => ToPlugin::Recall { name, fade_s },
            Command::Blend { from, to, amount } => ToPlugin::Blend { from, to, amount },
            Command::Learn(wanted) => ToPlugin::Learn(wanted),
            Command::AllowSend(allowed) => {
                self.session.obey(command);
                ToPlugin::AllowSend(allowed)
            }
            Command::Timeline(wanted) => {
                self.wants_timeline = wanted;
                self.session.obey(command);
                ToPlugin::Timeline(wanted)
            }
            Command::Export(_) => return self.session.obey(command),
            // The plug-in always limits first.
            Command::LimitFirst | Command::Transport(Transport::StartAfresh) => return,
            Command::Transport(_) => return warn(link, "clock", "it follows the DAW's transport"),
        });
    }

    fn build(&mut self, link: &Link) {
        let Some(patch) = self.next.take() else { return };
        let mut report = self.session.load_sharing(&patch, &self.cache);
        // A session that is never played takes only so many patches.
        if self.session.is_loading() {
            (self.session, _) = Session::new(self.session.registry().clone(), self.session.config().clone());
            self.session.obey(Command::Timeline(self.wants_timeline));
            report = self.session.load_sharing(&patch, &self.cache);
        }
        self.cache.trim(0);
        link.tell(Event::Loaded(report.diagnostics));
    }
}

/// If the plug-in has gone, this process is about to end.
fn tell_plugin(message: &ToPlugin) {
    _ = attachment::send(&mut io::stdout().lock(), message);
}

fn warn(link: &Link, from: &str, text: &str) {
    link.tell(Event::Notice(Notice { node: from.into(), tone: Tone::Warning, text: text.into() }));
}
