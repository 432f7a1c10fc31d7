//! The menus that open at the pointer, and what is in each.

use crate::actions::{Arranging, Edge};
use crate::app::App;
use crate::keys;
use crate::message::{Field, Message};
use crate::panel::Action;
use crate::panes::Pane;
use crate::picker::{Joint, Purpose};
use crate::selection::Selection;
use document::layout::is_scope;
use document::{Command, Jack};
use glam::Vec2;
use node::WireType;
use patch::{Frame, FrameColour, Shown};

/// A line of a menu, or of the picker.
#[derive(Clone, Default)]
pub struct Entry {
    pub label: String,
    pub detail: String,
    /// At the right: a shortcut's keys, or a node's family.
    pub aside: String,
    /// With none, it is greyed out.
    pub message: Option<Message>,
}

impl Entry {
    pub fn new(label: impl Into<String>, message: impl Into<Option<Message>>) -> Self {
        Self { label: label.into(), message: message.into(), ..Self::default() }
    }

    pub fn detailed(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }

    fn only_if(self, can_be_done: bool) -> Self {
        Self { message: self.message.filter(|_| can_be_done), ..self }
    }

    fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }
}

/// Entries, of which Enter takes the marked one.
#[derive(Default)]
pub struct List {
    pub entries: Vec<Entry>,
    pub marked: usize,
}

impl List {
    pub fn new(entries: Vec<Entry>) -> Self {
        Self { entries, marked: 0 }
    }

    pub fn move_mark(&mut self, by: isize) {
        self.marked = self.marked.saturating_add_signed(by).min(self.entries.len().saturating_sub(1));
    }

    /// That of the entry that was clicked, or else of the marked one.
    pub fn message(&self, clicked: Option<usize>) -> Option<Message> {
        self.entries.get(clicked.unwrap_or(self.marked))?.message.clone()
    }
}

pub struct Menu {
    /// In the window.
    pub at: Vec2,
    pub list: List,
}

#[derive(Clone, Debug, PartialEq)]
pub enum About {
    /// Whatever is selected.
    Selection,
    /// With the place that was clicked.
    Canvas(Option<Vec2>),
    Boxes(Vec<String>),
    Wire(Jack, Jack),
    Control(Jack),
    Alignment,
    Frame(usize),
    PanelItem(usize),
    PanelAdditions,
    Preset(String),
    View,
}

impl App {
    pub fn open_menu(&mut self, about: About) {
        match &about {
            About::Boxes(names) if !names.iter().all(|name| self.selection.nodes().contains(name)) => {
                self.select(Selection::Nodes(names.clone()))
            }
            About::Control(jack) if !self.selection.nodes().contains(&jack.node) => {
                self.select(Selection::Nodes(vec![jack.node.clone()]))
            }
            About::Wire(from, to) => self.select(Selection::Wire(from.clone(), to.clone())),
            _ => {}
        }
        let entries = self.entries_about(&about);
        self.menu = (!entries.is_empty()).then(|| Menu { at: self.pointer.get(), list: List::new(entries) });
    }

    pub fn entries_about(&self, about: &About) -> Vec<Entry> {
        match (about, &self.selection) {
            (About::Wire(from, to), _) | (About::Selection, Selection::Wire(from, to)) => self.wire_entries(from, to),
            (About::Selection, selection) if selection.nodes().is_empty() => self.canvas_entries(None),
            (About::Selection | About::Boxes(_), _) => self.box_entries(),
            (About::Canvas(at), _) => self.canvas_entries(*at),
            (About::Control(jack), _) => self.control_entries(jack),
            (About::Alignment, _) => {
                Edge::ALL.map(|(label, edge)| Entry::new(label, Message::Arrange(Arranging::Align(Some(edge))))).into()
            }
            (About::Frame(index), _) => self.frame_entries(*index),
            (About::PanelItem(index), _) => self.panel_item_entries(*index),
            (About::PanelAdditions, _) => vec![
                Entry::new("Put a text on the panel", Message::Ask(Purpose::Type(Field::PanelLabel(None)))),
                Entry::new("Put the 3D view on the panel", put_on_panel(Shown::Space)),
                Entry::new("Put the presets on the panel", put_on_panel(Shown::Presets)),
                Entry::new("Store a preset", Message::Ask(Purpose::Type(Field::PresetName))),
            ],
            (About::Preset(_), _) if self.panel.is_alone => Vec::new(),
            (About::Preset(name), _) => vec![
                Entry::new("Store the present values in it", Message::Submit(Field::PresetName, name.clone())),
                Entry::new("Remove it", Message::Edit(vec![Command::Preset { name: name.clone(), values: None }])),
            ],
            (About::View, _) => self.view_entries(),
        }
    }

