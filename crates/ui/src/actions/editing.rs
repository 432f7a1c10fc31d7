//! Edits on the canvas and in the inspector.

use crate::app::App;
use crate::message::{Message, Tab};
use crate::panes::Pane;
use crate::picker::{Joint, Purpose};
use crate::selection::Selection;
use document::layout::NodeBox;
use document::{Command, Document, Jack, Refusal};
use glam::{Vec2, vec2};
use iced::Task;
use node::{ParamType, Tone};
use patch::graph::Graph;
use patch::{Field, Form};

/// About that of a box that is yet to be made.
const NEW_BOX: Vec2 = vec2(150.0, 130.0);

impl App {
    /// Says whether the edit was made.
    pub fn edit(&mut self, commands: &[Command], apply: fn(&mut Document, &[Command]) -> Result<(), Refusal>) -> bool {
        self.board.hold_still();
        let applied = apply(&mut self.document, commands);
        self.notice = (Tone::Warning, applied.clone().err().unwrap_or_default());
        self.refresh();
        self.forget_played_settings(commands);
        self.has_only_been_played &= commands.iter().all(|command| self.only_plays(command));
        let only_moves = commands.iter().all(|command| matches!(command, Command::Place(_) | Command::Tidy));
        // Problems are listed by line, and a move can shift those.
        if applied.is_ok() && (!only_moves || !self.diagnostics.is_empty()) {
            self.reload();
        }
        applied.is_ok()
    }

    fn only_plays(&self, command: &Command) -> bool {
        match command {
            Command::Set { node, param, .. } => self.control(&Jack::new(node, param)).is_some_and(|one| one.is_live()),
            _ => matches!(command, Command::Place(_) | Command::Tidy),
        }
    }

    /// Makes an edit that gives a node something new, and turns to that node.
    pub fn edit_and_select(&mut self, edit: Result<(String, Vec<Command>), Refusal>, done: impl Fn(&str) -> String) {
        match edit {
            Ok((node, commands)) if self.edit(&commands, Document::apply) => {
                self.notice = (Tone::Fine, done(&node));
                self.reveal(vec![node]);
            }
            Ok(_) => {}
            Err(cause) => self.notice = (Tone::Warning, cause),
        }
    }

    pub fn reveal(&mut self, nodes: Vec<String>) {
        self.select(Selection::Nodes(nodes));
        self.board.reveal();
    }

    pub fn travel(&mut self, through_history: fn(&mut Document)) {
        through_history(&mut self.document);
        self.forget_played_settings(&[]);
        self.refresh();
        self.reload();
    }

    /// After the document has changed.
    pub fn refresh(&mut self) {
        let graph = self.document.graph();
        match &mut self.selection {
            Selection::Nodes(names) => names.retain(|name| graph.find(name).is_some()),
            Selection::Wire(from, to) if graph.find(&from.node).and(graph.find(&to.node)).is_none() => {
                self.selection = Selection::Nothing
            }
            _ => {}
        }
        self.board.show(&self.document, &self.selection);
    }

    pub fn reload(&mut self) {
        let mut patch = self.trail.playing(&self.document);
        let is_altered = self.panel.lay_over(&mut patch) | self.lend_tracker(&mut patch);
        self.playing = if !is_altered && self.trail.is_empty() {
            self.document.graph().flattened()
        } else {
            Graph::new(&patch, self.document.registry()).flattened()
        };
        self.loading_since_s = self.loading_since_s.or(Some(self.now_s()));
        self.host.send(session::Command::Load(Box::new(patch)));
    }

    pub fn select(&mut self, selection: Selection) {
        self.keys_at = if self.keys_at == Pane::Code { Pane::Code } else { Pane::Canvas };
        if selection == self.selection {
            return;
        }

        if let Selection::Wire(from, _) = &selection {
            (self.tapped, self.tab) = (Some(from.clone()), Some(Tab::Wire));
        }
        self.selection = selection;
        self.refresh();
    }

    pub fn drop_boxes(&mut self) {
        let moved = self.board.moved(&self.document);
        let splice = self.board.spliced_wire(&self.document).zip(moved.first());
        let inserted = splice.and_then(|((from, to), (node, _))| self.document.inserting(node, (&from, &to)));
        if moved.is_empty() {
            return self.refresh();
        }
        self.edit(&[vec![self.document.placing(moved)], inserted.unwrap_or_default()].concat(), Document::apply);
    }

