//! Small changes to RON text that leave its comments and layout alone.

use patch::{Field, Form, Place, Syntax};
use std::ops::Range;

/// Changes to one text, all given by where they are in it before any is made.
pub struct Splices<'a> {
    text: &'a str,
    changes: Vec<(Range<usize>, String)>,
}

/// An entry of a list or a map with its comments, and without its indent.
#[derive(Clone, Default)]
pub struct Entry {
    above: Vec<String>,
    /// A line break in a string starts no new line here, since an indent would change that string.
    body: Vec<String>,
    beside: String,
}

impl Entry {
    pub fn plain(line: String) -> Self {
        Self { body: vec![line], ..Self::default() }
    }

    pub fn comments(self) -> Self {
        Self { body: Vec::new(), ..self }
    }

    pub fn lines(&self) -> Vec<String> {
        let mut lines = [&self.above[..], &self.body].concat();
        match lines.last_mut().filter(|_| !self.body.is_empty()) {
            Some(last) => *last = format!("{last}, {}", self.beside).trim_end().into(),
            None => lines.extend(Some(self.beside.clone()).filter(|comment| !comment.is_empty())),
        }
        lines
    }
}

impl<'a> Splices<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, changes: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    pub fn replace(&mut self, place: &Place, with: impl Into<String>) {
        self.changes.extend(Some((place.span.clone(), with.into())).filter(|(_, with)| with != place.text()));
    }

    /// Changes the fields that a struct has, and adds the others.
    pub fn set_fields(&mut self, container: &Syntax, values: &[(&str, String)]) {
        let mut new = Vec::new();
        for (name, value) in values {
            match field(container, name) {
                Some(old) => self.replace(&old.place, value),
                None => new.push(format!("{name}: {value}")),
            }
        }
        self.append(container, &new, false);
    }

    pub fn remove_fields(&mut self, container: &Syntax, names: &[&str]) {
        let is_named = |field: &Field| names.iter().any(|name| field.is_called(name));
        self.remove(container, |index| fields(container).get(index).is_some_and(is_named));
    }

    /// Writes an entry once for each of the things that are to take the place of a `part` of it.
    pub fn repeat_entry(&mut self, container: &Syntax, index: usize, part: &Place, with: &[String]) {
        if let [only] = with {
            return self.replace(part, only);
        }
        let whole = spans_of_items(container).swap_remove(index);
        let (before, after) = (&self.text[whole.start..part.span.start], &self.text[part.span.end..whole.end]);
        let entries = Vec::from_iter(with.iter().map(|with| format!("{before}{with}{after}")));
        match is_lone(container) {
            true => self.replace(&container.place, format!("[{}]", entries.join(", "))),
            false => self.replace_with_several(&part.with(whole), &entries),
        }
    }

    /// The entries of a map or a list, or the lone item that stands for a list.
    pub fn entries(&self, container: &Syntax) -> Vec<Entry> {
        let (spans, mut strings) = (spans_of_items(container), Vec::new());
        strings_in(container, &mut strings);
        let is_in_string = |at: usize| {
            strings.get(strings.partition_point(|span| span.end <= at)).is_some_and(|span| span.contains(&at))
        };
        let entry = |(index, span): (usize, &Range<usize>)| {
            let indent = self.indent_of_line(span.start).chars().count();
            let outdented = |line: &str| {
                let spaces = line.char_indices().take_while(|(_, one)| one.is_whitespace()).take(indent).last();
                line[spaces.map_or(0, |(at, one)| at + one.len_utf8())..].to_owned()
            };
            let mut body: Vec<String> = Vec::new();
            for line in self.text[span.clone()].split('\n') {
                match body.last_mut().filter(|_| is_in_string(line.as_ptr().addr() - self.text.as_ptr().addr() - 1)) {
                    Some(last) => last.extend(["\n", line]),
                    None => body.push(outdented(line)),
                }
            }
            let [above, beside] = self.comments_of(container, &spans, index).map(|span| &self.text[span]);
            Entry { above: above.lines().map(outdented).collect(), body, beside: beside.trim().into() }
        };
        spans.iter().enumerate().map(entry).collect()
    }

    /// The lines of comment above an entry, and the comment that ends its line. Either may be empty.
    fn comments_of(&self, container: &Syntax, entries: &[Range<usize>], index: usize) -> [Range<usize>; 2] {
        let past = |entry: &Range<usize>| self.comma_after(entry.end).unwrap_or(entry.end);
        let (Range { start, .. }, end) = (entries[index].clone(), past(&entries[index]));
        let Some(indent) = self.indent_before(start).filter(|_| !is_lone(container)) else {
            return [start..start, end..end];
        };
        let line = start - indent.len();
        let gap = index.checked_sub(1).map_or(container.place.span.start, |before| past(&entries[before]));
        let below = (gap + self.rest_of_line(gap).len() + 1).min(line);
        let blank = self.text[below..line].split_inclusive('\n').take_while(|line| line.trim().is_empty());
        let spans = [below + blank.map(str::len).sum::<usize>()..line, end..end + self.rest_of_line(end).len()];
        let [above, beside] = spans.map(|span| Some(span).filter(|span| is_only_comment(&self.text[span.clone()])));
        [above.unwrap_or(line..line), beside.unwrap_or(end..end)]
    }

    /// Adds whole lines, which have their own commas, at the end of a list or a map.
    pub fn append_lines(&mut self, container: &Syntax, lines: &[String]) {
        let Range { start, end } = container.place.span;
        let (outer, last) = (self.indent_of_line(start), spans_of_entries(container).pop());
        let indent =
            last.as_ref().and_then(|last| self.indent_before(last.start)).map_or(format!("{outer}    "), Into::into);
        if let Some(last) = last.filter(|last| self.comma_after(last.end).is_none()) {
            self.insert(last.end, ",".into());
        }
        let line = |line: &String| if line.is_empty() { "\n".into() } else { format!("\n{indent}{line}") };
        let close = self.indent_before(end - 1).unwrap_or(outer);
        let inside = start + self.text[start..end - 1].trim_end().len()..end - 1;
        self.changes.push((inside, format!("{}\n{close}", String::from_iter(lines.iter().map(line)))));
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
        self.remove_with_comments(container, is_removed, |_| false);
    }

    /// As [`remove`](Self::remove), for a list that may be written as its only item.
    pub fn remove_items(&mut self, list: &Syntax, is_removed: impl Fn(usize) -> bool) {
        if !is_lone(list) {
            self.remove(list, is_removed);
        } else if is_removed(0) {
            self.replace(&list.place, "[]");
        }
    }

    pub fn remove_with_comments(
        &mut self,
        container: &Syntax,
        is_removed: impl Fn(usize) -> bool,
        takes_comments: impl Fn(usize) -> bool,
    ) {
        let entries = spans_of_entries(container);
        let last_kept = (0..entries.len()).rfind(|&index| !is_removed(index));
        let gap = |index: usize| entries[index - 1].end..entries[index].start;
        // Neighbours in a row go as one.
        let removed = Vec::from_iter((0..entries.len()).filter(|&index| is_removed(index)));
        let are_in_a_row =
            |&a: &usize, &b: &usize| b == a + 1 && self.is_bare(gap(b)) && !self.text[gap(b)].contains('\n');
        for run in Vec::from_iter(removed.chunk_by(are_in_a_row)) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let whole = entries[first].start..entries[last].end;
            let mut end = self.comma_after(whole.end).unwrap_or(whole.end);
            if takes_comments(first) {
                let [above, beside] = self.comments_of(container, &entries, first);
                self.changes.extend((!above.is_empty()).then(|| (above.start - 1..above.end - 1, String::new())));
                end = end.max(beside.end);
            }
            let rest = self.rest_of_line(end);
            let ends_row = last_kept.is_some_and(|kept| kept < first) || rest.trim().is_empty();
            let span = match self.indent_before(whole.start) {
                Some(indent) if rest.trim().is_empty() => whole.start - indent.len() - 1..end + rest.len(),
                // At the end of a row, it is the comma before that goes.
                None if ends_row && first > 0 && !is_removed(first - 1) && self.is_bare(gap(first)) => {
                    gap(first).start..whole.end
                }
                _ => whole.start..end + rest.len() - rest.trim_start().len(),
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
        let code = self.text[..at].trim_end_matches(|one: char| one.is_whitespace() && one != '\n');
        code.ends_with('\n').then(|| &self.text[code.len()..at])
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

/// A list, as text, without some items and perhaps with one more.
pub fn relisted(list: Option<&Syntax>, is_removed: impl Fn(usize) -> bool, added: Option<&str>) -> String {
    let alone = |text: String| {
        let place = Place { span: 0..text.len(), source: patch::Source { text, ..Default::default() }.into() };
        Syntax::parse(&place).ok()
    };
    let edited = |list: Syntax, edit: &dyn Fn(&mut Splices, &Syntax)| {
        let mut splices = Splices::new(&list.place.source.text);
        edit(&mut splices, &list);
        alone(splices.finish())
    };
    let text = list.map_or("[]".into(), |list| {
        if is_lone(list) { format!("[{}]", list.place.text()) } else { list.place.text().into() }
    });
    let added = Vec::from_iter(added.map(String::from));
    let list = alone(text).and_then(|list| edited(list, &|splices, list| splices.remove(list, &is_removed)));
    let list = list.and_then(|list| edited(list, &|splices, list| splices.append(list, &added, false)));
    list.map(|list| list.place.text().into()).unwrap_or_default()
}

fn is_lone(list: &Syntax) -> bool {
    !matches!(list.form, Form::List(_) | Form::Map(_))
}

fn is_only_comment(text: &str) -> bool {
    ron::Deserializer::from_str(&format!("{text}\n.")).is_ok_and(|ron| ron.remainder() == ".")
}

/// In the order of the text.
fn strings_in(syntax: &Syntax, found: &mut Vec<Range<usize>>) {
    match &syntax.form {
        Form::Text(_) => found.push(syntax.place.span.clone()),
        Form::List(items) | Form::Tuple(_, items) => items.iter().for_each(|item| strings_in(item, found)),
        Form::Map(entries) => {
            entries.iter().flat_map(|(key, value)| [key, value]).for_each(|part| strings_in(part, found))
        }
        _ => fields(syntax).iter().for_each(|field| strings_in(&field.value, found)),
    }
}

fn spans_of_items(list: &Syntax) -> Vec<Range<usize>> {
    if is_lone(list) { vec![list.place.span.clone()] } else { spans_of_entries(list) }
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
