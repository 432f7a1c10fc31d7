//! The size of a node's box, and where its ports and values are in it.

use glam::{Vec2, vec2};
use node::{Face, ParamSpec, ParamType, Value, WireType};
use patch::Form;
use patch::graph::GraphNode;
use textwrap::core::display_width;

pub const HEADER: f32 = 44.0;
pub const ROW: f32 = 19.0;
pub const FOOTER: f32 = 34.0;
pub const COMMENT_LINE: f32 = 19.0;
const SCOPE: Vec2 = vec2(240.0, 140.0);
/// An estimate, for the text of a row.
const LETTER: f32 = 6.6;
const NUMBER_LETTERS: usize = 5;
const MOST_SETTINGS_SHOWN: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NodeBox {
    pub at: Vec2,
    pub size: Vec2,
}

impl NodeBox {
    /// Wide enough for its labels, by an estimate of their letters' width.
    pub(crate) fn of(node: &GraphNode) -> Self {
        if let Some(lines) = comment_lines(node) {
            // A Chinese character counts as two letters, and is a little wider still.
            let wide = |line: &str| line.chars().filter(|letter| display_width(&letter.to_string()) == 2).count();
            let widths = lines.iter().map(|line| 7.3 * display_width(line).max(8) as f32 + 0.5 * wide(line) as f32);
            let size = vec2(widths.fold(0.0, f32::max), COMMENT_LINE * lines.len() as f32) + 20.0;
            return Self { at: Vec2::ZERO, size: size.round() };
        }
        let width_for = |letters: usize| (LETTER * letters as f32 + 30.0).max(124.0);
        let titled = width_for(letters(node.text.kind.text())).max(9.0 * letters(&node.text.name) as f32 + 60.0);
        if node.is_collapsed {
            return Self { at: Vec2::ZERO, size: vec2(titled.round(), HEADER) };
        }
        let rows = rows_of(node);
        let outlet = |row: usize| node.ports.outlets.get(row).map_or(0, |port| letters(&port.name));
        let left = |row: usize| rows.get(row).map_or(0, |row| letters(row.name) + row.value_letters);
        let count = rows.len().max(node.ports.outlets.len());
        let width = (0..count).map(|row| width_for(left(row) + outlet(row))).fold(titled, f32::max);
        let foot = if is_scope(node) { SCOPE } else { vec2(0.0, FOOTER) };
        Self { at: Vec2::ZERO, size: vec2(width.max(foot.x).round(), HEADER + ROW * count as f32 + foot.y) }
    }

    pub fn end(&self) -> Vec2 {
        self.at + self.size
    }

    pub fn middle(&self) -> Vec2 {
        self.at + self.size / 2.0
    }

    /// Those of a collapsed box are all in one place.
    pub fn inlet(&self, index: usize) -> Vec2 {
        let is_collapsed = self.size.y <= HEADER;
        self.at + vec2(0.0, if is_collapsed { HEADER / 2.0 } else { HEADER + ROW * (index as f32 + 0.5) })
    }

    pub fn outlet(&self, index: usize) -> Vec2 {
        self.inlet(index) + vec2(self.size.x, 0.0)
    }

    /// The strip that holds a slider, a switch or a button.
    pub fn face(&self) -> Self {
        Self { at: vec2(self.at.x + 10.0, self.end().y - FOOTER), size: vec2(self.size.x - 20.0, FOOTER - 4.0) }
    }

    /// Where a row has its value: at the right, before any outlet's name.
    pub fn value(&self, node: &GraphNode, row: usize, value_letters: usize) -> Self {
        let outlet = node.ports.outlets.get(row).map_or(0.0, |port| LETTER * letters(&port.name) as f32 + 10.0);
        let size = vec2(LETTER * value_letters as f32 + 4.0, ROW - 3.0);
        Self { at: self.outlet(row) - vec2(7.0 + outlet + size.x, size.y / 2.0), size }
    }

    /// Where a scope has its picture.
    pub fn picture(&self) -> Self {
        Self { at: vec2(self.at.x + 4.0, self.end().y - SCOPE.y + 2.0), size: vec2(self.size.x - 8.0, SCOPE.y - 6.0) }
    }

    pub fn contains(&self, point: Vec2) -> bool {
        point.cmpge(self.at).all() && point.cmple(self.end()).all()
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.at.cmplt(other.end()).all() && other.at.cmplt(self.end()).all()
    }

    pub fn around(a: Vec2, b: Vec2) -> Self {
        Self { at: a.min(b), size: (a - b).abs() }
    }

    pub fn union(self, other: Self) -> Self {
        Self::around(self.at.min(other.at), self.end().max(other.end()))
    }

    pub fn grown(&self, by: f32) -> Self {
        Self { at: self.at - by, size: self.size + 2.0 * by }
    }
}

/// A line on the left of a box: an inlet, or below those a setting that the patch writes.
pub struct Row<'a> {
    pub name: &'a str,
    /// The room for its value, which stays the same while that is dragged. It is 0 if none is shown.
    pub value_letters: usize,
}

pub fn rows_of(node: &GraphNode) -> Vec<Row<'_>> {
    let specs = node.kind.as_ref().filter(|_| face_of(node) == Face::Plain).map_or(&[][..], |kind| &kind.params);
    let inlets = node.ports.inlets.iter().map(|port| {
        let is_subpatchs_number = node.inside.is_some() && port.wire == WireType::Number;
        let of_param = port.param.and_then(|param| specs.get(param)).map_or(0, value_letters);
        Row { name: &port.name, value_letters: if is_subpatchs_number { NUMBER_LETTERS } else { of_param } }
    });
    // A word is in the subtitle, and a number of inlets can be seen.
    let is_shown = |spec: &&ParamSpec| {
        let is_number = node.text.field(spec.name).is_some_and(|field| matches!(field.value.form, Form::Number(_)));
        is_number && spec.wire.is_none() && !(spec.name == "count" && node.inlet_index("in1").is_some())
    };
    let settings = specs.iter().filter(is_shown).take(MOST_SETTINGS_SHOWN);
    inlets.chain(settings.map(|spec| Row { name: spec.name, value_letters: NUMBER_LETTERS })).collect()
}

fn value_letters(spec: &ParamSpec) -> usize {
    match spec.param_type {
        _ if spec.wire != Some(WireType::Number) => 0,
        ParamType::Bool => 3,
        ParamType::Choice(choices) => choices.iter().map(|(name, _)| name.len().min(9)).max().unwrap_or(0),
        _ => NUMBER_LETTERS,
    }
}

fn letters(text: &str) -> usize {
    display_width(text).min(40)
}

pub fn is_scope(node: &GraphNode) -> bool {
    node.kind.as_ref().is_some_and(|kind| kind.is_scope)
}

pub fn face_of(node: &GraphNode) -> Face {
    node.kind.as_ref().filter(|_| node.values.is_some()).map_or(Face::Plain, |kind| kind.face)
}

/// The lines of a node that is only words.
pub fn comment_lines(node: &GraphNode) -> Option<Vec<String>> {
    let (Face::Words, Value::Text(text)) = (face_of(node), node.value("text")?) else { return None };
    let words = |paragraph: &str| paragraph.split_whitespace().collect::<Vec<_>>().join(" ");
    let text = text.trim().lines().map(words).collect::<Vec<_>>().join("\n");
    let lines = textwrap::wrap(&text, node.value("width")?.number() as usize).into_iter().map(Into::into);
    Some(lines.take(if node.is_collapsed { 1 } else { usize::MAX }).collect())
}
