//! Opening, saving and leaving patches, and the files that nodes are given.

use crate::app::App;
use crate::message::{Destination, Dialog, Message, PathPurpose};
use crate::panes::Pane;
use crate::selection::Selection;
use crate::space::Eye;
use crate::view::TEXT_FIELD;
use document::{Document, Jack, Side};
use iced::Task;
use iced::widget::operation;
use node::{Role, Tone};
use patch::graph::Link;
use platform::{Failure, FilePath, Folder, Outcome};
use session::{PatchFile, builtin};

pub const LESSONS: &str = "workshop/";
const SHARED_VOLUME_DB: f32 = -20.0;

pub fn is_patch(path: &FilePath) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

impl App {
    /// Shows a document that takes the place of another, and is to play from its start.
    fn turn_to_another(&mut self) {
        self.steer(session::Transport::StartAfresh);
        (self.wants_timeline, self.last_loop) = (None, None);
        self.greet();
    }

    /// Shows a document that has just been opened.
    pub fn greet(&mut self) {
        (self.eye, self.eye_follows, self.focused_source) = (Eye::default(), true, Default::default());
        self.scene = Default::default();
        self.panel.reset();
        self.panes.show(Pane::Panel, !self.document.graph().panel.is_empty());
        self.allow_send(false);
        self.show_document();
        self.turn_down_if_shared();
        if !self.document.file().is_cached {
            self.preferences.note_opened(&self.document.file().path);
        }
    }

    fn turn_down_if_shared(&mut self) {
        let PatchFile { path, pack_folder, .. } = self.document.file();
        let is_shared = pack_folder.is_some() || self.host.browser().is_some_and(|browser| browser.is_shared(path));
        if is_shared && self.turned_down_for.replace(path.clone()).as_ref() != Some(path) {
            self.host.send(session::Command::LimitFirst);
            self.set_volume(self.sound_is_on, self.volume_db.min(SHARED_VOLUME_DB));
            self.notice = (
                Tone::Warning,
                "This patch was shared, so it starts quietly. Raise the volume in the bar above.".into(),
            );
        }
    }

    /// After the canvas has turned to another document.
    fn show_document(&mut self) {
        (self.selection, self.draft, self.tab) = (Selection::Nothing, None, None);
        (self.panel.marked, self.has_only_been_played) = (None, !self.document.has_unsaved_edits());
        let graph = self.document.graph();
        let leaves =
            |link: &&Link| graph.inlet(link.to).audible || matches!(graph.nodes[link.to.node].role(), Role::Outlet);
        self.tapped = graph.links.iter().find(leaves).map(|link| Jack::outlet(graph, link.from));
        self.notice = (Tone::Fine, String::new());
        self.board.look_through(None);
        self.refresh();
        self.offer_recovery();
    }

    pub fn enter(&mut self, node: &str) {
        match self.trail.enter(&mut self.document, node) {
            Ok(()) => {
                self.show_document();
                self.reload();
            }
            Err(failure) => self.notice = (Tone::Warning, failure.to_string()),
        }
    }

    pub fn leave(&mut self, destination: Destination) -> Option<Task<Message>> {
        if self.has_work_to_save() && !(destination == Destination::Back && self.trail.is_inline()) {
            self.dialog = Some(Dialog::Unsaved(destination));
            return None;
        }
        self.go(destination)
    }

    /// Leaves the document without asking. Those on the trail are asked about in their turn.
    pub fn go(&mut self, destination: Destination) -> Option<Task<Message>> {
        self.dialog = None;
        if !self.trail.is_empty() {
            let was_inside = !self.trail.prefix().is_empty();
            self.trail.back(&mut self.document);
            if was_inside {
                self.show_document()
            } else {
                self.turn_to_another()
            }
            if destination == Destination::Back || self.document.has_unsaved_edits() {
                self.reload();
            }
            return if destination == Destination::Back { None } else { self.leave(destination) };
        }
        let file = match destination {
            Destination::Quit => {
                self.recovery.close();
                return Some(iced::exit());
            }
            Destination::Back => return None,
            Destination::File(path) => PatchFile::find(&path, &[]),
            Destination::Builtin(name) => PatchFile::builtin(&name, &self.home_folder()),
        };
        if let Some(document) = self.open(file) {
            self.document = document;
            self.turn_to_another();
        }
        self.reload();
        None
    }

    pub fn step_aside_to(&mut self, other: Document) {
        self.trail.step_aside(&mut self.document, other);
        self.turn_to_another();
        self.reload();
    }

    /// The name of the lesson so many on from the one that is shown.
    pub fn lesson(&self, by: isize) -> Option<String> {
        let file = Some(self.document.file()).filter(|file| file.is_cached && file.name.starts_with(LESSONS))?;
        let lessons = Vec::from_iter(builtin::names().into_iter().filter(|name| name.starts_with(LESSONS)));
        lessons.get(lessons.iter().position(|name| *name == file.name)?.checked_add_signed(by)?).cloned()
    }

