//! The code pane, which edits the patch's text or one of its scripts, and keeps that in step with the document.

mod drawing;
mod history;
mod input;
mod marks;
mod page;
mod subject;
mod syntax;
mod view;
mod widget;

use crate::app::App;
use crate::host::Event;
use crate::message::{Message, Stroke};
use crate::panes::Pane;
use crate::selection::Selection;
use document::{Document, Jack};
use iced::Task;
use page::Page;
use platform::FilePath;
use std::cell::{Cell, RefCell};
use subject::Subject;
use syntax::Language;

pub use view::view;

/// The window's shortcuts that still work while the pane has the keys.
const PASSED_ON: [&str; 10] =
    ["Ctrl+S", "Ctrl+Shift+S", "Ctrl+Q", "Ctrl+O", "Ctrl+K", "Ctrl+T", "Ctrl++", "Ctrl+=", "Ctrl+-", "F1"];

#[derive(Default)]
pub struct Code {
    /// The patch's, and then perhaps a parameter's.
    pages: Vec<Open>,
    /// Only this one can have typing that is yet to be applied.
    shown: usize,
    has_keys: Cell<bool>,
    /// The window hears of Esc too, right after the pane.
    has_used_escape: bool,
    /// Whether the document would not take that typing.
    is_refused: bool,
    /// The file and the subpatch that the pages are of.
    place: (FilePath, String),
    /// What was last looked for in the text.
    sought: Selection,
}

struct Open {
    subject: Subject,
    page: RefCell<Page>,
    /// What the document has for it.
    written: String,
    /// What the page had when it last agreed with that. A script's is not trimmed while it is being typed.
    applied: String,
}

#[derive(Clone, Debug)]
pub enum Action {
    Toggle,
    Show(Subject),
    /// The page has been typed in or clicked.
    Touch,
    Apply,
    Escape,
    Discard,
}

impl Open {
    fn new(subject: Subject, document: &Document) -> Option<Self> {
        let language = match &subject {
            Subject::Patch => Language::Ron,
            Subject::Parameter(param) => Language::of_parameter(&param.port),
        };
        let written = subject.text(document)?;
        let page = Page::new(&written, language);
        Some(Self { subject, applied: page.text().into(), page: page.into(), written })
    }

    fn is_pending(&self) -> bool {
        let page = self.page.borrow();
        page.is_typed_in && page.text() != self.applied
    }

    fn take(&mut self, written: String) {
        self.page.get_mut().show(&written);
        (self.applied, self.written) = (self.page.get_mut().text().into(), written);
    }
}

impl Code {
    fn shown(&self) -> Option<&Open> {
        self.pages.get(self.shown)
    }

    /// Whether a key is the pane's, so that it must neither play a `Key` node nor be a shortcut.
    pub fn keeps(&self, key: &str, stroke: Stroke) -> bool {
        self.has_keys.get() && stroke != Stroke::Release && !PASSED_ON.contains(&key)
    }

    /// What is in the page, applied or not.
    pub fn read<T>(&self, read: impl FnOnce(&str) -> T) -> Option<T> {
        self.shown().map(|open| read(open.page.borrow().text()))
    }
}

impl App {
    pub fn act_on_code(&mut self, action: Action) -> Option<Task<Message>> {
        match action {
            Action::Toggle if self.panes.shows(Pane::Code) => {
                self.apply_code().then(|| self.panes.show(Pane::Code, false))?
            }
            Action::Toggle => self.show_code(Subject::Patch)?,
            Action::Show(subject) => self.show_code(subject)?,
            Action::Touch => {}
            Action::Apply => _ = self.apply_code(),
            Action::Escape => {
                (self.code.has_used_escape, self.keys_at) = (true, Pane::Canvas);
                self.apply_code();
            }
            Action::Discard => {
                let open = self.code.pages.get_mut(self.code.shown)?;
                open.take(open.written.clone());
                self.code.is_refused = false;
            }
        }
        None
    }

    pub fn open_text(&mut self, param: Jack) -> Option<Task<Message>> {
        self.act_on_code(Action::Show(Subject::Parameter(param)))
    }

    fn show_code(&mut self, subject: Subject) -> Option<()> {
        self.panes.show(Pane::Code, true);
        self.follow_code();
        self.apply_code().then_some(())?;
        self.code.shown = self.keep_open(subject).unwrap_or(0);
        self.code.has_keys.set(true);
        Some(())
    }

