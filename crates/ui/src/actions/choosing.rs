//! The system's file dialog.

use super::files::is_patch;
use crate::FileChoice;
use crate::app::App;
use crate::message::{Dialog, Message, PathPurpose, Wanted};
use document::{Command, Document, Jack};
use iced::{Task, window};
use node::Tone;
use platform::FilePath;
use std::path::Path;

impl App {
    pub fn browse_path(&mut self) -> Option<Task<Message>> {
        let Some(Dialog::Path { purpose, typed, .. }) = &self.dialog else { return None };
        let choice = match purpose {
            PathPurpose::Open => FileChoice::Patch(self.home_folder()),
            _ => FileChoice::NewPatch(self.home_folder(), Path::new(typed).file_name()?.to_string_lossy().into()),
        };
        self.choose(choice, Wanted::Patch(purpose.clone()))
    }

    pub fn browse(&mut self, param: Jack) -> Option<Task<Message>> {
        let choice = FileChoice::Data(self.home_folder(), format!("{}.{}", param.node, param.port));
        self.choose(choice, Wanted::Parameter(param))
    }

    pub fn browse_sound(&mut self) -> Option<Task<Message>> {
        self.choose(FileChoice::Data(self.home_folder(), "A sound for a new source".into()), Wanted::Source)
    }

    /// One at a time. A browser sees to that itself, and may never say that its dialog was cancelled.
    fn choose(&mut self, choice: FileChoice, wanted: Wanted) -> Option<Task<Message>> {
        if std::mem::replace(&mut self.is_choosing_file, self.host.browser().is_none()) {
            return None;
        }
        let mut chooser = Some(self.host.choose_file(choice));
        let mut over_window = move |id| chooser.take().map_or_else(Task::none, |chooser| window::run(id, chooser));
        let opened = window::oldest().then(move |id| id.map_or_else(Task::none, &mut over_window));
        Some(opened.then(Task::future).map(move |path| Message::Chosen(wanted.clone(), path)))
    }

    /// It counts even if our own dialog has been closed meanwhile.
    pub fn use_chosen(&mut self, wanted: Wanted, path: Option<FilePath>) -> Option<Task<Message>> {
        self.is_choosing_file = false;
        match (wanted, path) {
            (_, None) => {
                let dropping = if self.host.habits().takes_drops { ", or drop it on the window" } else { "" };
                self.notice = (Tone::Fine, format!("No file was chosen. You can also type its path{dropping}."));
            }
            (Wanted::Patch(purpose), Some(path)) => {
                // The system's dialog has asked about replacing the name that it gives.
                let (typed, is_as_asked) = (path.display().to_string(), is_patch(&path));
                return self.accept_path(purpose, path, typed, is_as_asked);
            }
            (Wanted::Source, Some(path)) => self.add_sources(&[path], None),
            (Wanted::Parameter(Jack { node, port: param }), Some(path)) => {
                self.save_copy_for_files();
                let value = Some(self.document.path_to(&path));
                self.edit(&[Command::Set { node, param, value }], Document::apply);
            }
        }
        None
    }
}
