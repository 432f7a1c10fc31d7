//! The desktop behind the window. A control thread owns the stage, so that drawing never holds up a command.

use crate::stage::{Stage, StageOptions};
use crate::terminal::say;
use devices::sound::{self, Direction, Request, Stats};
use document::Document;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use futures::future::BoxFuture;
use patch::Registry;
use platform::{Failure, FilePath, Outcome, Platform, locked};
use rfd::AsyncFileDialog;
use session::{Command, Config, PatchFile, Snapshot, SoundReading};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::Waker;
use std::time::{Duration, Instant};
use ui::{Event, FileChoice, FileChooser, Habits, InPlugin, Output};

const FRAME: Duration = Duration::from_millis(33);
/// A window that takes no snapshots is minimised, and looks whether it still is each time it hears of one.
const REMINDER: Duration = Duration::from_millis(600);

/// Until it is set, a failure means that there can be no window here.
static HAS_OPENED: OnceLock<()> = OnceLock::new();

pub enum Order {
    Session(Command),
    Output(Option<String>),
}

/// Holds at most one, so that a slow window skips frames instead of falling behind.
type Newest = Arc<Mutex<Option<Snapshot>>>;

/// The control thread's end of the window.
pub struct Link {
    pub orders: Receiver<Order>,
    events: UnboundedSender<Event>,
    pub newest: Newest,
}

impl Link {
    pub fn tell(&self, event: Event) {
        _ = self.events.unbounded_send(event);
    }
}

/// Dropping it stops the control thread.
struct Desktop {
    platform: Platform,
    orders: Sender<Order>,
    waker: Waker,
    events: UnboundedSender<Event>,
    snapshot: Newest,
    opening: Opening,
    in_plugin: Option<InPlugin>,
}

#[derive(Clone, Copy, Default)]
pub struct Opening {
    /// Whether nothing plays before the window has opened. Only by then has a Mac said which file was clicked.
    pub waits_for_window: bool,
    pub panel_alone: bool,
}

/// Plays a patch until the window is closed. The outer error says why there can be no window.
pub fn open(
    file: PatchFile,
    registry: Registry,
    config: Config,
    options: &StageOptions,
    is_interrupted: fn() -> bool,
    opening: Opening,
) -> Result<Outcome, String> {
    crate::display::find()?;
    crate::system::graphics::choose_renderer();
    let mut diagnostics = Vec::new();
    // The sound starts here, before there is a window. A pack's waits for the window to turn it down.
    let options = StageOptions { starts_muted: file.pack_folder.is_some(), ..options.clone() };
    let started = Document::open(file, registry.clone()).map_err(Failure::from).and_then(|document| {
        let nothing = document.file().parse("Patch(nodes: {}, wires: [])".into());
        let first = if opening.waits_for_window { &nothing } else { document.patch() };
        let stage = Stage::start(registry, config, first, &options, |report| {
            diagnostics.clone_from(&report.diagnostics);
            Ok(())
        });
        Ok((stage?, document))
    });
    let (stage, document) = match started {
        Ok(started) => started,
        Err(failure) => return Ok(Err(failure)),
    };
    show(document, opening, None, stage.session.waker.clone(), move |link| {
        link.tell(Event::Loaded(diagnostics));
        control(stage, &link, is_interrupted)
    })
}

/// Shows a patch that a plug-in plays.
pub fn attach(
    document: Document,
    in_plugin: InPlugin,
    waker: Waker,
    control: impl FnOnce(Link) -> Outcome + Send + 'static,
) -> Outcome {
    show(document, Opening::default(), Some(in_plugin), waker, control).map_err(Failure::system)?
}

/// `control` runs on a thread of its own, which `waker` wakes, until its orders end.
fn show(
    document: Document,
    opening: Opening,
    in_plugin: Option<InPlugin>,
    waker: Waker,
    control: impl FnOnce(Link) -> Outcome + Send + 'static,
) -> Result<Outcome, String> {
    let ((orders, ordered), (events, heard), snapshot) = (mpsc::channel(), unbounded(), Newest::default());
    let link = Link { orders: ordered, events: events.clone(), newest: snapshot.clone() };
    let host = Desktop { platform: devices::desktop(), orders, waker, events, snapshot, opening, in_plugin };

    let control = std::thread::spawn(move || control(link));
    let shown =
        crate::display::show(|| ui::run(document, Box::new(host), Box::pin(heard)), || HAS_OPENED.get().is_some());
    let played = control.join().unwrap_or_else(|_| Err(Failure::system("the control thread crashed")));
    match shown {
        Ok(()) => Ok(played),
        Err(cause) if HAS_OPENED.get().is_some() => Ok(Err(Failure::system(format!("the window failed: {cause}")))),
        Err(cause) => Err(format!("the window cannot be opened ({cause})")),
    }
}

/// A desktop starts a program in a folder that is no place to save in. Gives the patch as it is reached from the new one.
pub fn enter_users_folder(patch: &FilePath) -> FilePath {
    let patch = if patch.exists() { patch.identity() } else { patch.clone() };
    let folders = [patch.exists().then(|| patch.folder().to_path_buf()), dirs::document_dir(), dirs::home_dir()];
    folders.into_iter().flatten().find(|folder| std::env::set_current_dir(folder).is_ok());
    patch
}

