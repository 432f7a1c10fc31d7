//! Edits on the canvas and in the inspector.

use crate::app::App;
use crate::message::{Dialog, KindPurpose, Message, Tab};
use crate::selection::Selection;
use crate::view::{KIND_LIST, TEXT_FIELD};
use document::{Command, Document, Jack, Refusal, write};
use glam::Vec2;
use iced::Task;
use iced::widget::operation;
use node::host::Kind;
use node::{ParamType, Tone};
use patch::graph::Graph;
use patch::{Form, Registry};

/// Names that start with the query, then names that have it, then kinds whose help has it.
pub fn matching_kinds<'a>(registry: &'a Registry, query: &str) -> Vec<&'a Kind> {
    let query = query.trim().to_lowercase();
    let rank = |kind: &Kind| {
        let (name, about) = (kind.name.to_lowercase(), format!("{} {}", kind.family, kind.help).to_lowercase());
        [name == query, name.starts_with(&query), name.contains(&query), about.contains(&query)]
            .iter()
            .position(|&is| is)
    };
    let mut kinds: Vec<&Kind> =
        registry.kinds().iter().map(|kind| &**kind).filter(|kind| rank(kind).is_some()).collect();
    kinds.sort_by_key(|kind| rank(kind));
    kinds
}

impl App {
    /// Says whether the edit was made.
    pub fn edit(&mut self, commands: &[Command], apply: fn(&mut Document, &[Command]) -> Result<(), Refusal>) -> bool {
        self.board.hold_still();
        let applied = apply(&mut self.document, commands);
        self.notice = (Tone::Warning, applied.clone().err().unwrap_or_default());
        self.refresh();
        let only_moves = commands.iter().all(|command| matches!(command, Command::Place(_) | Command::Tidy));
        // Problems are listed by line, and a move can shift those.
        if applied.is_ok() && (!only_moves || !self.diagnostics.is_empty()) {
            self.reload();
        }
        applied.is_ok()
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

    fn reveal(&mut self, nodes: Vec<String>) {
        self.select(Selection::Nodes(nodes));
        self.board.reveal(&self.document, &self.selection);
    }

    pub fn travel(&mut self, through_history: fn(&mut Document)) {
        through_history(&mut self.document);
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
        self.board.show(&self.document, &self.selection, Vec2::ZERO);
    }

    pub fn reload(&mut self) {
        let patch = self.trail.playing(&self.document);
        self.playing = if self.trail.is_empty() {
            self.document.graph().flattened()
        } else {
            Graph::new(&patch, self.document.registry()).flattened()
        };
        self.loading_since_s = self.loading_since_s.or(Some(self.now_s()));
        self.host.send(session::Command::Load(Box::new(patch)));
    }

    pub fn select(&mut self, selection: Selection) {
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
        if !moved.is_empty() {
            self.edit(&[self.document.placing(moved)], Document::apply);
        }
    }

    pub fn delete(&mut self) {
        let command = match std::mem::take(&mut self.selection) {
            Selection::Nothing => return,
            Selection::Nodes(names) => Command::Remove(names),
            Selection::Wire(from, to) => Command::Disconnect(from, to),
        };
        self.edit(&[command], Document::apply);
    }

    pub fn duplicate(&mut self) {
        let (document, names) = (&self.document, self.selection.nodes().to_vec());
        let boxes: Vec<_> =
            names.iter().filter_map(|name| Some(document.boxes()[document.graph().find(name)?])).collect();
        let Some(all) = boxes.iter().copied().reduce(|all, one| all.union(one)) else { return };
        let shift = self.board.free_below(all) - all.at;
        let copies = names
            .iter()
            .fold(Vec::new(), |copies, name| [copies.clone(), vec![document.fresh_name(name, &copies)]].concat());
        let places = copies.iter().cloned().zip(boxes.iter().map(|one| one.at + shift)).collect();
        let pairs = names.into_iter().zip(copies.clone()).collect();
        if self.edit(&[Command::Duplicate(pairs), document.placing(places)], Document::apply) {
            self.reveal(copies);
        }
    }

    pub fn ask_kind(&mut self, purpose: KindPurpose) -> Task<Message> {
        self.dialog = Some(Dialog::Kinds { query: String::new(), marked: 0, purpose });
        operation::focus(TEXT_FIELD)
    }

    pub fn move_in_list(&mut self, by: isize) -> Option<Task<Message>> {
        let Some(Dialog::Kinds { query, marked, .. }) = &mut self.dialog else { return None };
        let last = matching_kinds(self.document.registry(), query).len().checked_sub(1)?;
        *marked = marked.saturating_add_signed(by).min(last);
        let y = *marked as f32 / last.max(1) as f32;
        Some(operation::snap_to(KIND_LIST, operation::RelativeOffset { x: 0.0, y }))
    }

    pub fn pick_kind(&mut self, clicked: Option<&'static str>) -> Option<()> {
        let Some(Dialog::Kinds { query, marked, purpose }) = self.dialog.clone() else { return None };
        let kind = clicked.or_else(|| Some(matching_kinds(self.document.registry(), &query).get(marked)?.name))?;
        self.dialog = None;
        match purpose {
            KindPurpose::Replace(node) => {
                _ = self.edit(&[Command::Replace { node, kind: kind.into() }], Document::apply)
            }
            KindPurpose::AddAt(at) => {
                let name = self.document.fresh_name(kind, &[]);
                let place = self.document.placing(vec![(name.clone(), at)]);
                self.edit(&[Command::Add { name: name.clone(), node: format!("{kind}()") }, place], Document::apply);
                self.reveal(vec![name]);
            }
        }
        Some(())
    }

    pub fn commit_draft(&mut self) -> Option<()> {
        let (Jack { node, port: param }, typed) = self.draft.take()?;
        let typed = typed.trim();
        if param.is_empty() {
            let renamed = self.edit(&[Command::Rename { node, to: typed.into() }], Document::apply);
            return renamed.then(|| self.select(Selection::Nodes(vec![typed.into()])));
        }
        let (shown, kind) = self.document.node(&node).and_then(|shown| Some((shown, shown.kind.as_ref()?)))?;
        // A subpatch's arg is text if its default is.
        let mut args = shown.inside.iter().flat_map(|inside| &inside.args);
        let is_text = args.any(|arg| arg.is_called(&param) && matches!(arg.value.form, Form::Text(_)));
        let of_arg = if is_text { &ParamType::Text } else { &ParamType::Anything };
        let wanted = kind.param_index(&param).map_or(of_arg, |index| &kind.params[index].param_type);
        let takes_text = [ParamType::Text, ParamType::File, ParamType::NewFile].iter().any(|text| wanted.holds(text));
        let is_other = typed.starts_with(['"', '['])
            || typed == "None"
            || typed.starts_with("Arg(")
            || wanted.choices().iter().any(|(name, _)| *name == typed)
            || (wanted.holds(&ParamType::Whole) && typed.parse::<usize>().is_ok())
            || (wanted.holds(&ParamType::Number) && typed.parse::<f64>().is_ok());
        let value =
            (!typed.is_empty()).then(|| if takes_text && !is_other { write::quoted(typed) } else { typed.into() });
        self.edit(&[Command::Set { node, param, value }], Document::apply).then_some(())
    }
}