    /// At the pointer, or beside the selected box, or wherever there is room.
    pub fn ask_kind(&mut self) -> Task<Message> {
        let beside = |selected: NodeBox| NodeBox { at: selected.at + vec2(selected.size.x + 60.0, 0.0), size: NEW_BOX };
        let at = self.board.selected_area().map(|selected| self.board.free_below(beside(selected)));
        let at = self.board.free_place_at_pointer().or(at).unwrap_or_else(|| self.board.free_place());
        self.ask(Purpose::Add(at, Joint::Loose), String::new())
    }

    pub fn ask_about_selected(&mut self, purpose: fn(String) -> Purpose) -> Option<Task<Message>> {
        let Some(node) = self.selection.only_node() else {
            self.notice = (Tone::Fine, "Select one box first.".into());
            return None;
        };
        Some(self.ask(purpose(node.clone()), String::new()))
    }

    pub fn pick(&mut self, clicked: Option<usize>) -> Option<Task<Message>> {
        let message = self.menu.as_ref().map_or(&self.picker.list, |menu| &menu.list).message(clicked)?;
        (self.menu, self.dialog) = (None, None);
        Some(self.update(message))
    }

    pub fn make(&mut self, purpose: Purpose, kind: &str, text: String) -> Option<()> {
        let (at, joint) = match purpose {
            Purpose::Add(at, joint) => (at, joint),
            Purpose::Replace(node) => {
                let commands = [
                    vec![Command::Replace { node: node.clone(), kind: kind.into() }],
                    self.settings_in(&node, kind, &text),
                ];
                return self.edit(&commands.concat(), Document::apply).then_some(());
            }
            _ => return None,
        };
        let name = self.document.fresh_name(kind, &[]);
        let (_, ports) = self.joining(self.document.registry().get(kind)?, &joint)?;
        let [inlet, outlet] = ports.map(|port| port.map(|port| Jack::new(&name, &port)));
        // The wire's end is where the new box's first port comes.
        let first_port = vec2(0.0, document::layout::HEADER + document::layout::ROW / 2.0);
        let (at, wires) = match joint {
            Joint::Loose => (at, Vec::new()),
            Joint::From(from) => (at - first_port, vec![Command::Connect(from, inlet?)]),
            Joint::To(to) => (at - first_port - vec2(NEW_BOX.x, 0.0), vec![Command::Connect(outlet?, to)]),
            Joint::Between(from, to) => {
                let through = [Command::Connect(from.clone(), inlet?), Command::Connect(outlet?, to.clone())];
                let at = self.board.free_below(NodeBox { at: at - first_port - vec2(60.0, 0.0), size: NEW_BOX });
                (at, [&[Command::Disconnect(from, to)][..], &through].concat())
            }
        };
        let mut files = self.settings_in(&name, kind, &text);
        files.retain(|set| matches!(set, Command::Set { value: Some(value), .. } if !text.contains(value)));
        let made = vec![
            Command::Add { name: name.clone(), node: text },
            self.document.placing(vec![(name.clone(), at.round())]),
        ];
        self.edit(&[made, files, wires].concat(), Document::apply).then(|| self.reveal(vec![name]))
    }

    /// The edits that give a node the parameters that are in another's text.
    fn settings_in(&self, node: &str, kind: &str, text: &str) -> Vec<Command> {
        let patch = self.document.file().parse(format!("Patch(nodes: {{\"typed\": {text}}}, wires: [])"));
        let fields = patch.nodes.iter().flat_map(|typed| &typed.params);
        let specs = self.document.registry().get(kind).map_or(&[][..], |kind| &kind.params);
        let set = |field: &Field| {
            let is_a_file =
                specs.iter().any(|spec| field.is_called(spec.name) && spec.param_type.holds(&ParamType::File));
            let found = if let (Form::Text(path), true) = (&field.value.form, is_a_file) {
                self.users_file(path)
            } else {
                None
            };
            Command::set(node, field.name.text(), found.as_deref().unwrap_or(field.value.place.text()))
        };
        fields.map(set).collect()
    }
}
