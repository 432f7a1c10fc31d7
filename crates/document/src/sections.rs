//! Edits to the top comment, and to the sections `bypassed`, `collapsed`, `frames`, `panel` and `presets`.

use crate::node_edits::value_of;
use crate::splice::{Splices, field, fields, named};
use crate::text::Text;
use crate::{Jack, Refusal, write};
use patch::limits::{LONGEST_TITLE, MOST_FRAMES, MOST_PANEL_ITEMS, MOST_PRESETS};
use patch::{Form, Frame, PanelItem, Syntax};
use std::collections::HashSet;

/// The letters in a line of the top comment.
const COMMENT_WIDTH: usize = 117;

/// The title itself if it is free, and otherwise with a number.
pub(crate) fn free_title(title: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let numbered = (2..).map(|number| format!("{title} {number}").trim_start().to_owned());
    std::iter::once(title.to_owned()).chain(numbered).find(|title| !is_taken(title)).unwrap_or_default()
}

fn names(nodes: &[String]) -> String {
    format!("[{}]", Vec::from_iter(nodes.iter().map(|name| write::quoted(name))).join(", "))
}

pub(crate) fn frame_entry(Frame { title, colour, nodes }: &Frame) -> String {
    format!("{}: (colour: {colour}, nodes: {})", write::quoted(title), names(nodes))
}

/// Each field that an item may have, with its value if it has one.
fn item_fields(item: &PanelItem) -> Vec<(&'static str, Option<String>)> {
    let subject = item.shows.written().1.map(|(name, words)| (name, Some(write::quoted(&words))));
    let label = item.label.as_deref().map(write::quoted);
    let rest = [("label", label), ("at", item.at.map(write::pair)), ("size", item.size.map(write::pair))];
    subject.into_iter().chain(rest).collect()
}

fn item_entry(item: &PanelItem) -> String {
    let given = item_fields(item).into_iter().filter_map(|(name, value)| Some(format!("{name}: {}", value?)));
    format!("{}({})", item.shows.written().0, Vec::from_iter(given).join(", "))
}

fn refuse_past(count: usize, most: usize, things: &str) -> Result<(), Refusal> {
    if count < most { Ok(()) } else { Err(format!("A patch may have {most} {things}.")) }
}

fn refuse_long(title: &str) -> Result<(), Refusal> {
    let is_short = title.chars().count() <= LONGEST_TITLE;
    if is_short { Ok(()) } else { Err(format!("A name may have {LONGEST_TITLE} letters.")) }
}

