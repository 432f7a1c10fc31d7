//! The list that is searched by typing: for nodes to add, boxes to find, wires, values and commands.

mod kinds;
mod other_names;

use crate::app::App;
use crate::menu::{About, Entry, List};
use crate::message::{Destination, Dialog, Field, Message};
use crate::panel::Action;
use crate::view::{PICKER_LIST, TEXT_FIELD};
use crate::{keys, look};
use document::{Command, Jack};
use glam::Vec2;
use iced::Task;
use iced::widget::operation;
use node::{ParamSpec, ParamType, Value, WireType};
use patch::graph::{End, GraphNode};

/// A longer list is narrowed by typing, not read.
const MOST_LISTED: usize = 120;

#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    /// A node, at this place on the canvas.
    Add(Vec2, Joint),
    Replace(String),
    Find,
    /// Make or remove a wire of this node.
    Wire(String),
    /// Give one of this node's parameters a value.
    Set(String),
    Type(Field),
    Commands,
}

/// How a new node is wired.
#[derive(Clone, Debug, PartialEq)]
pub enum Joint {
    Loose,
    From(Jack),
    To(Jack),
    Between(Jack, Jack),
}

#[derive(Default)]
pub struct Picker {
    pub query: String,
    pub list: List,
}

impl Purpose {
    /// The dialog's title, and what its empty field says.
    pub fn prompt(&self) -> (String, &'static str) {
        const OF_NODES: &str = "A name, what it does, or a name and values: gain -6";
        match self {
            Self::Add(_, Joint::Loose) => ("Add a node".into(), OF_NODES),
            Self::Add(_, Joint::From(jack)) => (format!("Wire {}.{} to a new node", jack.node, jack.port), OF_NODES),
            Self::Add(_, Joint::To(jack)) => (format!("Wire a new node to {}.{}", jack.node, jack.port), OF_NODES),
            Self::Add(_, Joint::Between(from, to)) => {
                (format!("Insert between {} and {}", from.node, to.node), OF_NODES)
            }
            Self::Replace(node) => (format!("Replace {node} with"), OF_NODES),
            Self::Find => ("Find a box".into(), "Its name, its kind, or anything that is written in it"),
            Self::Wire(node) => (format!("Wires of {node}"), "The other node's name"),
            Self::Set(node) => (format!("Values of {node}"), "A parameter and its value: db -6"),
            Self::Type(Field::FrameTitle(_)) => ("The frame's title".into(), ""),
            Self::Type(Field::PresetName) => ("Store the present values as a preset".into(), "Its name"),
            Self::Type(Field::PanelValue(jack)) => (format!("{}.{}", jack.node, jack.port), "Its new value"),
            Self::Type(_) => ("Words for the panel".into(), ""),
            Self::Commands => ("Commands".into(), "What to do"),
        }
    }
}

impl App {
    pub fn ask(&mut self, purpose: Purpose, query: String) -> Task<Message> {
        let query = if let Purpose::Type(field) = &purpose { self.text_of_field(field) } else { query };
        let is_to_be_typed_over = matches!(purpose, Purpose::Type(_)) && !query.is_empty();
        self.dialog = Some(Dialog::Picker(purpose));
        self.search(query);
        let focus = operation::focus(TEXT_FIELD);
        if is_to_be_typed_over { focus.chain(operation::select_all(TEXT_FIELD)) } else { focus }
    }

    pub fn search(&mut self, query: String) {
        let Some(Dialog::Picker(purpose)) = &self.dialog else { return };
        let mut entries = match purpose {
            Purpose::Add(..) | Purpose::Replace(_) => self.kind_entries(purpose, &query),
            Purpose::Find => self.box_finds(&query),
            Purpose::Wire(node) => matching(self.wirings(node).unwrap_or_default(), &query),
            Purpose::Set(node) => self.document.node(node).map_or(Vec::new(), |node| self.settings(node, &query)),
            Purpose::Type(field) => vec![Entry::new("Done", Message::Submit(field.clone(), query.clone()))],
            Purpose::Commands => matching(self.commands(), &query),
        };
        entries.truncate(MOST_LISTED);
        self.picker = Picker { query, list: List::new(entries) };
    }

