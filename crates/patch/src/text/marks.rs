//! The sections that say something of nodes by name: `bypassed`, `collapsed` and `frames`.

use super::{Field, Form, Patch, Syntax};
use crate::limits::{LONGEST_TITLE, MOST_FRAMES};
use crate::{Diagnostic, Place};
use std::fmt;

/// A name, and where it is written.
#[derive(Clone, Debug, PartialEq)]
pub struct Mention {
    pub name: String,
    pub place: Place,
}

/// A titled outline round some boxes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub title: String,
    pub colour: FrameColour,
    pub nodes: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FrameColour {
    #[default]
    Grey,
    Blue,
    Green,
    Yellow,
    Orange,
    Red,
    Violet,
}

impl FrameColour {
    pub const ALL: [Self; 7] =
        [Self::Grey, Self::Blue, Self::Green, Self::Yellow, Self::Orange, Self::Red, Self::Violet];

    fn parse(syntax: &Syntax) -> Result<Self, Diagnostic> {
        let typed = syntax.as_mention("a colour, such as `Blue`")?.name;
        let spelt = if typed.eq_ignore_ascii_case("Gray") { "Grey" } else { &typed };
        Self::ALL.into_iter().find(|colour| colour.to_string().eq_ignore_ascii_case(spelt)).ok_or_else(|| {
            let error = syntax.place.error(format!("a frame cannot be `{typed}`"));
            error.suggest(&typed, Self::ALL.map(|colour| colour.to_string()))
        })
    }
}

impl fmt::Display for FrameColour {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

#[derive(Clone, Debug)]
pub struct FrameText {
    pub title: Mention,
    pub colour: FrameColour,
    pub nodes: Vec<Mention>,
}

impl FrameText {
    fn parse(title: Mention, syntax: &Syntax) -> Result<Self, Diagnostic> {
        let [colour, nodes] = syntax.fields_called("a frame", ["colour", "nodes"])?;
        let colour = colour.map(FrameColour::parse).transpose()?.unwrap_or_default();
        let nodes = nodes.map_or(&[][..], Syntax::items).iter().map(node_name).collect::<Result<_, _>>()?;
        Ok(Self { title, colour, nodes })
    }

    pub fn frame(&self) -> Frame {
        let nodes = self.nodes.iter().map(|node| node.name.clone()).collect();
        Frame { title: self.title.name.clone(), colour: self.colour, nodes }
    }
}

fn node_name(syntax: &Syntax) -> Result<Mention, Diagnostic> {
    syntax.as_mention("a node's name in quotes")
}

impl Syntax {
    pub fn as_mention(&self, expected: &str) -> Result<Mention, Diagnostic> {
        let (Form::Text(name) | Form::Word(name)) = &self.form else { return Err(self.expected(expected)) };
        Ok(Mention { name: name.clone(), place: self.place.clone() })
    }

    /// The values of `(name: value, ..)`, which may have only these names.
    pub(super) fn fields_called<const N: usize>(
        &self,
        whose: &str,
        names: [&str; N],
    ) -> Result<[Option<&Self>; N], Diagnostic> {
        let fields = match &self.form {
            Form::Struct(_, fields) => &fields[..],
            Form::Word(_) => &[],
            _ => {
                let example = names.iter().filter(|name| !name.is_empty()).map(|name| format!("{name}: .."));
                return Err(self.expected(&format!("{whose} with `({})`", Vec::from_iter(example).join(", "))));
            }
        };
        let mut found = [None; N];
        for field @ Field { name, value } in fields {
            let is_meant = |known: &&str| field.is_called(known) || *known == "colour" && field.is_called("color");
            let Some(index) = names.iter().position(is_meant) else {
                let error = name.error(format!("{whose} has no `{}`", name.text()));
                return Err(error.suggest(name.text(), names.iter().filter(|name| !name.is_empty())));
            };
            if found[index].replace(value).is_some() {
                return Err(name.error(format!("`{}` is given twice", name.text())));
            }
        }
        Ok(found)
    }
}

impl Patch {
    pub(super) fn read_names(&mut self, section: &Syntax) -> Vec<Mention> {
        section.items().iter().filter_map(|name| self.noting(node_name(name))).collect()
    }

    pub(super) fn read_frames(&mut self, section: &Syntax) {
        for (title, value) in self.titled_entries(section, "frames", MOST_FRAMES) {
            let frame = self.noting(FrameText::parse(title, value));
            self.frames.extend(frame);
        }
    }

    /// The entries of a map whose keys are any words.
    pub(super) fn titled_entries<'a>(
        &mut self,
        section: &'a Syntax,
        things: &str,
        most: usize,
    ) -> Vec<(Mention, &'a Syntax)> {
        let Form::Map(entries) = &section.form else {
            self.diagnostics.push(section.expected("`{ \"name\": .., }`"));
            return Vec::new();
        };
        if !self.has_room(section, entries.len(), things, most) {
            return Vec::new();
        }
        let mut seen = std::collections::HashSet::new();
        let mut title = |key: &Syntax| match key.as_mention("a name in quotes")? {
            Mention { name, place } if name.chars().count() > LONGEST_TITLE => {
                Err(place.error(format!("this name is longer than {LONGEST_TITLE} letters")))
            }
            Mention { name, place } if !seen.insert(name.clone()) => {
                Err(place.error(format!("two {things} are called `{name}`")))
            }
            title => Ok(title),
        };
        entries.iter().filter_map(|(key, value)| Some((self.noting(title(key))?, value))).collect()
    }
}
