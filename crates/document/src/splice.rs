//! Small changes to RON text that leave its comments and layout alone.

use patch::{Field, Form, Place, Syntax};
use std::ops::Range;

/// Changes to one text, all given by where they are in it before any is made.
pub struct Splices<'a> {
    text: &'a str,
    changes: Vec<(Range<usize>, String)>,
}

impl<'a> Splices<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, changes: Vec::new() }
    }

    pub fn replace(&mut self, place: &Place, with: impl Into<String>) {
        self.changes.push((place.span.clone(), with.into()));
    }

    /// Puts entries in the place of one, each on its own line if that one was.
    pub fn replace_with_several(&mut self, place: &Place, entries: &[String]) {
        let separator = self.indent_before(place.span.start).map_or(", ".into(), |indent| format!(",\n{indent}"));
        self.replace(place, entries.join(&separator));
    }

    /// Adds entries at the end of a list, map or struct, laid out as its last one is. In an empty one, they get
    /// lines of their own if `spread`.
    pub fn append(&mut self, container: &Syntax, entries: &[String], spread: bool) {
        if entries.is_empty() {
            return;
        }
        let Range { start, end } = container.place.span;
        let lines =
            |indent: &str| entries.iter().map(|entry| format!("\n{indent}{},", indented(entry, indent))).collect();
        let Some(last) = spans_of_entries(container).pop() else {
            let outer = self.indent_of_line(start);
            return match container.form {
                Form::Word(_) => self.insert(end, format!("({})", entries.join(", "))),
                _ if !spread => self.insert(end - 1, entries.join(", ")),
                _ => {
                    let inside = start + self.text[start..end - 1].trim_end().len()..end - 1;
                    let lines: String = lines(&format!("{outer}    "));
                    self.changes.push((inside, format!("{lines}\n{outer}")));
                }
            };
        };
        let Some(indent) = self.indent_before(last.start) else {
            return self.insert(last.end, format!(", {}", entries.join(", ")));
        };
        let after = self.comma_after(last.end).unwrap_or_else(|| {
            self.insert(last.end, ",".into());
            last.end
        });
        let rest = self.rest_of_line(after);
        let is_clear = rest.trim().is_empty() || rest.trim_start().starts_with("//");
        self.insert(if is_clear { after + rest.len() } else { after }, lines(indent));
    }

    /// Takes out the entries with these indices, with their commas and any line that is left empty.
    pub fn remove(&mut self, container: &Syntax, is_removed: impl Fn(usize) -> bool) {
        let entries = spans_of_entries(container);
        let last_kept = (0..entries.len()).rfind(|&index| !is_removed(index));
        for (index, entry) in entries.iter().enumerate().filter(|(index, _)| is_removed(*index)) {
            let comma = self.comma_after(entry.end);
            let end = comma.unwrap_or(entry.end);
            let rest = self.rest_of_line(end);
            let span = match self.indent_before(entry.start) {
                Some(indent) if rest.trim().is_empty() => entry.start - indent.len() - 1..end + rest.len(),
                // At the end of a row, it is the comma before that goes.
                None if last_kept.is_some_and(|kept| kept < index)
                    && self.is_bare(entries[index - 1].end..entry.start) =>
                {
                    entries[index - 1].end..entry.end
                }
                _ => entry.start..end + rest.len() - rest.trim_start().len(),
            };
            self.changes.push((span, String::new()));
        }
    }

    pub fn finish(mut self) -> String {
        self.changes.sort_by_key(|(span, _)| span.start);
        let (mut text, mut done) = (String::new(), 0);
        for (span, with) in &self.changes {
            text += &self.text[done..span.start.max(done)];
            text += with;
            done = done.max(span.end);
        }
        text + &self.text[done..]
    }

    fn insert(&mut self, at: usize, text: String) {
        self.changes.push((at..at, text));
    }

    fn is_bare(&self, gap: Range<usize>) -> bool {
        self.text[gap].trim() == ","
    }

    /// Just past the comma that follows a value, over any comments.
    fn comma_after(&self, end: usize) -> Option<usize> {
        let rest = ron::Deserializer::from_str(&self.text[end..]).ok()?.remainder();
        rest.starts_with(',').then(|| self.text.len() - rest.len() + 1)
    }

    fn rest_of_line(&self, at: usize) -> &'a str {
        self.text[at..].split('\n').next().unwrap_or_default()
    }

    /// The indent, if nothing else is before `at` on its line.
    fn indent_before(&self, at: usize) -> Option<&'a str> {
        self.text[..at].rsplit_once('\n').map(|(_, before)| before).filter(|before| before.trim().is_empty())
    }

    fn indent_of_line(&self, at: usize) -> &'a str {
        let line = self.text[..at].rsplit('\n').next().unwrap_or_default();
        &line[..line.len() - line.trim_start().len()]
    }
}

/// A new, empty section is written `name: [\n]`, and its closing bracket lines up with it.
fn indented(entry: &str, indent: &str) -> String {
    entry.replace("[\n]", &format!("[\n{indent}]")).replace("{\n}", &format!("{{\n{indent}}}"))
}

fn spans_of_entries(container: &Syntax) -> Vec<Range<usize>> {
    match &container.form {
        Form::List(items) | Form::Tuple(_, items) => items.iter().map(|item| item.place.span.clone()).collect(),
        Form::Map(entries) => entries.iter().map(|(key, value)| key.place.span.start..value.place.span.end).collect(),
        Form::Struct(_, fields) => {
            fields.iter().map(|field| field.name.span.start..field.value.place.span.end).collect()
        }
        _ => Vec::new(),
    }
}

pub fn fields(syntax: &Syntax) -> &[Field] {
    if let Form::Struct(_, fields) = &syntax.form { fields } else { &[] }
}

pub fn field<'a>(syntax: &'a Syntax, name: &str) -> Option<&'a Syntax> {
    fields(syntax).iter().find(|field| field.is_called(name)).map(|field| &field.value)
}

/// Each entry of a map: its name, its key as written, and its value.
pub fn named(map: &Syntax) -> Vec<(&str, &Syntax, &Syntax)> {
    let entries = if let Form::Map(entries) = &map.form { &entries[..] } else { &[] };
    fn name(key: &Syntax) -> &str {
        if let Form::Text(name) | Form::Word(name) = &key.form { name } else { "" }
    }
    entries.iter().map(|(key, value)| (name(key), key, value)).collect()
}
