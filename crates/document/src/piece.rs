//! A part of a patch on its way to another: through the clipboard, or into or out of a subpatch.

use crate::sections::{frame_entry, free_title};
use crate::splice::{Entry, Splices, fields, named};
use crate::text::Text;
use crate::{Refusal, wires, write};
use glam::Vec2;
use patch::{Chain, Form, Frame, Syntax};
use std::collections::HashMap;

#[derive(Default)]
pub(crate) struct Piece {
    pub nodes: Vec<Entry>,
    pub wires: Vec<Entry>,
    pub canvas: Vec<(String, Vec2)>,
    bypassed: Vec<String>,
    collapsed: Vec<String>,
    frames: Vec<Frame>,
    panel: Vec<Entry>,
    presets: Vec<Entry>,
}

impl Piece {
    /// Some of a patch's nodes, and the frames that hold no others. It has no wires and no places yet.
    pub fn of(text: &Text, has: impl Fn(&str) -> bool) -> Self {
        let nodes = text.entries("nodes").into_iter().zip(entries(text, "nodes"));
        let marked =
            |marks: &[patch::Mention]| marks.iter().map(|mark| mark.name.clone()).filter(|name| has(name)).collect();
        let frames = text.patch.frames.iter().map(|frame| frame.frame());
        Self {
            nodes: nodes.filter(|((name, ..), _)| has(name)).map(|(_, entry)| entry).collect(),
            bypassed: marked(&text.patch.bypassed),
            collapsed: marked(&text.patch.collapsed),
            frames: frames
                .filter(|frame| !frame.nodes.is_empty() && frame.nodes.iter().all(|name| has(name)))
                .collect(),
            ..Self::default()
        }
    }

    /// Everything in a patch.
    pub fn whole(text: &Text) -> Self {
        let place = |node: &patch::NodeText| Some((node.name.clone(), Vec2::from(*text.patch.canvas.get(&node.name)?)));
        let (wires, panel, presets) = (entries(text, "wires"), entries(text, "panel"), entries(text, "presets"));
        let canvas = text.patch.nodes.iter().filter_map(place).collect();
        Self { wires, panel, presets, canvas, ..Self::of(text, |_| true) }
    }

    /// Takes a patch's wires, with the arrows changed as in [`wires::rewrite`].
    pub fn take_wires(&mut self, text: &Text, fate: impl wires::Fate, takes_comments: impl Fn(&Chain) -> bool) {
        let (graph, items) = (text.graph(), text.section("wires").map_or(&[][..], Syntax::items));
        let mut written =
            HashMap::<_, _>::from_iter(items.iter().map(|item| item.place.span.start).zip(entries(text, "wires")));
        for (index, chain) in text.patch.wires.iter().enumerate() {
            let Some(entry) = written.remove(&chain.place.span.start) else { continue };
            match wires::pieces(&graph, chain, index, &fate) {
                None => self.wires.push(entry),
                Some(pieces) => {
                    self.wires.extend(takes_comments(chain).then(|| entry.comments()));
                    self.wires.extend(pieces.into_iter().map(Entry::plain));
                }
            }
        }
    }

    /// Its sections that are not empty, each with its lines.
    fn sections(&self) -> Vec<(&'static str, Vec<String>)> {
        let lines = |entries: &[Entry]| entries.iter().flat_map(Entry::lines).collect();
        let place = |(name, at): &(String, Vec2)| format!("{}: {},", write::quoted(name), write::pair(at.to_array()));
        let all: [(_, Vec<String>); 6] = [
            ("nodes", lines(&self.nodes)),
            ("wires", lines(&self.wires)),
            ("frames", self.frames.iter().map(|frame| frame_entry(frame) + ",").collect()),
            ("panel", lines(&self.panel)),
            ("presets", lines(&self.presets)),
            ("canvas", self.canvas.iter().map(place).collect()),
        ];
        all.into_iter().filter(|(_, lines)| !lines.is_empty()).collect()
    }

