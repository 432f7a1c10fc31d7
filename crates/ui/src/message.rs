//! Everything that can happen in the window.

use super::canvas::Viewport;
use super::host;
use super::scene::Source;
use super::space::{Eye, Vantage};
use crate::actions::ExportForm;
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
    Delete,
    Duplicate,
    Tidy,
    Viewport(Option<Viewport>),
    ActualSize,

    /// The picker, to add a node here on the canvas or else in the middle.
    AskKind(Option<Vec2>),
    AskReplacement,
    Search(String),
    MoveInList(isize),
    /// The kind that was clicked, or else the one that is marked.
    PickKind(Option<&'static str>),

    /// What is typed so far for a parameter, or with an empty port for the node's name.
    Draft(Jack, String),
    CommitDraft,
    Code(crate::code::Action),
    /// Opens a parameter of several lines.
    OpenText(Jack),
    TypeText(text_editor::Action),
    ApplyText,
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
        shortcut: Option<Box<Message>>,
    },
    Zero,
    StepSet(isize),

    Eye(Eye),
    Vantage(Vantage),
    Grab(Source),
    Tab(Tab),
    Resize(pane_grid::ResizeEvent),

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
    OpenHelp,
    /// Goes inside a subpatch.
    Enter(String),
    Show(Option<Dialog>),
    ShowInPage(host::PageDialog),
    Escape,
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
    Kinds {
        query: String,
        marked: usize,
        purpose: KindPurpose,
    },
    Patches,
    Shortcuts,
    Text,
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

#[derive(Clone, Debug, PartialEq)]
pub enum KindPurpose {
    AddAt(Vec2),
    Replace(String),
}