    pub fn move_in_picker(&mut self, by: isize) -> Task<Message> {
        let list = &mut self.picker.list;
        list.move_mark(by);
        let y = list.marked as f32 / list.entries.len().saturating_sub(1).max(1) as f32;
        operation::snap_to(PICKER_LIST, operation::RelativeOffset { x: 0.0, y })
    }

    /// Names first, then boxes that have the words elsewhere.
    fn box_finds(&self, query: &str) -> Vec<Entry> {
        let found = |node: &GraphNode| {
            let fields =
                node.text.params.iter().map(|field| format!("{}: {}", field.name.text(), field.value.place.text()));
            let written = format!("{}({})", node.text.kind.text(), Vec::from_iter(fields).join(", "));
            let detail = Vec::from_iter(written.split_whitespace()).join(" ");
            Entry::new(&node.text.name, Message::Reveal(node.text.name.clone())).detailed(detail)
        };
        matching(self.document.graph().nodes.iter().map(found).collect(), query)
    }

    fn wirings(&self, name: &str) -> Option<Vec<Entry>> {
        let (graph, own) = (self.document.graph(), self.document.graph().find(name)?);
        let text = |from: &Jack, to: &Jack| format!("{}.{} -> {}.{}", from.node, from.port, to.node, to.port);
        let edit = |label, command| Entry::new(label, Message::Edit(vec![command]));
        let pairs = (0..graph.nodes.len()).filter(|&other| other != own).flat_map(|other| [(own, other), (other, own)]);
        let (mut new, mut removals) = (Vec::new(), Vec::new());
        for (giver, taker) in pairs {
            let (inlets, spare) = (graph.nodes[taker].ports.inlets.len(), graph.nodes[taker].spare_inlet());
            for from in (0..graph.nodes[giver].ports.outlets.len()).map(|port| End { node: giver, port }) {
                for to in (0..inlets).map(|port| End { node: taker, port }).filter(|&to| graph.would_fit(from, to)) {
                    let (outlet, inlet) = (Jack::outlet(graph, from), Jack::inlet(graph, to));
                    if let Some(spare) = spare.as_ref().filter(|_| to.port + 1 == inlets) {
                        let spare = Jack::new(&inlet.node, spare);
                        new.push(((true, true), edit(text(&outlet, &spare), Command::Connect(outlet.clone(), spare))));
                    }
                    if graph.feeding(to).any(|link| link.from == from) {
                        let label = format!("Remove {}", text(&outlet, &inlet));
                        removals.push(edit(label, Command::Disconnect(outlet, inlet)));
                    } else {
                        let rank = (giver != own, !graph.inlet(to).main);
                        new.push((rank, edit(text(&outlet, &inlet), Command::Connect(outlet, inlet))));
                    }
                }
            }
        }
        new.sort_by_key(|(rank, _)| *rank);
        Some(new.into_iter().map(|(_, entry)| entry).chain(removals).collect())
    }