impl Text<'_> {
    pub(crate) fn introduce(self, words: &str) -> Result<Self, Refusal> {
        let text = self.source();
        let start = text.len() - text.trim_start().len();
        let old = text[start..].split_inclusive('\n').take_while(|line| line.trim_start().starts_with("//"));
        let wrapped = words.trim().lines().flat_map(|line| {
            textwrap::wrap(
                line.trim(),
                textwrap::Options::new(COMMENT_WIDTH)
                    .break_words(false)
                    .word_splitter(textwrap::WordSplitter::NoHyphenation),
            )
        });
        let new =
            String::from_iter(wrapped.map(|line| format!("{}\n", format!("// {line}").trim_end().replace('\r', " "))));
        let span = start..start + old.map(str::len).sum::<usize>();
        self.edit(|splices| splices.replace(&self.root().place.with(span), new))
    }

    pub(crate) fn without_sections(self, is_gone: impl Fn(&str, &Syntax) -> bool) -> Result<Self, Refusal> {
        let sections = fields(self.root());
        self.edit(|text| {
            text.remove(self.root(), |at| is_gone(&sections[at].name.text().to_lowercase(), &sections[at].value))
        })
    }

    /// So that turning something on and off again leaves the text as it was.
    pub(crate) fn without_emptied_sections(self, before: &Text) -> Result<Self, Refusal> {
        let is_empty =
            |section: &Syntax| section.place.text().chars().all(|one| "[]{}".contains(one) || one.is_whitespace());
        self.without_sections(|name, section| {
            matches!(name, "bypassed" | "collapsed" | "frames" | "panel" | "presets")
                && is_empty(section)
                && !before.section(name).is_some_and(is_empty)
        })
    }

    pub(crate) fn bypass(self, nodes: &[&str], is_on: bool) -> Result<Self, Refusal> {
        if is_on {
            let graph = self.graph();
            let cannot = |name: &&&str| graph.reach(name).is_some_and(|node| node.bypass_ports().is_none());
            if let Some(name) = nodes.iter().find(cannot) {
                return Err(format!("`{name}` cannot be bypassed, because no inlet of it fits its outlet."));
            }
        }
        self.mark("bypassed", nodes, is_on)
    }

    /// Puts nodes on one of the lists of names, or takes them off it.
    pub(crate) fn mark(self, section: &str, nodes: &[&str], is_on: bool) -> Result<Self, Refusal> {
        if !is_on {
            let nodes = nodes.iter().copied().collect();
            let text = self.edit(|text| self.section(section).into_iter().for_each(|list| unname(text, list, &nodes)));
            return text?.without_emptied_sections(&self);
        }
        let listed = self.section(section).map_or(&[][..], Syntax::items).iter();
        let listed = HashSet::<String>::from_iter(listed.filter_map(|name| Some(name.as_mention("").ok()?.name)));
        let new = nodes.iter().filter(|name| !listed.contains(**name));
        let new = new.map(|name| self.node(name).map(|_| write::quoted(name))).collect::<Result<Vec<_>, _>>()?;
        let text = if new.is_empty() { self } else { self.with_sections(&[section])? };
        text.edit(|splices| text.section(section).into_iter().for_each(|list| splices.append(list, &new, false)))
    }

    /// Takes nodes off those lists and out of frames. A frame goes with the last of its nodes.
    pub(crate) fn unmark(&self, text: &mut Splices, nodes: &HashSet<&str>) {
        ["bypassed", "collapsed"]
            .into_iter()
            .filter_map(|name| self.section(name))
            .for_each(|list| unname(text, list, nodes));
        let members = Vec::from_iter(self.entries("frames").into_iter().map(|(.., frame)| field(frame, "nodes")));
        let is_emptied =
            |list: &Syntax| !list.items().is_empty() && list.items().iter().all(|name| is_among(name, nodes));
        members.iter().flatten().filter(|list| !is_emptied(list)).for_each(|list| unname(text, list, nodes));
        if let Some(frames) = self.section("frames") {
            text.remove(frames, |index| members.get(index).copied().flatten().is_some_and(is_emptied));
        }
    }

    pub(crate) fn set_frame(self, index: Option<usize>, frame: Option<&Frame>) -> Result<Self, Refusal> {
        let old = index.map(|index| self.patch.frames.get(index).ok_or("That frame is gone.")).transpose()?;
        let entries = self.entries("frames");
        let entry = old.and_then(|old| entries.iter().position(|(_, key, _)| key.place.span == old.title.place.span));
        let Some(frame) = frame else {
            let text = self.edit(|text| {
                self.section("frames").into_iter().for_each(|all| text.remove(all, |at| Some(at) == entry))
            });
            return text?.without_emptied_sections(&self);
        };
        let is_taken =
            |title: &str| entries.iter().enumerate().any(|(at, other)| other.0 == title && Some(at) != entry);
        let frame = Frame { title: free_title(&frame.title, is_taken), ..frame.clone() };
        refuse_long(&frame.title)?;
        frame.nodes.iter().try_for_each(|name| self.node(name).map(drop))?;
        let Some((old, (_, key, written))) = old.map(|old| old.frame()).zip(entry.map(|entry| entries[entry])) else {
            refuse_past(entries.len(), MOST_FRAMES, "frames")?;
            return self.clone().append("frames", &[frame_entry(&frame)]);
        };
        let spelling = if field(written, "color").is_some() { "color" } else { "colour" };
        let colour = (old.colour != frame.colour).then(|| (spelling, frame.colour.to_string()));
        let nodes = (old.nodes != frame.nodes).then(|| ("nodes", names(&frame.nodes)));
        self.edit(|text| {
            if old.title != frame.title {
                text.replace(&key.place, write::quoted(&frame.title));
            }
            text.set_fields(written, &Vec::from_iter(colour.into_iter().chain(nodes)));
        })
    }

    pub(crate) fn set_panel_item(self, index: Option<usize>, item: Option<&PanelItem>) -> Result<Self, Refusal> {
        let text = match (index, item) {
            (None, None) => return Ok(self),
            (None, Some(item)) => {
                refuse_past(self.patch.panel.len(), MOST_PANEL_ITEMS, "items on its panel")?;
                self.clone().append("panel", &[item_entry(item)])?
            }
            (Some(index), None) => {
                let gone = &self.panel_item(index)?.place.span;
                let remove = |text: &mut Splices, panel: &Syntax| {
                    text.remove_items(panel, |at| panel.items()[at].place.span == *gone)
                };
                let text = self.edit(|text| self.section("panel").into_iter().for_each(|panel| remove(text, panel)));
                return text?.without_emptied_sections(&self);
            }
            (Some(index), Some(item)) => self.clone().change_panel_item(index, item)?,
        };
        match text.patch.diagnostics.iter().find(|new| self.patch.diagnostics.iter().all(|old| old.cause != new.cause))
        {
            Some(mistake) => Err(format!("That cannot go on the panel: {}.", mistake.cause)),
            None => Ok(text),
        }
    }

    fn panel_item(&self, index: usize) -> Result<&Syntax, Refusal> {
        let (read, all) = (self.patch.panel.get(index), self.section("panel").map_or(&[][..], Syntax::items));
        let written = read.and_then(|read| all.iter().find(|item| item.place.span == read.place.span));
        written.ok_or("That item is gone from the panel.".into())
    }

    fn change_panel_item(self, index: usize, item: &PanelItem) -> Result<Self, Refusal> {
        let (written, old) = (self.panel_item(index)?, &self.patch.panel[index].item);
        if old.shows.written().0 != item.shows.written().0 {
            return self.edit(|text| text.replace(&written.place, item_entry(item)));
        }
        let changed = item_fields(item).into_iter().zip(item_fields(old)).filter(|(new, old)| new != old);
        let (mut gone, mut given) = (Vec::new(), Vec::new());
        changed.for_each(|((name, value), _)| match value {
            Some(value) => given.push((name, value)),
            None => gone.push(name),
        });
        let text = self.edit(|text| text.remove_fields(written, &gone))?;
        let written = text.panel_item(index)?;
        text.edit(|splices| splices.set_fields(written, &given))
    }

    fn preset(&self, name: &str) -> Option<&Syntax> {
        self.entries("presets").into_iter().find(|entry| entry.0 == name).map(|(.., values)| values)
    }

    pub(crate) fn store_preset(self, name: &str, values: &[(Jack, String)]) -> Result<Self, Refusal> {
        if name.trim().is_empty() {
            return Err("A preset needs a name.".into());
        }
        refuse_long(name)?;
        let (mut new, mut targets) = (Vec::new(), HashSet::new());
        for (Jack { node, port }, typed) in values {
            let (target, value) = (format!("{node}.{port}"), value_of(typed)?);
            new.extend(targets.insert(target.clone()).then_some((target, value)));
        }
        let entry = |(target, value): &(String, String)| format!("{}: {value}", write::quoted(target));
        let text = match self.preset(name) {
            Some(old @ Syntax { form: Form::Map(_), .. }) => {
                let entries = named(old);
                self.edit(|text| text.remove(old, |index| !targets.contains(entries[index].0)))?
            }
            Some(old) => self.edit(|text| text.replace(&old.place, "{}"))?,
            None => {
                refuse_past(self.patch.presets.len(), MOST_PRESETS, "presets")?;
                self.append("presets", &[format!("{}: {{}}", write::quoted(name))])?
            }
        };
        let stored = text.preset(name).ok_or("The presets cannot be read. Mend them in the text first.")?;
        let old = named(stored);
        text.edit(|splices| {
            new.retain(|(target, value)| {
                let written = old.iter().find(|entry| entry.0 == target);
                written.inspect(|(.., old)| splices.replace(&old.place, value)).is_none()
            });
            splices.append(stored, &Vec::from_iter(new.iter().map(entry)), new.len() > 2);
        })
    }

    /// A knob that blends it goes too.
    pub(crate) fn remove_preset(self, name: &str) -> Result<Self, Refusal> {
        let (entries, only) = (self.entries("presets"), HashSet::from([name]));
        let blends_it = |node: &Syntax| matches!(field(node, "blend"), Some(Syntax { form: Form::Tuple(_, parts), .. }) if parts.iter().any(|part| is_among(part, &only)));
        let text = self.edit(|text| {
            self.section("presets")
                .into_iter()
                .for_each(|all| text.remove(all, |at| entries.get(at).is_some_and(|entry| entry.0 == name)));
            self.entries("nodes")
                .into_iter()
                .filter(|entry| blends_it(entry.2))
                .for_each(|(.., node)| text.remove_fields(node, &["blend"]));
        })?;
        text.without_emptied_sections(&self)
    }
}

fn is_among(name: &Syntax, names: &HashSet<&str>) -> bool {
    matches!(&name.form, Form::Text(name) | Form::Word(name) if names.contains(&**name))
}

fn unname(text: &mut Splices, list: &Syntax, names: &HashSet<&str>) {
    text.remove_items(list, |index| list.items().get(index).is_some_and(|name| is_among(name, names)));
}
