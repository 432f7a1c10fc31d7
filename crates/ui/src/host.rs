//! What the window asks of whatever plays its patch, and what it is told.

use iced::futures::future::BoxFuture;
use patch::Diagnostic;
use platform::{FilePath, Platform};
use session::{Command, Notice, Snapshot};

/// None of these waits.
pub trait Host: 'static {
    fn platform(&self) -> &Platform;
    fn send(&self, command: Command);
    fn take_snapshot(&self) -> Option<Snapshot>;
    /// The answer is [`Event::Outputs`].
    fn list_outputs(&self);
    /// By its [`Output::id`].
    fn choose_output(&self, id: Option<String>);
    fn choose_file(&self, choice: FileChoice) -> FileChooser;
    fn habits(&self) -> Habits;
    /// Something that should outlast the window, as on a terminal.
    fn log(&self, text: String);
    /// Whether the window is to show the patch's panel and nothing else.
    fn wants_panel_alone(&self) -> bool {
        false
    }
    fn in_plugin(&self) -> Option<crate::InPlugin> {
        None
    }
    /// It has yet to run.
    fn note_event_loop_made(&self) {}
    fn note_window_opened(&self) {}

    fn browser(&self) -> Option<&dyn Browser> {
        None
    }
}

/// Opens the system's file dialog over the window.
pub type FileChooser = Box<dyn FnOnce(&dyn iced::window::Window) -> BoxFuture<'static, Option<FilePath>> + Send>;

/// What the help must know of the user's system.
#[derive(Clone, Copy)]
pub struct Habits {
    pub is_mac: bool,
    /// Whether files can be dropped on the window.
    pub takes_drops: bool,
}

/// What a page has in place of a desktop's clipboard, file manager and command line.
pub trait Browser {
    fn read_clipboard(&self) -> Option<String>;
    fn write_clipboard(&self, text: String);
    fn show(&self, dialog: PageDialog);
    /// For a script, by its name in Unicode. The answer is [`Event::Font`].
    fn fetch_font(&self, script: &'static str);
    /// Whether it came in a link or a pack.
    fn is_shared(&self, patch: &FilePath) -> bool;
    /// Whether the screen is small, and is worked by touch.
    fn is_phone(&self) -> bool;
    /// With the system's keyboard, which a canvas cannot call up. The answer is [`PageNews::Typed`].
    fn ask_text(&self, title: &str, text: &str);
    /// Where the page is to draw a film's picture, if anywhere: left, top, width and height, in its own pixels.
    fn place_film(&self, bounds: Option<[f32; 4]>);
    /// The answer is [`PageNews::Head`]. Asking for the phone again makes its present pose zero.
    fn choose_head(&self, head: Head);
    /// As JSON, for `page/headset-scene.js`.
    fn show_in_headset(&self, scene: &str);
}

/// What turns the head.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Head {
    #[default]
    OfPatch,
    Phone,
    Headset,
}

#[derive(Clone, Debug)]
pub enum PageNews {
    /// Whether it has a film's picture to draw.
    Film(bool),
    /// Whether there is a headset to enter.
    Headset(bool),
    Head(Head),
    /// A controller asks for the filter set so many on.
    StepSet(isize),
    Typed(String),
}

#[derive(Clone, Copy, Debug)]
pub enum PageDialog {
    Files,
    Share,
}

#[derive(Clone, Debug)]
pub enum Event {
    Loaded(Vec<Diagnostic>),
    /// The patch or a file that it names has been saved.
    FileChanged,
    /// Or opened with earpatch, on a Mac.
    FileDropped(FilePath),
    /// In a page, which knows where: in its own pixels, from its top left corner.
    FilesDropped(Vec<FilePath>, Option<[f32; 2]>),
    /// The user has put files beside the patch, in a page.
    FilesAdded,
    Page(PageNews),
    /// There is a [snapshot](Host::take_snapshot) that differs from the last. While it is not taken, this is said again
    /// now and then.
    Snapshot,
    Outputs(Vec<Output>),
    /// A script, and its font if there is one to be had.
    Font(&'static str, Option<Vec<u8>>),
    Notice(Notice),
    /// By a Mac's menu or Dock. The user is there to be asked.
    QuitRequested,
    /// The time is up, or the program was told to end.
    Ended,
}

/// Somewhere for the sound to go.
#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    /// The system's default has none.
    pub id: Option<String>,
    pub label: String,
}

/// What the system's file dialog is to ask for, starting in a folder.
pub enum FileChoice {
    Patch(FilePath),
    /// With the name to offer.
    NewPatch(FilePath, String),
    /// With the parameter that it is for.
    Data(FilePath, String),
}