/// For a user who has no terminal.
pub fn show_failure(failure: &Failure) {
    let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("earpatch");
    dialog.set_description(&failure.cause).show();
}

fn control(mut stage: Stage, link: &Link, is_interrupted: fn() -> bool) -> Outcome {
    let (Link { orders, newest, .. }, tell) = (link, |event| link.tell(event));
    let (mut sampled, mut has_ended, mut weighed, mut load) = (Instant::now(), false, Stats::default(), 0.0);
    stage.session.watch();
    loop {
        match orders.try_recv() {
            Ok(Order::Session(command)) => stage.session.obey(command),
            Ok(Order::Output(device)) => stage.playback.open(Request { device, ..stage.playback.request.clone() }),
            Err(TryRecvError::Empty) => stage.wait(),
            Err(TryRecvError::Disconnected) => return stage.stop(|notice| say!("{notice}")),
        }
        stage.finished_load().into_iter().for_each(|report| tell(Event::Loaded(report.diagnostics)));
        stage.watcher.has_changed().then(|| tell(Event::FileChanged));
        for notice in stage.poll() {
            say!("{notice}");
            tell(Event::Notice(notice));
        }
        if (stage.session.has_ended() || is_interrupted()) && !std::mem::replace(&mut has_ended, true) {
            tell(Event::Ended);
        }
        if sampled.elapsed() >= REMINDER && locked(newest).is_some() {
            sampled = Instant::now();
            tell(Event::Snapshot);
        } else if sampled.elapsed() >= FRAME && locked(newest).is_none() {
            let (stats, device) = (stage.playback.stats(), stage.playback.card.description.clone());
            if stats.played > weighed.played + Duration::from_secs(1) {
                load = stats.load_since(&std::mem::replace(&mut weighed, stats)) as f32;
            }
            let rate = stage.session.config().rate;
            let card = SoundReading { device, rate, buffer: weighed.buffer, load, dropouts: stats.dropouts };
            let snapshot = stage.session.snapshot(card);
            sampled = Instant::now();
            if snapshot.is_some() {
                *locked(newest) = snapshot;
                tell(Event::Snapshot);
            }
        }
    }
}

impl Desktop {
    fn order(&self, order: Order) {
        _ = self.orders.send(order);
        self.waker.wake_by_ref();
    }
}

impl ui::Host for Desktop {
    fn platform(&self) -> &Platform {
        &self.platform
    }

    fn send(&self, command: Command) {
        self.order(Order::Session(command));
    }

    fn take_snapshot(&self) -> Option<Snapshot> {
        locked(&self.snapshot).take()
    }

    fn list_outputs(&self) {
        if self.in_plugin.is_some() {
            return;
        }
        let events = self.events.clone();
        let output = |id: Option<&str>, label: &str| Output { id: id.map(Into::into), label: label.into() };
        let tell = move |cards: Vec<sound::DeviceName>| {
            let cards = cards.iter().map(|card| output(Some(&card.id), &card.description));
            let (default, none) = (output(None, "System default"), output(Some(sound::NULL_DEVICE), "No sound"));
            let all = [default].into_iter().chain(cards).chain([none]);
            _ = events.unbounded_send(Event::Outputs(all.collect()));
        };
        _ = std::thread::Builder::new().spawn(move || {
            // A sound server may take seconds to answer, and these two need none.
            tell(Vec::new());
            tell(sound::list(Direction::Output));
        });
    }

    fn choose_output(&self, id: Option<String>) {
        self.order(Order::Output(id));
    }

    fn choose_file(&self, choice: FileChoice) -> FileChooser {
        Box::new(|window| {
            // With no parent, Windows lets the dialog slip behind the window.
            let dialog = |folder| AsyncFileDialog::new().set_parent(window).set_directory(folder);
            let patches = |folder, endings: &[&str]| dialog(folder).add_filter("Patches", endings);
            let chosen: BoxFuture<_> = match choice {
                FileChoice::Patch(folder) => Box::pin(patches(folder, &["ron", "earpatch"]).pick_file()),
                FileChoice::NewPatch(folder, name) => {
                    Box::pin(patches(folder, &["ron"]).set_file_name(name).save_file())
                }
                FileChoice::Data(folder, title) => Box::pin(dialog(folder).set_title(title).pick_file()),
            };
            Box::pin(async { chosen.await.map(|file| devices::local(file.path())) })
        })
    }

    fn habits(&self) -> Habits {
        Habits { is_mac: cfg!(target_os = "macos"), takes_drops: !crate::display::is_wayland() }
    }

    #[cfg(target_os = "macos")]
    fn note_event_loop_made(&self) {
        let events = self.events.clone();
        crate::system::macos::hear_requests(move |event| _ = events.unbounded_send(event));
    }

    fn wants_panel_alone(&self) -> bool {
        self.opening.panel_alone
    }

    fn in_plugin(&self) -> Option<InPlugin> {
        self.in_plugin.clone()
    }

    fn log(&self, text: String) {
        say!("{text}");
    }

    fn note_window_opened(&self) {
        HAS_OPENED.get_or_init(|| ());
        if self.opening.waits_for_window {
            _ = self.events.unbounded_send(Event::FileChanged);
        }
    }
}
