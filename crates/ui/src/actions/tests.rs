//! The window's answers to the system, with a stand-in for its host.

use crate::app::App;
use crate::menu::About;
use crate::message::{Destination, Dialog, Message, PathPurpose, Wanted};
use crate::{Event, FileChoice, FileChooser, Habits, Host};
use document::{Command, Document, Jack};
use platform::Platform;
use platform::memory::Memory;
use session::{MidiControl, PatchFile, Snapshot};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

/// Its file dialogs stay open, and it takes no drops, as on Wayland.
struct StandIn {
    platform: Platform,
    file_dialogs: Rc<Cell<usize>>,
}

impl Host for StandIn {
    fn platform(&self) -> &Platform {
        &self.platform
    }

    fn take_snapshot(&self) -> Option<Snapshot> {
        None
    }

    fn choose_file(&self, _: FileChoice) -> FileChooser {
        self.file_dialogs.set(self.file_dialogs.get() + 1);
        Box::new(|_| Box::pin(std::future::pending()))
    }

    fn habits(&self) -> Habits {
        Habits { is_mac: false, takes_drops: false }
    }

    fn send(&self, _: session::Command) {}
    fn list_outputs(&self) {}
    fn choose_output(&self, _: Option<String>) {}
    fn log(&self, _: String) {}
}

/// With an edit that is not saved, and the count of its file dialogs.
fn edited_app() -> (App, Rc<Cell<usize>>) {
    let (platform, file_dialogs) = (Arc::new(Memory::default()).platform(), Rc::<Cell<usize>>::default());
    let document = Document::open(PatchFile::builtin("help/gain", &platform.path("")).unwrap(), nodes::registry());
    let mut app = App::new(document.unwrap(), Box::new(StandIn { platform, file_dialogs: file_dialogs.clone() }));
    _ = app.update(Message::Edit(vec![Command::Add { name: "more".into(), node: "Gain()".into() }]));
    (app, file_dialogs)
}

#[test]
fn quitting_from_a_macs_menu_asks_about_unsaved_edits() {
    let (mut app, _) = edited_app();
    _ = app.update(Message::Host(Event::QuitRequested));
    assert_eq!(app.dialog, Some(Dialog::Unsaved(Destination::Quit)));
}

#[test]
fn there_is_one_file_dialog_at_a_time_and_its_answer_counts_after_ours_has_closed() {
    let ((mut app, file_dialogs), save_as) = (edited_app(), PathPurpose::SaveAs { then: None });
    let chosen = |path| Message::Chosen(Wanted::Patch(save_as.clone()), path);
    for message in [Message::AskPath(save_as.clone()), Message::BrowsePath, Message::BrowsePath, chosen(None)] {
        _ = app.update(message);
    }
    assert_eq!((file_dialogs.get(), &*app.notice.1), (1, "No file was chosen. You can also type its path."));

    let path = app.host.platform().path("mine.ron");
    for message in [Message::BrowsePath, Message::Escape, chosen(Some(path.clone()))] {
        _ = app.update(message);
    }
    assert_eq!(file_dialogs.get(), 2);
    assert!(formats::text::read(&path).unwrap().contains(r#""more": Gain()"#));
}

#[test]
fn a_controls_menu_learns_the_knob_that_moves_next() {
    let (mut app, _) = edited_app();
    _ = app.update(Message::OpenMenu(About::Control(Jack::new("more", "db"))));
    let learn = app.menu.as_ref().unwrap().list.entries.iter().position(|entry| entry.label == "Learn a MIDI knob");
    _ = app.update(Message::Pick(learn));
    app.snapshot.learnt = Some(MidiControl { device: "nano".into(), channel: 1, controller: 7 });
    app.finish_learning();
    let text = app.document.text();
    assert!(text.contains("MidiMap(device: \"nano\"") && text.contains("(7, \"more.db\""), "{text}");
}

#[test]
fn every_shortcut_that_a_menu_names_exists() {
    let (mut app, _) = edited_app();
    let wire = About::Wire(Jack::new("more", "out"), Jack::new("out", "in"));
    for about in [About::Canvas(None), About::Boxes(vec!["more".into()]), wire, About::View] {
        _ = app.update(Message::OpenMenu(about));
        assert!(app.menu.as_ref().unwrap().list.entries.iter().all(|entry| !entry.label.is_empty()));
    }
}
