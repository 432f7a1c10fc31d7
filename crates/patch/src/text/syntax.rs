//! RON text as a tree in which every value knows its place.
//!
//! ron does the reading. It hands over each nested value as a raw slice of the text, which gives the spans.

use crate::{Diagnostic, Place};
use ron::value::RawValue;
use serde::de::{self, Deserializer as _, Visitor};
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub struct Syntax {
    pub place: Place,
    pub form: Form,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Number(f64),
    Text(String),
    /// A bare name, such as `true` or `Nearest`.
    Word(String),
    List(Vec<Syntax>),
    Map(Vec<(Syntax, Syntax)>),
    /// `Aed(30, 0, 1)`, or with an empty name `(40, 80)`.
    Tuple(String, Vec<Syntax>),
    /// `Gain(db: 0)`, and also `Gain()`.
    Struct(String, Vec<Field>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: Place,
    pub value: Syntax,
}

impl Field {
    pub fn is_called(&self, name: &str) -> bool {
        self.name.text().eq_ignore_ascii_case(name)
    }
}

impl Syntax {
    /// Reads the one value that is written at `place`.
    pub fn parse(place: &Place) -> Result<Self, Diagnostic> {
        Self::parse_copy(place, place.text())
    }

    /// Reads `text`, which is that of `place` with parts blanked out.
    pub(super) fn parse_copy(place: &Place, text: &str) -> Result<Self, Diagnostic> {
        // ron refuses a comment that the end of the text closes.
        let text = format!("{text}\n");
        let reader = Reader { text: &text, whole: place };
        let mut ron = ron::Deserializer::from_str(&text).map_err(|error| reader.explain(&text, &error))?;
        let raw: Result<&RawValue, _> = de::Deserialize::deserialize(&mut ron).and_then(|raw| ron.end().map(|()| raw));
        let raw = raw.map_err(|error| reader.explain(&text, &ron.span_error(error)))?;
        reader.value(raw)
    }

    /// What this is, for "expected a number, found ..".
    pub fn describe(&self) -> String {
        match &self.form {
            Form::Number(_) => "a number".into(),
            Form::Text(_) => "text in quotes".into(),
            Form::Word(word) => format!("`{word}`"),
            Form::List(_) => "a list".into(),
            Form::Map(_) => "a map".into(),
            Form::Tuple(name, _) | Form::Struct(name, _) => format!("`{name}(..)`"),
        }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        self.place.error(format!("expected {what}, found {}", self.describe()))
    }

    /// Where a byte of this text is written, unless escapes have shifted it.
    pub fn place_in_text(&self, offset: usize) -> Option<Place> {
        let Form::Text(text) = &self.form else { return None };
        let start = self.place.span.start + self.place.text().rfind(text.as_str())? + text.floor_char_boundary(offset);
        Some(self.place.with(start..start))
    }

    /// The entries of `{"name": value, ..}`.
    pub fn as_fields(&self) -> Result<Vec<Field>, Diagnostic> {
        let Form::Map(entries) = &self.form else { return Err(self.expected("`{ \"name\": .., }`")) };
        let mut seen = std::collections::HashSet::new();
        let field = |(key, value): &(Self, Self)| {
            let name = match (&key.form, key.place_in_text(0)) {
                (Form::Word(_), _) => key.place.clone(),
                (Form::Text(text), Some(start)) => start.with(start.span.start..start.span.start + text.len()),
                _ => return Err(key.expected("a name in quotes")),
            };
            if !seen.insert(name.text().to_owned()) {
                return Err(name.error(format!("`{}` is given twice", name.text())));
            }
            Ok(Field { name, value: value.clone() })
        };
        entries.iter().map(field).collect()
    }

    /// `(40, 80)`
    pub fn as_pair(&self) -> Option<[f32; 2]> {
        let Form::Tuple(_, pair) = &self.form else { return None };
        let [Self { form: Form::Number(x), .. }, Self { form: Form::Number(y), .. }] = pair[..] else { return None };
        Some([x as f32, y as f32])
    }

    /// The items of a list. A one-item list may be written as the item.
    pub fn items(&self) -> &[Self] {
        match &self.form {
            Form::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

struct Reader<'a> {
    text: &'a str,
    whole: &'a Place,
}

impl<'a> Reader<'a> {
    fn place(&self, part: &str) -> Place {
        let start = self.whole.span.start + (part.as_ptr().addr() - self.text.as_ptr().addr());
        let limit = self.whole.span.end;
        self.whole.with(start.min(limit)..(start + part.len()).min(limit))
    }

    fn value(&self, raw: &'a RawValue) -> Result<Syntax, Diagnostic> {
        let text = raw.trim().get_ron();
        let place = self.place(text);
        let name_length = text.find(|c: char| !(c.is_alphanumeric() || c == '_')).unwrap_or(text.len());
        let (name, rest) = text.split_at(name_length);
        let form = if text.starts_with('"') || (name == "r" && rest.starts_with(['"', '#'])) {
            Form::Text(ron::from_str(text).map_err(|error| self.explain(text, &error))?)
        } else if text.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) {
            Form::Number(ron::from_str(text).map_err(|_| place.error("this is not a decimal number"))?)
        } else if rest.is_empty() {
            Form::Word(name.to_owned())
        } else {
            self.container(name, rest)?
        };
        Ok(Syntax { place, form })
    }

    fn container(&self, name: &str, brackets: &'a str) -> Result<Form, Diagnostic> {
        let mut ron = ron::Deserializer::from_str(brackets).map_err(|error| self.explain(brackets, &error))?;
        let parts = ron.deserialize_any(PartsVisitor { raw_keys: brackets.starts_with('{') });
        let values = |raws: Vec<&'a RawValue>| raws.into_iter().map(|raw| self.value(raw)).collect::<Result<_, _>>();
        Ok(match parts.map_err(|error| self.explain(brackets, &ron.span_error(error)))? {
            Parts::Items(items) if brackets.starts_with('[') => Form::List(values(items)?),
            Parts::Items(items) if items.is_empty() => Form::Struct(name.to_owned(), Vec::new()),
            Parts::Items(items) => Form::Tuple(name.to_owned(), values(items)?),
            Parts::Entries(entries) => {
                let entry = |(key, value)| Ok((self.value(key)?, self.value(value)?));
                Form::Map(entries.into_iter().map(entry).collect::<Result<_, _>>()?)
            }
            Parts::Fields(fields) => {
                let field = |(name, value)| Ok(Field { name: self.place(name), value: self.value(value)? });
                Form::Struct(name.to_owned(), fields.into_iter().map(field).collect::<Result<_, _>>()?)
            }
        })
    }

    fn explain(&self, part: &str, error: &ron::error::SpannedError) -> Diagnostic {
        let line: usize = part.split_inclusive('\n').take(error.span.end.line - 1).map(str::len).sum();
        let column: usize = part[line..].chars().take(error.span.end.col - 1).map(char::len_utf8).sum();
        super::syntax_error::explain(&self.place(&part[line + column..][..0]), &error.code)
    }
}

enum Parts<'a> {
    Items(Vec<&'a RawValue>),
    Entries(Vec<(&'a RawValue, &'a RawValue)>),
    Fields(Vec<(&'a str, &'a RawValue)>),
}

struct PartsVisitor {
    raw_keys: bool,
}

impl<'a> Visitor<'a> for PartsVisitor {
    type Value = Parts<'a>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, text in double quotes, a name or brackets")
    }

    fn visit_unit<E>(self) -> Result<Parts<'a>, E> {
        Ok(Parts::Items(Vec::new()))
    }

    fn visit_seq<A: de::SeqAccess<'a>>(self, mut items: A) -> Result<Parts<'a>, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Parts::Items)
    }

    fn visit_map<A: de::MapAccess<'a>>(self, mut map: A) -> Result<Parts<'a>, A::Error> {
        if self.raw_keys {
            std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Parts::Entries)
        } else {
            std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Parts::Fields)
        }
    }
}
