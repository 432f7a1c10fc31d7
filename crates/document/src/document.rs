//! A patch that is open for editing.

use super::command::Command;
use super::layout::{self, NodeBox};
use super::{Refusal, write};
use crate::text::{self, Text};
use formats::text::Style;
use glam::Vec2;
use node::Vec3;
use patch::graph::{Graph, GraphNode};
use patch::{Patch, Registry, Syntax};
use session::PatchFile;
use std::collections::HashMap;
use std::sync::Arc;

const MOST_UNDO: usize = 500;

pub struct Document {
    pub(crate) file: PatchFile,
    pub(crate) registry: Registry,
    pub(crate) style: Style,
    /// What the file held when it was last read or written.
    pub(crate) saved: String,
    /// What the file holds now, if it and the canvas have both changed since.
    pub(crate) rival: Option<String>,
    /// The text as it is written, with no `--set` laid over it.
    written: Arc<Patch>,
    whole: Arc<Patch>,
    /// The inline subpatches that lead to the patch that is shown.
    within: Vec<String>,
    /// The one that is shown.
    patch: Arc<Patch>,
    /// Of the last text that had no syntax error.
    graph: Graph,
    boxes: Vec<NodeBox>,
    /// Where boxes were last seen, so that an edit moves none that the patch gives no place.
    seen_at: HashMap<String, Vec2>,
    /// The same for each patch that the one shown is written in.
    seen_outside: Vec<HashMap<String, Vec2>>,
    pub(crate) undo: Vec<String>,
    pub(crate) redo: Vec<String>,
    in_gesture: bool,
}

impl Document {
    pub fn open(file: PatchFile, registry: Registry) -> Result<Self, formats::Error> {
        let (saved, style) = file.read_text()?;
        Ok(Self::with_text(file, registry, saved, style))
    }

    /// Goes on with a text that was kept elsewhere. Where that differs from the user's file, it has unsaved edits.
    pub fn resume(file: PatchFile, registry: Registry, text: String) -> Self {
        let on_disk = file.read_text().ok().filter(|_| !file.is_cached);
        let (saved, style) = on_disk.unwrap_or_else(|| (text.clone(), Style::default()));
        Self { saved, ..Self::with_text(file, registry, text, style) }
    }

    fn with_text(file: PatchFile, registry: Registry, saved: String, style: Style) -> Self {
        let (written, whole, within, patch, graph, seen_outside) = Default::default();
        let (rival, boxes, seen_at, undo, redo, in_gesture) = Default::default();
        let mut document = Self {
            file,
            registry,
            style,
            saved,
            rival,
            written,
            whole,
            within,
            patch,
            graph,
            boxes,
            seen_at,
            seen_outside,
            undo,
            redo,
            in_gesture,
        };
        document.set_text(document.saved.clone());
        if document.whole.root.is_none() {
            document.show(document.whole.clone());
        }
        document
    }

    pub fn file(&self) -> &PatchFile {
        &self.file
    }

    pub fn registry(&self) -> &Registry {
        &self.registry
    }

    pub fn text(&self) -> &str {
        &self.whole.source.text
    }

    /// All of the text, even while an inline subpatch is shown.
    pub fn whole(&self) -> &Patch {
        &self.whole
    }

    /// The inline subpatches that have been entered. Their edits, undo and saving are those of the whole text.
    pub fn within(&self) -> &[String] {
        &self.within
    }

    pub(crate) fn enter_inline(&mut self, node: &str) {
        self.within.push(node.into());
        self.seen_outside.push(std::mem::take(&mut self.seen_at));
        self.revisit(self.text().to_owned());
    }

    pub(crate) fn leave_inline(&mut self) {
        self.within.pop();
        self.seen_at = self.seen_outside.pop().unwrap_or_default();
        self.revisit(self.text().to_owned());
    }

