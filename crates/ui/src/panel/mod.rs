//! The patch's panel: controls and displays for someone who should not see the wiring.

mod arranging;
mod controls;
mod layout;
mod placed;
mod playing;
pub mod presets;
mod view;

pub use view::{parts, view};

use crate::app::App;
use crate::message::Message;
use crate::panes::Pane;
use crate::phone::Display;
use document::layout::NodeBox;
use document::{Command, Document, Jack};
use iced::Task;
use node::Tone;
use patch::{PanelItem, Shown};
use std::cell::Cell;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Panel {
    /// Whether the window shows nothing else.
    pub is_alone: bool,
    pub is_arranging: bool,
    /// The item that the keys act on.
    pub marked: Option<usize>,
    /// The one that has been chosen, on a phone.
    pub display: Option<Display>,
    /// What has been played on parameters that are not live, by full name. It is laid over the patch that plays.
    settings: BTreeMap<(String, String), String>,
    fading: presets::Fading,
    /// As it was last drawn. Items with no place of their own flow within it.
    width: Cell<f32>,
}

#[derive(Clone, Debug)]
pub enum Action {
    Add(Shown),
    ToggleArranging,
    Mark(Option<usize>),
    Place(usize, NodeBox),
    /// A parameter, and its value as a patch would write it.
    Play(Jack, String),
    /// What the 3D view has sent from the panel.
    InSpace(Box<Message>),
    Show(Display),
    Recall(String),
    Blend(f32),
    FadeTime(f32),
}

impl Panel {
    /// For another patch.
    pub fn reset(&mut self) {
        *self = Self { is_alone: self.is_alone, ..Self::default() };
    }
}

impl App {
    pub fn act_on_panel(&mut self, action: Action) -> Option<Task<Message>> {
        match action {
            Action::Add(shows) => self.add_to_panel(shows),
            Action::ToggleArranging => {
                self.panel.is_arranging ^= true;
                self.panes.show(Pane::Panel, true);
                self.keys_at = Pane::Panel;
            }
            Action::Mark(item) => self.panel.marked = item,
            Action::Place(item, place) => _ = self.edit(&self.placing_on_panel(item, place), Document::apply),
            Action::Play(jack, value) => self.play(&jack, &value)?,
            Action::InSpace(message) => return self.play_in_space(*message),
            Action::Show(display) => self.panel.display = Some(display),
            Action::Recall(name) => self.recall(name),
            Action::Blend(amount) => self.blend(amount)?,
            Action::FadeTime(seconds) => self.panel.fading.fade_s = seconds,
        }
        None
    }

    fn add_to_panel(&mut self, shows: Shown) {
        if self.trail.is_inline() {
            let advice = "The panel belongs to the outermost patch. Wire an Inlet to this, and put that on the panel from outside.";
            return self.notice = (Tone::Warning, advice.into());
        }
        self.panes.show(Pane::Panel, true);
        let panel = &self.document.graph().panel;
        let known = panel.iter().position(|item| item.shows == shows);
        self.panel.marked = known.or(Some(panel.len()));
        match known {
            Some(_) => self.notice = (Tone::Fine, "That is on the panel already.".into()),
            None => {
                let item = PanelItem { shows, label: None, at: None, size: None };
                self.edit(&[Command::Panel(None, Some(item))], Document::apply);
            }
        }
    }

    /// With no index, the words are a new text.
    pub fn label_on_panel(&mut self, index: Option<usize>, words: &str) -> Option<()> {
        let Some(index) = index else {
            return (!words.is_empty()).then(|| self.add_to_panel(Shown::Text(words.into())));
        };
        let mut item = self.document.graph().panel.get(index)?.clone();
        match &mut item.shows {
            Shown::Text(text) => *text = words.into(),
            _ => item.label = (!words.is_empty()).then(|| words.into()),
        }
        self.edit(&[Command::Panel(Some(index), Some(item))], Document::apply).then_some(())
    }

    /// Writes down where the other items are too, so that they stay there.
    fn placing_on_panel(&self, moved: usize, to: NodeBox) -> Vec<Command> {
        let items = self.document.graph().panel.iter().zip(layout::places(self)).enumerate();
        let changed = items.filter(|(index, (item, _))| *index == moved || item.at.is_none());
        let command = |(index, (item, before)): (usize, (&PanelItem, NodeBox))| {
            let now = if index == moved { to } else { before };
            let size = if now.size == before.size { item.size } else { Some(now.size.into()) };
            Command::Panel(Some(index), Some(PanelItem { at: Some(now.at.into()), size, ..item.clone() }))
        };
        changed.map(command).collect()
    }
}
