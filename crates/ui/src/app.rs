//! The window's state.

use super::actions::{Take, Visibility};
use super::canvas::Board;
use super::host::{Host, Output};
use super::look::{DARK, LIGHT, Look};
use super::message::{Dialog, Field, Tab};
use super::preferences::Preferences;
use super::scene::Scene;
use super::space::Eye;
use crate::code::Code;
use crate::help::Help;
use crate::menu::Menu;
use crate::page::Page;
use crate::panel::Panel;
use crate::panes::{Pane, Panes};
use crate::phone::touch::Swipe;
use crate::picker::Picker;
use crate::selection::Selection;
use crate::timeline::Timeline;
use crate::view::EarPlots;
use document::{Document, Jack, Recovery, Trail};
use iced::Rectangle;
use iced::widget::text_editor;
use node::Tone;
use patch::Diagnostic;
use patch::graph::Graph;
use platform::{FilePath, Folder};
use session::Snapshot;
use std::cell::{Cell, RefCell};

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
    /// Until the user says, it is shown for a patch that has sources or cues, if nothing else is beside the canvas.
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
    pub last_ears: RefCell<Option<EarPlots>>,
    pub panes: Panes,
    pub code: Code,
    pub dialog: Option<Dialog>,
    /// Which of a dialog's answers Enter gives.
    pub answer_from_last: usize,
    pub picker: Picker,
    pub menu: Option<Menu>,
    /// In the window.
    pub pointer: Cell<glam::Vec2>,
    /// The pane that was clicked last.
    pub keys_at: Pane,
    pub is_nudging: bool,
    pub panel: Panel,
    pub page: Page,
    pub is_phone: bool,
    pub swipe: Cell<Swipe>,
    pub help: Option<Help>,
    /// Whether each box has its share of the CPU.
    pub shows_load: bool,
    /// The parameter that waits for a MIDI knob to be turned.
    pub learning: Option<Jack>,
    /// Until an edit does more than move a box or a live value.
    pub has_only_been_played: bool,
    pub visibility: Visibility,
    pub draft: Option<(Field, String)>,
    /// The patch's top comment, while it is being written.
    pub introduction: Option<text_editor::Content>,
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
            is_phone: host.browser().is_some_and(|browser| browser.is_phone()),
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
            last_ears: RefCell::default(),
            panes: Panes::default(),
            code: Default::default(),
            dialog: None,
            answer_from_last: 0,
            picker: Picker::default(),
            menu: None,
            pointer: Cell::new(glam::vec2(40.0, 80.0)),
            keys_at: Pane::Canvas,
            is_nudging: false,
            panel: Panel::default(),
            page: Page::default(),
            swipe: Cell::default(),
            help: None,
            shows_load: false,
            learning: None,
            has_only_been_played: true,
            visibility: Visibility::default(),
            draft: None,
            introduction: None,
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
        app.panel.is_alone = app.is_phone || app.host.wants_panel_alone() && !app.document.patch().panel.is_empty();
        app.playing = app.document.graph().flattened();
        app.greet();
        app.host.in_plugin().into_iter().for_each(|project| app.start_in_plugin(project));
        app
    }

    pub fn title(&self) -> String {
        format!("{}{} - earpatch", self.document.file().name, if self.has_work_to_save() { " *" } else { "" })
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
            None if self.snapshot.picture.is_some() || self.page.has_film => Tab::Picture,
            None if self.snapshot.nodes.is_empty() || self.heard_ears().is_some() => Tab::Ears,
            None => Tab::Wire,
        }
    }

    pub fn set_volume(&mut self, is_on: bool, db: f32) {
        (self.sound_is_on, self.volume_db) = (is_on, db);
        self.host.send(session::Command::Volume(if is_on { dsp::level::db_to_gain(db.into()) as f32 } else { 0.0 }));
    }
}