    pub(crate) fn editable(&self) -> Result<Text<'_>, Refusal> {
        Text::of(self.written.clone(), &self.within, &self.registry)
    }

    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn node(&self, name: &str) -> Option<&GraphNode> {
        self.graph.find(name).map(|index| &self.graph.nodes[index])
    }

    /// One for each of the graph's nodes.
    pub fn boxes(&self) -> &[NodeBox] {
        &self.boxes
    }

    /// The comment at the top of the text, with a line for each paragraph.
    pub fn introduction(&self) -> String {
        let lines = self.text().trim_start().lines().map_while(|line| line.trim().strip_prefix("//")).map(str::trim);
        // A line that stops in mid-sentence was only wrapped.
        let ending = |line: &str| if line.is_empty() || line.ends_with(['.', ':', '?', '!']) { "\n" } else { " " };
        lines.flat_map(|line| [line, ending(line)]).collect()
    }

    /// Makes all of the changes as one step of undo, or none of them.
    pub fn apply(&mut self, commands: &[Command]) -> Result<(), Refusal> {
        self.end_gesture();
        self.apply_in_gesture(commands).map(|()| self.end_gesture())
    }

    /// As [`apply`](Self::apply), but in the same step of undo as the calls before it, until the gesture ends.
    pub fn apply_in_gesture(&mut self, commands: &[Command]) -> Result<(), Refusal> {
        commands.iter().try_for_each(|command| self.refuse_if_overridden(command))?;
        let mut written = self.written.clone();
        for run in commands.chunk_by(|a, b| ![a, b].iter().any(|one| matches!(one, Command::Rewrite(_)))) {
            written = match run {
                [Command::Rewrite(text)] => {
                    text::parse(self.file.source(text.replace("\r\n", "\n").replace('\r', "\n")))
                }
                edits => Text::of(written, &self.within, &self.registry)?.apply(edits)?.whole,
            };
        }
        for command in commands {
            match command {
                Command::Tidy => self.seen_at.clear(),
                Command::Rename { node, to } => self.seen_at.extend(self.seen_at.get(node).map(|&at| (to.clone(), at))),
                _ => {}
            }
        }
        if written.source.text != self.text() && !std::mem::replace(&mut self.in_gesture, true) {
            self.remember();
        }
        self.set_written(written);
        Ok(())
    }

    pub fn end_gesture(&mut self) {
        self.in_gesture = false;
    }

    pub fn is_in_gesture(&self) -> bool {
        self.in_gesture
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// It stops at the edit that made the inline subpatch that is shown.
    pub fn undo(&mut self) {
        if self.undo.last().is_some_and(|text| self.can_show(text))
            && let Some(text) = self.undo.pop()
        {
            self.redo.push(self.text().to_owned());
            self.revisit(text);
        }
    }

    pub fn redo(&mut self) {
        if self.redo.last().is_some_and(|text| self.can_show(text))
            && let Some(text) = self.redo.pop()
        {
            self.undo.push(self.text().to_owned());
            self.revisit(text);
        }
    }

    /// A name that no node has, made from a kind or from another name: `gain`, then `gain2`.
    pub fn fresh_name(&self, like: &str, also_taken: &[String]) -> String {
        let mut stem = String::new();
        for letter in like.trim_end_matches(|letter: char| letter.is_ascii_digit()).chars() {
            stem.extend(
                (letter.is_uppercase() && !stem.is_empty()).then_some('-').into_iter().chain(letter.to_lowercase()),
            );
        }
        let mut names = (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}{number}") });
        names.find(|name| !name.is_empty() && self.node(name).is_none() && !also_taken.contains(name)).unwrap_or(stem)
    }

    /// Gives these nodes places, and writes down where the others are so that they stay there.
    pub fn placing(&self, mut places: Vec<(String, Vec2)>) -> Command {
        let all = self.graph.nodes.iter().zip(&self.boxes).map(|(node, shown)| (node.text.name.clone(), shown.at));
        let others =
            all.filter(|(name, _)| !self.patch.canvas.contains_key(name) && places.iter().all(|new| new.0 != *name));
        places.splice(0..0, others.collect::<Vec<_>>());
        Command::Place(places)
    }

    /// Sets one position in a parameter, keeping the form in which it and the others are written.
    pub fn positioning(&self, name: &str, param: &str, index: usize, to: Vec3) -> Option<Command> {
        let node = self.node(name)?;
        let value = match written_for(node, param) {
            Some(written) => {
                let (whole, item) = (&written.place, &written.items().get(index)?.place);
                let text = &whole.source.text;
                let [before, after] = [whole.span.start..item.span.start, item.span.end..whole.span.end];
                format!("{}{}{}", &text[before], write::position(to, item.text()), &text[after])
            }
            None => {
                let spec = node.kind.as_ref()?.params.iter().find(|spec| spec.name == param);
                write::position(to, spec.and_then(|spec| spec.default).unwrap_or_default())
            }
        };
        Some(Command::set(name, param, value))
    }

    /// Takes a text that came from outside, as one step of undo.
    pub(crate) fn adopt(&mut self, text: String) {
        if text != self.text() {
            self.remember();
            self.seen_at.clear();
            self.revisit(text);
        }
    }

    pub(crate) fn set_text(&mut self, text: String) {
        self.set_written(text::parse(self.file.source(text)));
    }

    fn set_written(&mut self, mut written: Arc<Patch>) {
        if written.file.as_ref() != Some(&self.file.path) {
            Arc::make_mut(&mut written).file = Some(self.file.path.clone());
        }
        let has_settings = !self.file.settings.is_empty();
        self.whole =
            if has_settings { self.file.with_settings(Patch::clone(&written)).into() } else { written.clone() };
        self.written = written;
        match text::descend(&self.whole, &self.within) {
            Some(patch) if self.whole.root.is_some() => self.show(patch),
            _ => self.patch = self.whole.clone(),
        }
    }

    fn show(&mut self, patch: Arc<Patch>) {
        (self.graph, self.patch) = (Graph::new(&patch, &self.registry), patch);
        self.arrange();
    }

    fn can_show(&self, text: &str) -> bool {
        self.within.is_empty() || {
            let whole = text::parse(self.file.source(text.to_owned()));
            whole.root.is_none() || text::descend(&whole, &self.within).is_some()
        }
    }

    fn revisit(&mut self, text: String) {
        self.end_gesture();
        // Without this, undoing the first move would leave the box where it was last seen.
        self.seen_at.retain(|name, _| !self.patch.canvas.contains_key(name));
        self.set_text(text);
    }

    fn remember(&mut self) {
        self.undo.push(self.text().to_owned());
        self.undo.drain(..self.undo.len().saturating_sub(MOST_UNDO));
        self.redo.clear();
    }

    fn arrange(&mut self) {
        let known = |name: &str| self.patch.canvas.get(name).map(|&at| at.into()).or(self.seen_at.get(name).copied());
        self.boxes = layout::arrange(&self.graph, known);
        self.seen_at
            .extend(self.graph.nodes.iter().zip(&self.boxes).map(|(node, shown)| (node.text.name.clone(), shown.at)));
    }

    /// An edit to the text could not be heard under a `--set`.
    fn refuse_if_overridden(&self, command: &Command) -> Result<(), Refusal> {
        let (nodes, param) = match command {
            Command::Set { node, param, .. } => (std::slice::from_ref(node), Some(param.as_str())),
            Command::Replace { node, .. } | Command::Rename { node, .. } | Command::Expand(node) => {
                (std::slice::from_ref(node), None)
            }
            Command::Remove(nodes) | Command::Cut(nodes) | Command::Encapsulate { nodes, .. } => (&nodes[..], None),
            _ => return Ok(()),
        };
        let clashes = |setting: &&String| {
            let mut target = setting.split('=').next().unwrap_or_default().trim().split('.');
            let is_here = self.within.iter().all(|door| target.next() == Some(door));
            let is_same_node = is_here && target.next().is_some_and(|name| nodes.iter().any(|node| node == name));
            is_same_node && target.next().zip(param).is_none_or(|(set, edited)| set == edited)
        };
        let clash = self.file.settings.iter().find(clashes);
        clash.map_or(Ok(()), |setting| Err(format!("That is fixed by `--set {setting}` on the command line.")))
    }
}

/// A parameter's value, which may be among its node's `args`.
pub fn written_for<'a>(node: &'a GraphNode, param: &str) -> Option<&'a Syntax> {
    let among_args = || super::splice::named(&node.text.field("args")?.value).into_iter().find(|arg| arg.0 == param);
    node.text.field(param).map(|field| &field.value).or_else(|| among_args().map(|(.., value)| value))
}
