//! What the pane can show, and where that is in the document.

use crate::selection::Selection;
use document::{Command, Document, Jack, write};
use patch::{Form, Place, Syntax};
use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Patch,
    /// A parameter of several lines.
    Parameter(Jack),
}

impl Subject {
    /// The first parameter of a node that may have several lines, unless a file stands in for it.
    pub fn in_node(document: &Document, name: &str) -> Option<Self> {
        let node = document.node(name)?;
        let param = node.kind.as_ref()?.params.iter().find(|param| param.is_long)?;
        (node.text.field(param.name).is_some() || node.text.field("file").is_none())
            .then(|| Self::Parameter(Jack::new(name, param.name)))
    }

    /// A parameter's lines lose the indent that they have in the patch.
    pub fn text(&self, document: &Document) -> Option<String> {
        let Self::Parameter(param) = self else { return Some(document.text().into()) };
        document.node(&param.node)?;
        let text = match self.written(document).map(|written| &written.form) {
            Some(Form::Text(text)) => text,
            None | Some(Form::Word(_)) => "",
            // Typing would write over an `Arg`.
            Some(_) => return None,
        };
        let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
        Some(format!("{first}\n{}", textwrap::dedent(rest)).trim().to_owned())
    }

    pub fn command(&self, text: &str) -> Command {
        match self {
            Self::Patch => Command::Rewrite(text.into()),
            Self::Parameter(param) => Command::set(&param.node, &param.port, write::lines(text)),
        }
    }

    pub fn written<'a>(&self, document: &'a Document) -> Option<&'a Syntax> {
        let Self::Parameter(param) = self else { return None };
        document::written_for(document.node(&param.node)?, &param.port)
    }

    /// The line of the file on which its text starts, counted from 1.
    pub fn first_line(&self, document: &Document) -> usize {
        let Some(Syntax { place, .. }) = self.written(document) else { return 1 };
        let inside = place.text().split_once('"').map_or("", |(_, inside)| inside);
        place.line_and_column().0 + blank_lines_before(inside)
    }
}

pub fn blank_lines_before(text: &str) -> usize {
    text[..text.len() - text.trim_start().len()].matches('\n').count()
}

/// Where the first of the selected boxes, or the selected wire, is written.
pub fn span_of(document: &Document, selection: &Selection) -> Option<Range<usize>> {
    let graph = document.graph();
    let place: &Place = match selection {
        Selection::Wire(from, to) => {
            let is_it = |link: &&patch::graph::Link| {
                Jack::outlet(graph, link.from) == *from && Jack::inlet(graph, link.to) == *to
            };
            &graph.links.iter().find(is_it)?.place
        }
        _ => &document.node(selection.nodes().first()?)?.text.kind,
    };
    // After a syntax error, the boxes are those of an older text.
    let root = document.patch().root.as_ref().filter(|_| place.source.text == document.text())?;
    Some(entry_at(root, place.span.start).unwrap_or(place.span.clone()))
}

/// From the name to the end of the entry of a map whose value starts here.
fn entry_at(syntax: &Syntax, start: usize) -> Option<Range<usize>> {
    let holds = |value: &Syntax| value.place.span.contains(&start);
    match &syntax.form {
        Form::Struct(_, fields) => entry_at(&fields.iter().find(|field| holds(&field.value))?.value, start),
        Form::Map(entries) => {
            let (name, value) = entries.iter().find(|(_, value)| holds(value))?;
            if value.place.span.start == start {
                Some(name.place.span.start..value.place.span.end)
            } else {
                entry_at(value, start)
            }
        }
        _ => None,
    }
}
