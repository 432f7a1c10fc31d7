//! Files that are dropped on the window, and the scene that sounds make of themselves.

use crate::app::App;
use crate::message::Message;
use crate::selection::Selection;
use document::{Document, is_sound};
use dsp::Vec3;
use formats::sound::{Reader, Stated};
use glam::{Vec2, vec2};
use iced::Task;
use iced::futures::channel::oneshot;
use node::Tone;
use platform::{FilePath, Next};

/// How long a drop waits for the pointer to say where it was.
const PATIENCE_S: f64 = 0.3;
/// Clear of the head as the view draws it, and within the walls of a new room.
const DISTANCES: [f64; 2] = [2.0, 3.0];
const MOST_SOUNDS: usize = 256;

#[derive(PartialEq)]
enum SoundKind {
    MonoOrStereo,
    Adm,
    ManyChannels,
}

impl App {
    /// A desktop tells of dropped files one by one, and not where they were dropped.
    pub fn gather_dropped(&mut self, file: FilePath) -> Option<Task<Message>> {
        self.dropped.push(file);
        let ((sender, rung), platform) = (oneshot::channel::<()>(), self.host.platform());
        let (mut sender, clock, due) = (Some(sender), platform.clock.clone(), self.now_s() + PATIENCE_S);
        let wait =
            move || if sender.take_if(|_| clock.seconds() >= due).is_some() { Next::Never } else { Next::At(due) };
        (self.dropped.len() == 1).then(|| {
            _ = platform.threads.spawn("drop", Box::new(wait));
            Task::perform(rung, |_| Message::UseDropped)
        })
    }

    pub fn use_gathered(&mut self) -> Option<Task<Message>> {
        // A place that came too late for the last drop is not this one's.
        let at = self.dropped_at.take().filter(|(_, since_s)| self.now_s() - since_s < 2.0).map(|(at, _)| at);
        let files = std::mem::take(&mut self.dropped);
        self.use_dropped(files, at)
    }

    /// `at` is in the window, if it is known.
    pub fn use_dropped(&mut self, files: Vec<FilePath>, at: Option<Vec2>) -> Option<Task<Message>> {
        let (sounds, mut others): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| is_sound(file) && self.kind_of(file) != SoundKind::ManyChannels);
        let bounds = self.space_bounds.get();
        let in_view = at.filter(|at| bounds.contains(crate::look::point(*at))).map(|at| at - vec2(bounds.x, bounds.y));
        let has_player =
            self.document.graph().nodes.iter().any(|node| ["Player", "Signal"].contains(&node.text.kind.text()));
        let is_for_a_node =
            self.selection.only_node().is_some() && at.is_some() || has_player && !self.document.has_sources();
        if sounds.len() == 1 && in_view.is_none() && is_for_a_node {
            others.extend(sounds);
        } else if !sounds.is_empty() {
            let lens = self.eye.lens(&self.scene.head, vec2(bounds.width, bounds.height));
            let place =
                in_view.and_then(|at| lens.onto_plane(at, Vec3::ZERO, Vec3::Z)).filter(|place| place.length() > 0.3);
            let [nearest, farthest] =
                if self.document.has_sources() && sounds.len() == 1 { [0.5, 100.0] } else { DISTANCES };
            self.add_sources(
                &sounds,
                place.map(|place| self.scene.within_walls(place.clamp_length(nearest, farthest))),
            );
        }
        Some(Task::batch(Vec::from_iter(others.into_iter().filter_map(|file| self.use_file(file)))))
    }

    /// A page's own thread cannot wait for a file, and another kind of file could take long. Their nodes say what is wrong.
    fn kind_of(&self, file: &FilePath) -> SoundKind {
        let is_quick = file.extension().is_some_and(|ending| {
            ["wav", "bw64", "rf64", "amb", "flac", "caf"].iter().any(|known| ending.eq_ignore_ascii_case(known))
        });
        let Some(Ok(reader)) = (is_quick && self.host.browser().is_none()).then(|| Reader::open(file)) else {
            return SoundKind::MonoOrStereo;
        };
        match reader.spec().meaning(Stated::Nothing).ok().and_then(|meaning| meaning.adm) {
            Some(adm) if adm.programme.sources().next().is_some() => SoundKind::Adm,
            _ if reader.spec().channels > 2 => SoundKind::ManyChannels,
            _ => SoundKind::MonoOrStereo,
        }
    }

    pub fn add_sources(&mut self, sounds: &[FilePath], at: Option<Vec3>) {
        if sounds.len() > MOST_SOUNDS {
            self.notice = (Tone::Warning, format!("At most {MOST_SOUNDS} sounds can be dropped at once."));
            return;
        }
        self.save_copy_for_files();
        let (names, commands) = self.document.adding_sources(sounds, at, |file| self.kind_of(file) == SoundKind::Adm);
        if self.edit(&commands, Document::apply) {
            self.notice =
                (Tone::Fine, format!("Added {}. Drag a source to move it, with Shift to raise it.", names.join(", ")));
            self.select(Selection::Nothing);
            self.show_growth();
        }
    }

    pub fn add_tracker(&mut self) {
        if self.edit(&self.document.adding_tracker(), Document::apply) {
            self.notice = (Tone::Fine, "Look ahead. While the webcam sees no face, drag the head.".into());
            self.show_growth();
        }
    }

    /// A patch whose boxes nobody has placed is laid out afresh.
    fn show_growth(&mut self) {
        if self.document.patch().canvas.is_empty() {
            self.edit(&[document::Command::Tidy], Document::apply);
        }
        self.board.look_through(None);
    }
}
