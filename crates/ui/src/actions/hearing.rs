//! What the window does when the host has something to tell.

use crate::app::App;
use crate::host::Event;
use crate::message::{Destination, Message};
use crate::scene::Scene;
use crate::timeline::Timeline;
use iced::widget::image::Handle;
use iced::{Task, window};
use node::Tone;
use session::{NodeReading, Picture, Snapshot};

/// A minimised window takes no snapshots, and then none are made.
#[derive(Default)]
pub struct Visibility {
    pub is_minimised: bool,
    /// No event tells of it, so the system is asked now and then.
    asked_s: f64,
}

impl App {
    pub fn hear(&mut self, event: Event) -> Option<Task<Message>> {
        match event {
            Event::Loaded(diagnostics) => {
                (self.diagnostics, self.loading_since_s) = (diagnostics, None);
                self.board.redraw();
            }
            Event::FileChanged => {
                if let Err(error) = self.document.read_again() {
                    self.notice = (Tone::Warning, error.to_string());
                }
                self.trail.documents().for_each(|outer| _ = outer.read_again());
                self.refresh();
                self.reload();
            }
            Event::FileDropped(_) | Event::FilesDropped(..) if self.panel.is_alone => {}
            Event::FileDropped(path) => return self.use_file(path),
            Event::FilesDropped(files, at) => {
                return self.use_dropped(files, at.map(|at| glam::Vec2::from(at) / self.preferences.scale));
            }
            Event::FilesAdded => self.save_copy_for_files()?,
            Event::Page(news) => self.hear_page(news)?,
            Event::Snapshot => {
                if let Some(snapshot) = (!self.visibility.is_minimised).then(|| self.host.take_snapshot()).flatten() {
                    self.take_snapshot(snapshot);
                    self.finish_learning();
                }
                return self.ask_if_minimised();
            }
            Event::Font(script, font) => self.take_font(script, font),
            Event::Outputs(devices) => self.devices = devices,
            // What nodes have to say is in the list of problems.
            Event::Notice(notice) if notice.tone == Tone::Fine && notice.node == "sound" => {}
            Event::Notice(notice)
                if notice.tone == Tone::Fine
                    || ["sound", "--osc", "clock", "export", "preset", "learn"].contains(&&*notice.node) =>
            {
                self.learning.take_if(|_| notice.node == "learn" && notice.tone != Tone::Fine);
                self.notice = (notice.tone, format!("{}: {}", notice.node, notice.text))
            }
            Event::Notice(_) => {}
            Event::QuitRequested => return self.leave(Destination::Quit),
            Event::Ended => {
                let mut trail = std::mem::take(&mut self.trail);
                for document in trail.documents().chain([&mut self.document]).filter(|open| open.has_unsaved_edits()) {
                    match document.rescue() {
                        Ok(path) => self.host.log(format!("the unsaved edits are in {}", path.display())),
                        Err(cause) => {
                            self.host.log(format!("error: {cause}; this is the unsaved patch:\n{}", document.text()));
                            // The recovery copies stay, to be offered at the next start.
                            self.recovery = Default::default();
                        }
                    }
                }
                return self.go(Destination::Quit);
            }
        }
        None
    }

    fn ask_if_minimised(&mut self) -> Option<Task<Message>> {
        let now_s = Some(self.now_s()).filter(|now_s| now_s - self.visibility.asked_s > 0.5)?;
        self.visibility.asked_s = now_s;
        let answer = window::oldest().and_then(window::is_minimized);
        // A browser draws no hidden page.
        self.host.browser().is_none().then(|| answer.map(|is_minimised| Message::Minimised(is_minimised == Some(true))))
    }

    fn take_snapshot(&mut self, snapshot: Snapshot) {
        let is_as_before = |(name, node): (&String, &NodeReading)| {
            let marks = |node: &NodeReading| (node.status.as_ref().map(|(tone, _)| *tone), node.numbers_set.len());
            self.snapshot.nodes.get(name).is_some_and(|old| old.outline == node.outline && marks(old) == marks(node))
        };
        if !snapshot.nodes.iter().all(is_as_before) {
            self.board.redraw();
        }
        if snapshot.picture != self.snapshot.picture {
            let image =
                |picture: &Picture| Handle::from_rgba(picture.pixels[0], picture.pixels[1], picture.rgba.to_vec());
            self.image = snapshot.picture.as_ref().map(image);
        }
        (self.snapshot, self.snapshot_revision) = (snapshot, self.snapshot_revision + 1);
        self.scene = Scene::new(&self.playing, &self.snapshot.nodes);
        self.timeline = Timeline::new(&self.playing, &self.snapshot.nodes, &self.scene);
        if self.eye_follows {
            self.eye.take_in(self.scene.reach());
        }
        self.show_in_headset();
    }
}
