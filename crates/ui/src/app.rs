//! The window's state, and which action each message leads to.

use super::actions::{Take, Writing};
use super::canvas::Board;
use super::host::{Event, Host, Output};
use super::look::{DARK, LIGHT, Look};
use super::message::{Destination, Dialog, KindPurpose, Message, Tab};
use super::preferences::Preferences;
use super::scene::Scene;
use super::space::Eye;
use crate::code::Code;
use crate::panes::Panes;
use crate::selection::Selection;
use crate::timeline::Timeline;
use document::{Command, Document, Jack, Recovery, Trail};
use iced::widget::pane_grid;
use iced::{Rectangle, Task};
use node::Tone;
use patch::Diagnostic;
use patch::graph::Graph;
use platform::{FilePath, Folder};
use session::Snapshot;
use std::cell::Cell;

pub struct App {
    pub document: Document,
    /// The patches that it was reached from, with any edits that they have.
    pub trail: Trail,
    /// The whole of what plays, with the nodes of its subpatches under their full names.
    pub playing: Graph,
    pub recovery: Recovery,
    pub take: Take,
    pub host: Box<dyn Host>,
    pub snapshot: Snapshot,
    pub snapshot_revision: u64,
    /// The snapshot's picture, as iced holds it.
    pub image: Option<iced::widget::image::Handle>,
    pub scene: Scene,
    /// Where the 3D view was last drawn.
    pub space_bounds: Cell<Rectangle>,
    pub timeline: Timeline,
    /// Until the user says, it is shown for a patch that has sources or cues.
    pub wants_timeline: Option<bool>,
    /// For when the loop is switched on again.
    pub last_loop: Option<[f64; 2]>,
    /// Files that wait to hear where they were dropped.
    pub dropped: Vec<FilePath>,
    /// With the time at which that was heard.
    pub dropped_at: Option<(glam::Vec2, f64)>,
    pub diagnostics: Vec<Diagnostic>,
    pub selection: Selection,
    pub board: Board,
    pub eye: Eye,
    /// Until the user moves it, the eye keeps the whole scene in view.
    pub eye_follows: bool,
    /// Its number among its positions, and its name.
    pub focused_source: (usize, String),
    /// The outlet whose sound the Wire tab shows.
    pub tapped: Option<Jack>,
    /// What the host was last asked for: a tap, and pictures.
    pub fetched: (Option<Jack>, bool),
    /// Until the user chooses one, it is the first that has something to show.
    pub tab: Option<Tab>,
    pub panes: Panes,
    pub code: Code,
    pub dialog: Option<Dialog>,
    pub draft: Option<(Jack, String)>,
    pub writing: Option<Writing>,
    pub notice: (Tone, String),
    /// While the host has yet to answer an edit.
    pub loading_since_s: Option<f64>,
    pub preferences: Preferences,
    pub sound_is_on: bool,
    pub volume_db: f32,
    pub devices: Vec<Output>,
    /// Whether the system's file dialog is open.
    pub is_choosing_file: bool,
    pub may_send: bool,
    /// The last shared patch that the volume was turned down for.
    pub turned_down_for: Option<FilePath>,
}

impl App {
    pub fn new(document: Document, host: Box<dyn Host>) -> Self {
        let preferences = Preferences::load(host.platform(), |warning| host.log(warning));
        let mut app = Self {
            board: Board::default(),
            document,
            trail: Trail::default(),
            playing: Graph::default(),
            recovery: Recovery::new(host.platform().users(Folder::Data, "earpatch/recovery")),
            take: Take::Off,
            host,
            snapshot: Snapshot::default(),
            snapshot_revision: 0,
            image: None,
            scene: Scene::default(),
            space_bounds: Cell::default(),
            timeline: Timeline::default(),
            wants_timeline: None,
            last_loop: None,
            dropped: Vec::new(),
            dropped_at: None,
            diagnostics: Vec::new(),
            selection: Selection::Nothing,
            eye: Eye::default(),
            eye_follows: true,
            focused_source: Default::default(),
            tapped: None,
            fetched: (None, true),
            tab: None,
            panes: Panes::default(),
            code: Default::default(),
            dialog: None,
            draft: None,
            writing: None,
            notice: (Tone::Fine, String::new()),
            loading_since_s: None,
            preferences,
            sound_is_on: true,
            volume_db: 0.0,
            devices: Vec::new(),
            is_choosing_file: false,
            may_send: false,
            turned_down_for: None,
        };
        app.playing = app.document.graph().flattened();
        app.greet();
        app
    }