    fn shortcut(&self, keys: &str) -> Entry {
        let found = keys::shortcuts().into_iter().find(|shortcut| shortcut.0.split('|').any(|one| one == keys));
        found.map_or_else(Entry::default, |(keys, label, message)| self.shortcut_entry(keys, label, message))
    }

    pub fn shortcut_entry(&self, keys: &str, label: &str, message: Message) -> Entry {
        let aside = if self.has_key(keys) { keys::label(keys, self.host.habits().is_mac) } else { String::new() };
        Entry { aside, ..Entry::new(label, message) }
    }

    pub fn has_key(&self, keys: &str) -> bool {
        self.host.browser().is_none() || !keys::OF_THE_BROWSER.contains(&keys)
    }

    fn canvas_entries(&self, at: Option<Vec2>) -> Vec<Entry> {
        let here = |keys, message: Option<Message>| {
            let entry = self.shortcut(keys);
            Entry { message: message.or(entry.message), ..entry }
        };
        vec![
            here("N", at.map(|at| Message::Ask(Purpose::Add(at, Joint::Loose)))),
            here("Ctrl+V", at.map(|at| Message::Arrange(Arranging::Paste(Some(at))))),
            self.shortcut("Ctrl+Z").only_if(self.document.can_undo()),
            self.shortcut("Ctrl+Y").only_if(self.document.can_redo()),
            self.shortcut("Ctrl+A"),
            self.shortcut("Ctrl+F"),
            self.shortcut("L"),
            self.shortcut("F"),
            Entry::new("Edit the patch's top comment", Message::EditIntroduction(None)),
            self.shortcut("Ctrl+K"),
        ]
    }

    fn box_entries(&self) -> Vec<Entry> {
        let nodes = Vec::from_iter(self.selection.nodes().iter().filter_map(|name| self.document.node(name)));
        let mut entries = Vec::from(["Ctrl+X", "Ctrl+C", "Ctrl+D", "Delete"].map(|keys| self.shortcut(keys)));
        let bypassable = Vec::from_iter(nodes.iter().filter(|node| node.bypass_ports().is_some()));
        let is_bypassed = !bypassable.is_empty() && bypassable.iter().all(|node| node.is_bypassed);
        let bypass = self.shortcut("B").labelled(if is_bypassed { "End the bypass" } else { "Bypass" });
        let is_collapsed = nodes.iter().all(|node| node.is_collapsed);
        entries.push(bypass.only_if(!bypassable.is_empty()));
        entries.push(self.shortcut("C").labelled(if is_collapsed { "Expand" } else { "Collapse" }));
        entries.push(match self.selected_frame() {
            Some(frame) => Entry::new("Its frame…", Message::OpenMenu(About::Frame(frame))),
            None => self.shortcut("G"),
        });
        entries.push(self.shortcut("Ctrl+G"));
        let [only] = nodes[..] else {
            entries.push(Entry::new("Align…", Message::OpenMenu(About::Alignment)));
            return entries;
        };
        let node = only.text.name.clone();
        if only.inside.is_some() {
            entries.extend([self.shortcut("Ctrl+Shift+G"), Entry::new("Go inside", Message::Enter(node.clone()))]);
        }
        let mut ports = only.ports.outlets.iter().chain(&only.ports.inlets);
        if is_scope(only) {
            entries.push(Entry::new("Put it on the panel", put_on_panel(Shown::Scope { node })));
        } else if ports.any(|port| port.wire == WireType::Audio) {
            entries.push(Entry::new("Put its meter on the panel", put_on_panel(Shown::Meter { node, outlet: None })));
        }
        entries.extend(["Enter", "W", "R", "H"].map(|keys| self.shortcut(keys)));
        entries
    }