    fn settings(&self, node: &GraphNode, query: &str) -> Vec<Entry> {
        let (name, query) = (&node.text.name, query.trim_start());
        let specs = node.kind.as_ref().map_or(&[][..], |kind| &kind.params);
        let bangs = node.ports.inlets.iter().filter(|port| port.wire == WireType::Bang);
        let Some((word, typed)) = query.split_once([' ', '=', ':']) else {
            let begin = |word: &str| Message::AskValue(Jack::new(name, word));
            let parameter = |spec: &ParamSpec| {
                let now = node.text.field(spec.name).map(|field| field.value.place.text()).or(spec.default);
                let aside = look::shortened(now.unwrap_or("required"), 24);
                Entry { aside, ..Entry::new(spec.name, begin(spec.name)).detailed(&spec.help) }
            };
            let press = |port: &node::Port| {
                Entry::new(&port.name, Message::Send(Jack::new(name, &port.name), Value::None)).detailed(&port.help)
            };
            let rename = Entry::new("name", begin("name")).detailed("The node's own name.");
            return matching(specs.iter().map(parameter).chain(bangs.map(press)).chain([rename]).collect(), query);
        };
        let (typed, jack) = (typed.trim_start_matches([' ', '=', ':']), Jack::new(name, word));
        let spec = specs.iter().find(|spec| spec.name == word);
        let field =
            if spec.is_none() && word == "name" { Field::Name(name.clone()) } else { Field::Parameter(jack.clone()) };
        let submit = |value: &str| Entry::new(format!("{word}: {value}"), Message::Submit(field.clone(), value.into()));
        let words: Vec<(&str, &str)> = match spec.map(|spec| &spec.param_type) {
            Some(ParamType::Bool) => vec![("true", ""), ("false", "")],
            wanted => wanted.map_or(Vec::new(), |wanted| wanted.choices().into()),
        };
        let begins = |(choice, _): &(&str, &str)| choice.to_lowercase().starts_with(&typed.to_lowercase());
        let choices = words.into_iter().filter(begins).map(|(choice, help)| submit(choice).detailed(help.trim()));
        let help = spec.map_or("", |spec| &spec.help);
        // An empty value takes the default, which Enter must not choose by accident.
        let others = match typed {
            "" => [vec![Entry::new("Type a value", None).detailed(help)], self.control_entries(&jack)].concat(),
            _ => vec![submit(typed).detailed(help)],
        };
        choices.chain(others).collect()
    }

    fn commands(&self) -> Vec<Entry> {
        let frame = self.selected_frame().map(About::Frame);
        let item = self.panel.marked.map(About::PanelItem);
        let menus = [About::Selection, About::Canvas(None), About::View, About::PanelAdditions, About::Alignment]
            .into_iter()
            .chain(frame)
            .chain(item);
        let mut entries = Vec::from_iter(menus.flat_map(|about| self.entries_about(&about)));
        entries.extend(
            keys::shortcuts().into_iter().map(|(keys, label, message)| self.shortcut_entry(keys, label, message)),
        );
        entries.extend([
            Entry::new("Add a source", Message::BrowseSound),
            Entry::new("Add a tracker", Message::AddTracker),
            Entry::new("Record a movement", Message::ToggleRecording),
            Entry::new("Arrange the panel, or play it", Message::Panel(Action::ToggleArranging)),
            Entry::new("Raise the volume by 3 dB", Message::Volume((self.volume_db + 3.0).min(0.0))),
            Entry::new("Lower the volume by 3 dB", Message::Volume((self.volume_db - 3.0).max(-60.0))),
        ]);
        entries.extend(crate::view::problems::remedies(self));
        for preset in self.document.graph().presets.iter().map(|preset| &preset.name) {
            entries.push(Entry::new(format!("Recall {preset}"), Message::Panel(Action::Recall(preset.clone()))));
        }
        for path in &self.preferences.recent {
            let file = Destination::File(self.host.platform().path(path));
            entries.push(Entry::new(format!("Open {}", path.display()), Message::Leave(file)));
        }
        let open = |name: String| Entry::new(format!("Open {name}"), Message::Leave(Destination::Builtin(name)));
        entries.extend(session::builtin::names().into_iter().map(open));
        let mut seen = std::collections::HashSet::new();
        entries.retain(|entry| entry.message.is_some() && seen.insert(entry.label.clone()));
        entries
    }
}

/// Those that have every word of the query, with the labels that start with it first.
fn matching(mut entries: Vec<Entry>, query: &str) -> Vec<Entry> {
    let query = query.trim().to_lowercase();
    entries.retain(|entry| {
        let text = format!("{} {}", entry.label, entry.detail).to_lowercase();
        query.split_whitespace().all(|word| text.contains(word))
    });
    entries.sort_by_cached_key(|entry| {
        let label = entry.label.to_lowercase();
        (label != query, !label.starts_with(&query), !label.contains(&query))
    });
    entries
}