    /// What goes between `Patch(` and `)`.
    pub fn lines(&self) -> Vec<String> {
        let mut all = Vec::new();
        for (name, lines) in self.sections() {
            let (open, close) = if matches!(name, "wires" | "panel") { ('[', ']') } else { ('{', '}') };
            all.push(format!("    {name}: {open}"));
            all.extend(lines.into_iter().map(|line| if line.is_empty() { line } else { format!("        {line}") }));
            all.push(format!("    {close},"));
        }
        for (name, nodes) in [("bypassed", &self.bypassed), ("collapsed", &self.collapsed)] {
            let nodes = Vec::from_iter(nodes.iter().map(|node| write::quoted(node)));
            all.extend((!nodes.is_empty()).then(|| format!("    {name}: [{}],", nodes.join(", "))));
        }
        all
    }

    pub fn add_to(mut self, text: Text<'_>) -> Result<Text<'_>, Refusal> {
        let mut titles = Vec::from_iter(text.entries("frames").into_iter().map(|entry| entry.0.to_owned()));
        for frame in &mut self.frames {
            frame.title = free_title(&frame.title, |title| titles.iter().any(|taken| taken == title));
            titles.push(frame.title.clone());
        }
        let sections = self.sections();
        let text = text.with_sections(&Vec::from_iter(sections.iter().map(|section| section.0)))?;
        let text = text.edit(|splices| {
            for (name, lines) in &sections {
                text.section(name).into_iter().for_each(|section| splices.append_lines(section, lines));
            }
        })?;
        let [bypassed, collapsed] =
            [&self.bypassed, &self.collapsed].map(|all| Vec::from_iter(all.iter().map(String::as_str)));
        text.mark("bypassed", &bypassed, true)?.mark("collapsed", &collapsed, true)
    }
}

pub(crate) fn entries(text: &Text, section: &str) -> Vec<Entry> {
    text.section(section).map_or(Vec::new(), |section| Splices::new(text.source()).entries(section))
}

impl Text<'_> {
    /// Writes the values of args where they are used: those that are `given`, and otherwise the patch's own.
    pub(crate) fn with_args_filled_in(self, given: &[(String, String)]) -> Result<Self, Refusal> {
        let own =
            self.patch.args.iter().chain(&self.patch.outer_args).map(|arg| (arg.name.text(), arg.value.place.text()));
        let given = given.iter().map(|(name, value)| (&**name, &**value));
        let given = given.filter(|(name, _)| self.patch.args.iter().any(|arg| arg.name.text() == *name));
        let values = Vec::from_iter(given.chain(own));
        self.edit(|splices| self.section("nodes").into_iter().for_each(|nodes| fill_in(splices, nodes, &values)))
    }

    /// Gives new names to those of its nodes that are taken, like `gain2`.
    pub(crate) fn with_names_free(self, is_taken: impl Fn(&str) -> bool) -> Result<Self, Refusal> {
        let own = Vec::from_iter(self.entries("nodes").into_iter().map(|entry| entry.0));
        let mut used = std::collections::HashSet::<String>::from_iter(own.iter().map(|&name| name.to_owned()));
        let mut renamed = HashMap::new();
        for name in own.into_iter().filter(|name| is_taken(name)) {
            let new = write::free_name(name, |new| is_taken(new) || used.contains(new));
            used.insert(new.clone());
            renamed.insert(name.to_owned(), new);
        }
        self.clone().rename_all(&renamed)
    }
}

fn fill_in(splices: &mut Splices, syntax: &Syntax, values: &[(&str, &str)]) {
    match &syntax.form {
        Form::Tuple(name, items) if name.eq_ignore_ascii_case("Arg") => {
            let name = items[0].as_mention("").map(|arg| arg.name).unwrap_or_default();
            values
                .iter()
                .find(|value| value.0 == name)
                .into_iter()
                .for_each(|value| splices.replace(&syntax.place, value.1));
        }
        Form::List(items) | Form::Tuple(_, items) => items.iter().for_each(|item| fill_in(splices, item, values)),
        Form::Map(entries) => entries.iter().for_each(|(_, value)| fill_in(splices, value, values)),
        _ => {
            for field in fields(syntax) {
                let own = crate::splice::field(&field.value, "args").filter(|_| field.is_inline_patch());
                let own = own.map_or(Vec::new(), named);
                let seen = values.iter().copied().filter(|value| own.iter().all(|arg| arg.0 != value.0));
                fill_in(splices, &field.value, &Vec::from_iter(seen));
            }
        }
    }
}