    fn wire_entries(&self, from: &Jack, to: &Jack) -> Vec<Entry> {
        let at = self.board.pointer().unwrap_or_else(|| self.board.free_place());
        let meter = Shown::Meter { node: from.node.clone(), outlet: Some(from.port.clone()) };
        vec![
            self.shortcut("Delete"),
            Entry::new("Insert a node", Message::Ask(Purpose::Add(at, Joint::Between(from.clone(), to.clone())))),
            Entry::new("Branch off to a node or a scope", Message::Ask(Purpose::Add(at, Joint::From(from.clone())))),
            Entry::new("Put its meter on the panel", put_on_panel(meter)),
        ]
    }

    pub fn control_entries(&self, jack: &Jack) -> Vec<Entry> {
        let is_live = self.control(jack).is_some_and(|control| control.is_live() && control.number().is_some());
        let learn = Entry::new("Learn a MIDI knob", Message::Learn(jack.clone())).only_if(is_live);
        if self.panel.is_alone {
            return vec![learn];
        }
        let (node, param) = (jack.node.clone(), jack.port.clone());
        let is_written = self.document.node(&node).is_some_and(|node| document::written_for(node, &param).is_some());
        let reset = Message::Edit(vec![Command::Set { node: node.clone(), param: param.clone(), value: None }]);
        vec![
            Entry::new("Put it on the panel", put_on_panel(Shown::Control { node, param })),
            learn,
            Entry::new("Back to its default", reset).only_if(is_written),
        ]
    }

    fn frame_entries(&self, index: usize) -> Vec<Entry> {
        let Some(frame) = self.document.graph().frames.get(index) else { return Vec::new() };
        let change = |frame| Message::Edit(vec![Command::Frame(Some(index), frame)]);
        let colours = FrameColour::ALL.map(|colour| {
            let coloured = change(Some(Frame { colour, ..frame.clone() }));
            Entry::new(colour.to_string(), coloured).only_if(colour != frame.colour)
        });
        let title = Entry::new("Change its title", Message::Ask(Purpose::Type(Field::FrameTitle(Some(index)))));
        [title, Entry::new("Remove the frame", change(None))].into_iter().chain(colours).collect()
    }

    fn panel_item_entries(&self, index: usize) -> Vec<Entry> {
        let Some(item) = self.document.graph().panel.get(index) else { return Vec::new() };
        let mut entries = match &item.shows {
            Shown::Control { node, param } => self.control_entries(&Jack::new(node, param)),
            _ => Vec::new(),
        };
        entries.retain(|entry| matches!(entry.message, Some(Message::Learn(_))));
        if !self.panel.is_alone {
            entries.extend([
                Entry::new("Change its words", Message::Ask(Purpose::Type(Field::PanelLabel(Some(index))))),
                Entry::new("Take it off the panel", Message::Edit(vec![Command::Panel(Some(index), None)])),
            ]);
        }
        entries
    }

    fn view_entries(&self) -> Vec<Entry> {
        let flipped = |is_on: bool, what: &str| format!("{} {what}", if is_on { "Hide" } else { "Show" });
        let keyed = [
            ("E", Pane::Code, "the patch's text"),
            ("V", Pane::Panel, "the panel"),
            ("T", Pane::Timeline, "the timeline"),
        ];
        let plain = [(Pane::Space, "the 3D view"), (Pane::Plots, "the plots"), (Pane::Inspector, "the inspector")];
        let keyed = keyed.map(|(keys, pane, what)| self.shortcut(keys).labelled(flipped(self.panes.shows(pane), what)));
        let plain =
            plain.map(|(pane, what)| Entry::new(flipped(self.panes.shows(pane), what), Message::TogglePane(pane)));
        let load = self.shortcut("U").labelled(flipped(self.shows_load, "each box's share of the CPU"));
        let others = ["I", "Ctrl+ArrowDown", "Ctrl+ArrowUp", "F", "0", "Ctrl+T", "Ctrl++", "Ctrl+-"];
        keyed.into_iter().chain(plain).chain([load]).chain(others.map(|keys| self.shortcut(keys))).collect()
    }
}

fn put_on_panel(shown: Shown) -> Message {
    Message::Panel(Action::Add(shown))
}