    pub fn title(&self) -> String {
        format!("{}{} - earpatch", self.document.file().name, if self.document.has_unsaved_edits() { " *" } else { "" })
    }

    pub fn now_s(&self) -> f64 {
        self.host.platform().clock.seconds()
    }

    pub fn look(&self) -> &'static Look {
        if self.preferences.light { &LIGHT } else { &DARK }
    }

    pub fn shown_tab(&self) -> Tab {
        match self.tab {
            Some(tab) => tab,
            None if self.snapshot.picture.is_some() => Tab::Picture,
            None if self.snapshot.nodes.is_empty() || self.heard_ears().is_some() => Tab::Ears,
            None => Tab::Wire,
        }
    }

    pub fn update(&mut self, message: Message) -> Task<Message> {
        if let Message::Key { name, stroke, shortcut } = message {
            let is_played = self.play_key(&name, stroke);
            return shortcut.filter(|_| !is_played).map_or_else(Task::none, |shortcut| self.update(*shortcut));
        }
        if self.is_blocked(&message) || !self.settle_draft(&message) || !self.settle_code(&message) {
            return Task::none();
        }
        let task = self.act(message);
        self.follow_code();
        self.keep_recovery_copies();
        self.fetch_what_is_shown();
        task.unwrap_or_else(Task::none)
    }

    /// Behind a dialog, keys must not edit what cannot be seen.
    fn is_blocked(&self, message: &Message) -> bool {
        use Message::*;
        let is_covered = self.dialog.is_some() || self.document.is_in_conflict();
        let edits =
            matches!(message, Undo | Redo | Delete | Duplicate | Tidy | AskKind(_) | AskReplacement | StepSet(_));
        is_covered && (edits || matches!(message, OpenHelp | Enter(_) | Flip(..) | Clock(_) | AskExport))
    }

    /// Turning to anything else is as good as Enter. False if the value is refused and the message would leave it
    /// behind, so that the user sees why.
    fn settle_draft(&mut self, message: &Message) -> bool {
        use Message::*;
        let turns_away = match (message, &self.draft) {
            (_, None) => false,
            (Draft(field, _), Some((typed_in, _))) => field != typed_in,
            (Host(event), _) => matches!(event, Event::Ended | Event::QuitRequested),
            (CommitDraft | Escape | Opened | Notice(_) | MoveInList(_) | EndGesture, _) => false,
            _ => true,
        };
        !turns_away
            || self.commit_draft().is_some()
            || !matches!(message, Save | AskPath(_) | Leave(_) | OpenHelp | Enter(_) | Host(Event::QuitRequested))
    }

    fn act(&mut self, message: Message) -> Option<Task<Message>> {
        match message {
            Message::Host(event) => return self.hear(event),
            Message::Opened => self.host.note_window_opened(),
            Message::Notice(text) => self.notice = (Tone::Fine, text),

            Message::Edit(commands) => _ = self.edit(&commands, Document::apply),
            Message::Gesture(commands) => _ = self.edit(&commands, Document::apply_in_gesture),
            Message::EndGesture => self.end_gesture(),
            Message::MoveSource(source, to) => self.move_source(&source, to)?,
            Message::ToggleRecording => self.toggle_recording(),
            Message::Undo => self.travel(Document::undo),
            Message::Redo => self.travel(Document::redo),
            Message::Select(selection) => self.select(selection),
            Message::SelectAll => {
                self.select(Selection::Nodes(self.document.graph().nodes.iter().map(|n| n.text.name.clone()).collect()))
            }
            Message::Drag(by) => self.board.show(&self.document, &self.selection, by),
            Message::Drop => self.drop_boxes(),
            Message::Delete => self.delete(),
            Message::Duplicate => self.duplicate(),
            Message::Tidy => {
                self.edit(&[Command::Tidy], Document::apply);
                self.board.look_through(None);
            }
            Message::Viewport(viewport) => self.board.look_through(viewport),
            Message::ActualSize => self.board.look_through(Some(Default::default())),

            Message::AskKind(at) => {
                return Some(self.ask_kind(KindPurpose::AddAt(at.unwrap_or_else(|| self.board.free_place()))));
            }
            Message::AskReplacement => {
                return Some(self.ask_kind(KindPurpose::Replace(self.selection.only_node()?.clone())));
            }
            Message::Search(typed) => {
                if let Some(Dialog::Kinds { query, marked, .. }) = &mut self.dialog {
                    (*query, *marked) = (typed, 0);
                }
            }
            Message::MoveInList(by) => return self.move_in_list(by),
            Message::PickKind(kind) => self.pick_kind(kind)?,

            Message::Draft(jack, text) => self.draft = Some((jack, text)),
            Message::CommitDraft => self.commit_draft()?,
            Message::Code(action) => return self.act_on_code(action),
            Message::OpenText(param) => return self.open_text(param),
            Message::TypeText(action) => self.writing.as_mut()?.content.perform(action),
            Message::ApplyText => self.apply_text()?,
            Message::Browse(jack) => return self.browse(jack),
            Message::Chosen(wanted, path) => return self.use_chosen(wanted, path),
            Message::FileDropped(path) => return self.gather_dropped(self.host.platform().path(path)),
            Message::DroppedAt(at) => self.dropped_at = Some((at, self.now_s())),
            Message::UseDropped => return self.use_gathered(),
            Message::BrowseSound => return self.browse_sound(),
            Message::AddTracker => self.add_tracker(),
            Message::Flip(switch, only) => self.flip(switch, only),
            Message::Clock(action) => self.use_clock(action),
            Message::Transport(transport) => self.steer(transport),
            Message::ToggleTimeline => self.wants_timeline = Some(!self.shows_timeline()),
            Message::MovePoint(node, index, to_s) => self.move_point(&node, index, to_s)?,
            Message::AskExport => return self.ask_export(),
            Message::Export => self.export(),
            Message::CancelExport => self.host.send(session::Command::Export(None)),
            Message::Send(jack, value) => self.set(&self.full_name(&jack.node), &jack.port, value),
            Message::Key { .. } => {}
            Message::Zero => self.zero(),
            Message::StepSet(by) => self.step_set(by)?,

            Message::Eye(eye) => (self.eye, self.eye_follows) = (eye, false),
            Message::Vantage(vantage) => (self.eye, self.eye_follows) = (Eye::at(vantage, self.scene.reach()), true),
            Message::Grab(source) => self.grab(&source),
            Message::Tab(tab) => self.tab = Some(tab),
            Message::Resize(pane_grid::ResizeEvent { split, ratio }) => self.panes.0.resize(split, ratio),

            Message::ToggleSound => self.set_volume(!self.sound_is_on, self.volume_db),
            Message::Volume(db) => self.set_volume(self.sound_is_on, db),
            Message::ListDevices => self.host.list_outputs(),
            Message::Device(device) => self.host.choose_output(device),
            Message::AllowSend => {
                self.allow_send(true);
                self.reload();
            }
            Message::ToggleTheme => {
                self.preferences.toggle_theme();
                self.refresh();
            }
            Message::Scale(by) => self.preferences.change_scale(by),

            Message::Save => return self.save(None),
            Message::AskPath(purpose) => return Some(self.ask_path(purpose)),
            Message::TypePath(text) => {
                if let Some(Dialog::Path { typed, complaint, may_replace, .. }) = &mut self.dialog {
                    (*typed, *complaint, *may_replace) = (text, String::new(), false);
                }
            }
            Message::BrowsePath => return self.browse_path(),
            Message::AcceptPath => return self.accept_typed_path(),
            Message::Settle(winner) => self.settle(winner),
            Message::Leave(Destination::Quit) if self.host.browser().is_some() => {}
            Message::Leave(destination) => return self.leave(destination),
            Message::SaveAndLeave | Message::DiscardAndLeave => {
                let Some(Dialog::Unsaved(destination)) = self.dialog.take() else { return None };
                return if matches!(message, Message::SaveAndLeave) {
                    self.save(Some(destination))
                } else {
                    self.go(destination)
                };
            }
            Message::Recover(restores) => self.answer_recovery(restores),
            Message::OpenHelp => self.open_help()?,
            Message::Enter(node) => self.enter(&node),
            Message::Show(dialog) => self.dialog = dialog,
            Message::ShowInPage(dialog) => self.host.browser()?.show(dialog),
            Message::Escape if self.dialog.take().is_some() || self.draft.take().is_some() => {}
            Message::Escape if self.selection.nodes().is_empty() && !self.trail.prefix().is_empty() => {
                return self.leave(Destination::Back);
            }
            Message::Escape => self.select(Selection::Nothing),
        }
        None
    }

    pub fn set_volume(&mut self, is_on: bool, db: f32) {
        (self.sound_is_on, self.volume_db) = (is_on, db);
        self.host.send(session::Command::Volume(if is_on { dsp::level::db_to_gain(db.into()) as f32 } else { 0.0 }));
    }
}
