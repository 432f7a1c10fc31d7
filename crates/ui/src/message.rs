//! Everything that can happen in the window.

use super::canvas::Viewport;
use super::host;
use super::scene::Source;
use super::space::{Eye, Vantage};
use crate::actions::{Arranging, ExportForm};
use crate::menu::About;
use crate::panes::Pane;
use crate::picker::Purpose;
use crate::selection::Selection;
use document::{Command, Jack, Orphan, Side};
use glam::Vec2;
use iced::widget::{pane_grid, text_editor};
use node::Value;
use platform::FilePath;
use session::Transport;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub enum Message {
    Host(host::Event),
    Opened,
    Notice(String),

    Edit(Vec<Command>),
    /// One of a run of edits that undo as one.
    Gesture(Vec<Command>),
    /// A step of a drag in the 3D view.
    MoveSource(Source, dsp::Vec3),
    EndGesture,
    ToggleRecording,
    Undo,
    Redo,
    Select(Selection),
    SelectAll,
    /// The selected boxes are this far from their places.
    Drag(Vec2),
    Drop,
    Arrange(Arranging),
    /// Selects a box, and brings it into view.
    Reveal(String),
    Viewport(Option<Viewport>),
    ActualSize,

    /// Opens the picker.
    Ask(Purpose),
    /// The same, to add a node wherever there is room.
    AskKind,
    AskReplacement,
    AskWiring,
    AskValue(Jack),
    Search(String),
    /// The entry of the menu or the picker that was clicked, or else the one that is marked.
    Pick(Option<usize>),
    /// A node of this kind, with this text.
    Make(Purpose, &'static str, String),
    OpenMenu(About),
    CloseMenu,

    /// What is typed so far.
    Draft(Field, String),
    Submit(Field, String),
    EditIntroduction(Option<text_editor::Action>),
    CommitDraft,
    Code(crate::code::Action),
    /// Opens a parameter of several lines.
    OpenText(Jack),
    Browse(Jack),
    /// The system's file dialog has closed.
    Chosen(Wanted, Option<FilePath>),
    FileDropped(PathBuf),
    /// Where in the window those were dropped. This may come before them, or not at all.
    DroppedAt(Vec2),
    UseDropped,
    BrowseSound,
    AddTracker,
    /// `mute` or `solo`, of this source or else of the selected ones.
    Flip(&'static str, Option<String>),
    Clock(Clocking),
    Transport(Transport),
    ToggleTimeline,
    /// A node, one of its keyframes or cues, and the new time.
    MovePoint(String, usize, f64),
    AskExport,
    Export,
    CancelExport,
    /// Sets or bangs an inlet, and leaves the patch as it is.
    Send(Jack, Value),
    /// The shortcut is taken only if no node of the patch has the key.
    Key {
        name: String,
        stroke: Stroke,
        typed: Option<String>,
        shortcut: Option<Box<Message>>,
    },
    /// Which way, and whether Shift is held.
    Arrow(Vec2, bool),
    EnterKey,
    DeleteKey,
    MenuKey,
    /// With whether a field has the keys.
    TabKey(isize, bool),
    Panel(crate::panel::Action),
    /// Has the next MIDI knob that is turned play this parameter.
    Learn(Jack),
    Zero,
    StepSet(isize),
    ChooseHead(host::Head),
    /// Has the page ask for a parameter, starting from this text.
    AskInPage(Jack, String),

    Eye(Eye),
    Vantage(Vantage),
    Grab(Source),
    Tab(Tab),
    Resize(pane_grid::ResizeEvent),
    GrowCanvas(f32),
    /// A pane has been clicked.
    Focus(Pane),
    TogglePane(Pane),
    ToggleLowerRow,
    ToggleLoad,
    Minimised(bool),

    ToggleSound,
    Volume(f32),
    ListDevices,
    Device(Option<String>),
    AllowSend,
    ToggleTheme,
    Scale(f32),

    Save,
    AskPath(PathPurpose),
    TypePath(String),
    BrowsePath,
    AcceptPath,
    Settle(Side),
    /// Asks first, if there are unsaved edits.
    Leave(Destination),
    SaveAndLeave,
    DiscardAndLeave,
    /// Whether to restore the edits that are offered, or to discard them.
    Recover(bool),
    ToggleHelp,
    PlayExample,
    /// To the lesson so many on.
    StepLesson(isize),
    /// Goes inside a subpatch.
    Enter(String),
    Show(Option<Dialog>),
    ShowInPage(host::PageDialog),
    Escape,
}

impl Message {
    /// Whether, as a shortcut, it changes the patch or starts to.
    pub fn edits(&self) -> bool {
        use Message::*;
        matches!(
            self,
            Undo | Redo | Arrange(_) | DeleteKey | AskKind | AskReplacement | AskWiring | StepSet(_) | Flip(..)
        )
    }

    /// Whether, as a shortcut, it is of use where there is only a panel.
    pub fn suits_a_panel(&self) -> bool {
        use Message::*;
        let is_a_key = matches!(self, Arrow(..) | EnterKey | MenuKey | TabKey(..) | Leave(Destination::Quit) | Save);
        is_a_key || matches!(self, ToggleSound | Clock(_) | Zero | Vantage(_) | ToggleTheme | Scale(_))
    }
}

/// Something that text is typed for.
#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Name(String),
    Parameter(Jack),
    /// With no index, these two are of a new frame, or a new text on the panel.
    FrameTitle(Option<usize>),
    PanelLabel(Option<usize>),
    /// A parameter that is played, not edited.
    PanelValue(Jack),
    PresetName,
}

/// What the keys and buttons of the clock do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clocking {
    PlayOrPause,
    /// To the start of the loop, or of the piece.
    Rewind,
    Skip(f64),
    ToggleLoop,
    /// At the clock's time.
    StartLoop,
    EndLoop,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stroke {
    Press,
    Repeat,
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tab {
    Ears,
    Wire,
    Picture,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    File(FilePath),
    Builtin(String),
    /// From a subpatch or a help patch to the patch that it was opened from.
    Back,
    Quit,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PathPurpose {
    Open,
    SaveAs { then: Option<Destination> },
}

/// What a file is being chosen for.
#[derive(Clone, Debug)]
pub enum Wanted {
    Patch(PathPurpose),
    Parameter(Jack),
    Source,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Dialog {
    Picker(Purpose),
    Patches,
    Shortcuts,
    Export(ExportForm),
    Unsaved(Destination),
    Recovered(Orphan),
    /// `may_replace` is set once the user has been told that the file exists.
    Path {
        purpose: PathPurpose,
        typed: String,
        complaint: String,
        may_replace: bool,
    },
}