    /// Gives its place among the pages.
    fn keep_open(&mut self, subject: Subject) -> Option<usize> {
        let pages = &mut self.code.pages;
        pages.iter().position(|open| open.subject == subject).or_else(|| {
            let open = Open::new(subject, &self.document)?;
            pages.truncate(1);
            pages.push(open);
            Some(pages.len() - 1)
        })
    }

    /// Makes what has been typed one step of the document's undo. False if it is refused, and so is still pending.
    fn apply_code(&mut self) -> bool {
        let Some(open) = self.code.shown().filter(|open| open.is_pending()) else { return true };
        let typed = open.page.borrow().text().to_owned();
        self.code.is_refused = !self.edit(&[open.subject.command(&typed)], Document::apply);
        if !self.code.is_refused {
            let open = &mut self.code.pages[self.code.shown];
            (open.written, open.applied) = (open.subject.text(&self.document).unwrap_or_default(), typed);
        }
        !self.code.is_refused
    }

    /// Before any message: turning to anything else applies the typing. False if the message must not go ahead.
    pub fn settle_code(&mut self, message: &Message) -> bool {
        use Message::*;
        let is_pending = self.code.shown().is_some_and(Open::is_pending);
        match message {
            Escape if std::mem::take(&mut self.code.has_used_escape) => false,
            _ if !is_pending => true,
            // As an unsaved edit, the typing makes a conflict, in which neither side is lost.
            Host(Event::FileChanged) => {
                if self.document.file().read_text().is_ok_and(|(text, _)| text != self.document.text())
                    && !self.document.has_unsaved_edits()
                {
                    self.apply_code();
                }
                true
            }
            Host(Event::Ended) => {
                if !self.apply_code() {
                    self.code.read(|typed| self.host.log(format!("error: {} This was typed:\n{typed}", self.notice.1)));
                }
                true
            }
            Host(Event::QuitRequested | Event::FileDropped(_) | Event::FilesDropped(..) | Event::FilesAdded) => {
                self.apply_code()
            }
            Save | AskPath(_) | Leave(_) | Enter(_) | Escape | FileDropped(_) => self.apply_code(),
            Host(_) | Code(_) => true,
            // A click elsewhere has taken the keys away before its own message comes.
            _ if self.code.is_refused || self.code.has_keys.get() && !matches!(message, Edit(_) | Gesture(_)) => true,
            _ => {
                self.apply_code();
                true
            }
        }
    }

    /// After any message: the page shows what the document has, and what is selected.
    pub fn follow_code(&mut self) {
        let is_shown = self.panes.shows(Pane::Code);
        if !is_shown || self.dialog.is_some() || self.document.is_in_conflict() {
            self.code.has_keys.set(false);
        }
        if !is_shown || self.code.shown().is_some_and(Open::is_pending) {
            return;
        }
        self.code.is_refused = false;
        let place = (self.document.file().path.clone(), self.trail.prefix());
        if self.code.place != place || self.code.pages.is_empty() {
            // A patch that was saved under another name is still the one that was being typed in.
            if self
                .code
                .pages
                .first()
                .is_none_or(|open| self.code.place.1 != place.1 || open.written != self.document.text())
            {
                self.code =
                    Code { pages: Open::new(Subject::Patch, &self.document).into_iter().collect(), ..Code::default() };
            }
            self.code.place = place;
        }
        self.code.pages.retain_mut(|open| {
            let written = open.subject.text(&self.document);
            written.map(|written| (written != open.written).then(|| open.take(written))).is_some()
        });
        self.code.shown = self.code.shown.min(self.code.pages.len() - 1);
        if self.code.sought != self.selection {
            self.code.sought = self.selection.clone();
            self.find_selection();
        }
    }

    fn find_selection(&mut self) {
        let page = self.code.pages[0].page.get_mut();
        page.found = 0..0;
        subject::span_of(&self.document, &self.selection).into_iter().for_each(|span| page.find(span));
        // Its script gets the second page, which stays in front if it was.
        if let Some(script) = self.selection.only_node().and_then(|node| Subject::in_node(&self.document, node)) {
            self.keep_open(script);
        }
    }
}