    /// What is done with the sliders of a lesson or an example is not work to be saved.
    pub fn has_work_to_save(&self) -> bool {
        let file = self.document.file();
        let is_for_playing = file.is_cached && [LESSONS, "help/"].iter().any(|folder| file.name.starts_with(folder));
        self.document.has_unsaved_edits() && !(is_for_playing && self.has_only_been_played)
    }

    fn open(&mut self, file: Outcome<PatchFile>) -> Option<Document> {
        let opened =
            file.and_then(|file| Document::open(file, self.document.registry().clone()).map_err(Failure::from));
        opened.map_err(|failure| self.notice = (Tone::Failure, failure.to_string())).ok()
    }

    pub fn save(&mut self, then: Option<Destination>) -> Option<Task<Message>> {
        if self.document.file().is_cached {
            return Some(self.ask_path(PathPurpose::SaveAs { then }));
        }
        let saved = self.document.save();
        self.refresh();
        match saved {
            Ok(()) => self.saved(then),
            Err(cause) => {
                self.notice = (Tone::Failure, cause);
                None
            }
        }
    }

    fn saved(&mut self, then: Option<Destination>) -> Option<Task<Message>> {
        self.notice = (Tone::Fine, format!("Saved {}.", self.document.file().name));
        self.go(then?)
    }

    pub fn settle(&mut self, winner: Side) {
        self.notice = match self.document.settle(winner) {
            Ok(path) => (Tone::Fine, format!("The other version is in {}.", path.display())),
            Err(cause) => (Tone::Failure, cause),
        };
        self.refresh();
        self.reload();
    }

    /// The folder in which the user's own files are likely to be.
    pub fn home_folder(&self) -> FilePath {
        self.document.patch().source.writable_folder.identity()
    }

    pub fn ask_path(&mut self, purpose: PathPurpose) -> Task<Message> {
        let name = if purpose == PathPurpose::Open {
            "".as_ref()
        } else {
            self.document.file().path.file_name().unwrap_or_default()
        };
        let typed = self.home_folder().join(name).display().to_string();
        self.dialog = Some(Dialog::Path { purpose, typed, complaint: String::new(), may_replace: false });
        operation::focus(TEXT_FIELD)
    }

    pub fn accept_typed_path(&mut self) -> Option<Task<Message>> {
        let Some(Dialog::Path { purpose, typed, may_replace, .. }) = self.dialog.clone() else { return None };
        self.accept_path(purpose, self.typed_path(&typed), typed, may_replace)
    }

    pub fn typed_path(&self, typed: &str) -> FilePath {
        // Windows copies a path with quotes round it.
        let name = typed.trim().trim_matches('"');
        let in_home = name.strip_prefix("~/").and_then(|rest| self.host.platform().users(Folder::Home, rest));
        in_home.unwrap_or_else(|| self.home_folder().child(name))
    }

    /// If it will not do, the dialog says why and shows what was `typed`.
    pub fn accept_path(
        &mut self,
        purpose: PathPurpose,
        path: FilePath,
        typed: String,
        may_replace: bool,
    ) -> Option<Task<Message>> {
        let complaint = match &purpose {
            PathPurpose::Open if path.is_file() => return self.leave(Destination::File(path)),
            PathPurpose::Open => "There is no such file.".into(),
            PathPurpose::SaveAs { then } => {
                let path =
                    if is_patch(&path) || path.is_dir() { path } else { path.at(path.with_added_extension("ron")) };
                if path.is_file() && !may_replace {
                    let (typed, complaint) =
                        (path.display().to_string(), "That file exists. Save again to replace it.".into());
                    self.dialog = Some(Dialog::Path { purpose, typed, complaint, may_replace: true });
                    return None;
                }
                let Err(cause) = self.document.save_as(&path) else {
                    self.dialog = None;
                    self.preferences.note_opened(&path);
                    self.reload();
                    return self.saved(then.clone());
                };
                cause
            }
        };
        self.dialog = Some(Dialog::Path { purpose, typed, complaint, may_replace: false });
        None
    }

    /// In a page, the user's files are beside the patch or nowhere. A built-in patch that is given one becomes theirs.
    pub fn save_copy_for_files(&mut self) -> Option<()> {
        let file = self.document.file();
        self.host.browser().filter(|_| file.is_cached && self.trail.prefix().is_empty())?;
        let path = formats::numbered(&self.home_folder().child(file.path.file_name()?)).find(|path| !path.exists())?;
        self.document.save_as(&path).map_err(|cause| self.notice = (Tone::Failure, cause)).ok()?;
        self.preferences.note_opened(&path);
        self.reload();
        self.saved(None);
        Some(())
    }

    pub fn use_file(&mut self, path: FilePath) -> Option<Task<Message>> {
        if is_patch(&path) || formats::pack::is_pack(&path) {
            return self.leave(Destination::File(path));
        }
        self.save_copy_for_files();
        let edit = self.document.using(&path, self.selection.only_node().map(String::as_str));
        self.edit_and_select(edit, |node| {
            format!("{node} now uses {}.", path.file_name().unwrap_or_default().display())
        });
        None
    }
}
