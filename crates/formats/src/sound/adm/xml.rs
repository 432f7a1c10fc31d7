//! Walks through XML element by element, and keeps none of it.

use super::MOST_DEPTH;
use super::values::quoted;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};
use std::borrow::Cow;

/// Of a name, a number or an identifier.
const MOST_VALUE_BYTES: usize = 4096;
const MOST_ELEMENTS: usize = 10_000_000;

pub(super) struct Xml<'a> {
    bytes: &'a [u8],
    reader: Reader<&'a [u8]>,
    depth: usize,
    elements: usize,
}

/// The start of an element.
pub(super) struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    /// Without its namespace.
    pub fn name(&self) -> &[u8] {
        self.0.local_name().into_inner()
    }

    pub fn get(&self, name: &str) -> Result<Option<Cow<'_, str>>, String> {
        match self.0.try_get_attribute(name).map_err(|error| error.to_string())? {
            None => Ok(None),
            Some(found) if found.value.len() > MOST_VALUE_BYTES => Err(too_long(name)),
            // Some programs write names in their system's own code page.
            Some(found) if str::from_utf8(&found.value).is_err() => {
                Ok(Some(String::from_utf8_lossy(&found.value).into_owned().into()))
            }
            Some(found) => found.normalized_value(XmlVersion::Implicit1_0).map(Some).map_err(|error| error.to_string()),
        }
    }

    /// An attribute as `read` makes it.
    pub fn read<T>(&self, name: &str, read: impl Fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
        self.get(name)?.map(|text| read(&text).map_err(|cause| format!("{name}: {cause}"))).transpose()
    }
}

impl<'a> Xml<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut reader = Reader::from_reader(bytes);
        reader.config_mut().expand_empty_elements = true;
        Self { bytes, reader, depth: 0, elements: 0 }
    }

    /// How far it has come, counted from 1.
    pub fn line(&self) -> usize {
        let passed = self.bytes.iter().take(self.reader.buffer_position() as usize);
        1 + passed.filter(|&&byte| byte == b'\n').count()
    }

    /// Gives each element within the present one to `visit`, and skips whatever of it that leaves unread.
    pub fn children(&mut self, mut visit: impl FnMut(&mut Self, Tag) -> Result<(), String>) -> Result<(), String> {
        let depth = self.depth;
        loop {
            match self.next()? {
                Event::Start(start) if self.depth == depth + 1 => visit(self, Tag(start))?,
                Event::End(_) if self.depth < depth => return Ok(()),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    /// The text of the present element, as `read` makes it.
    pub fn read<T>(&mut self, tag: &Tag, read: impl Fn(&str) -> Result<T, String>) -> Result<T, String> {
        let (depth, mut text) = (self.depth, Cow::Borrowed(&[][..]));
        let name = || String::from_utf8_lossy(tag.name());
        while self.depth >= depth {
            let piece = match self.next()? {
                Event::Text(piece) => piece.into_inner(),
                Event::CData(piece) => piece.into_inner(),
                Event::GeneralRef(entity) => {
                    let entity = format!("&{};", String::from_utf8_lossy(&entity[..entity.len().min(40)]));
                    let known = escape::unescape(&entity).map_err(|_| format!("{} is not defined", quoted(&entity)))?;
                    known.into_owned().into_bytes().into()
                }
                _ => continue,
            };
            match text.len() {
                length if length + piece.len() > MOST_VALUE_BYTES => return Err(too_long(&name())),
                0 => text = piece,
                _ => text.to_mut().extend_from_slice(&piece),
            }
        }
        read(String::from_utf8_lossy(&text).trim()).map_err(|cause| format!("{}: {cause}", name()))
    }

    fn next(&mut self) -> Result<Event<'a>, String> {
        let event =
            self.reader.read_event().map_err(|error| error.to_string().chars().take(200).collect::<String>())?;
        match &event {
            Event::Start(_) if self.depth == MOST_DEPTH => {
                return Err(format!("elements are nested more than {MOST_DEPTH} deep"));
            }
            Event::Start(_) if self.elements == MOST_ELEMENTS => {
                return Err(format!("there are more than {MOST_ELEMENTS} elements"));
            }
            Event::Start(_) => (self.depth, self.elements) = (self.depth + 1, self.elements + 1),
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => return Err("the XML ends inside an element".into()),
            Event::DocType(text) if text.contains(&b'[') => {
                return Err("its DOCTYPE has definitions of its own, such as entities, which ADM does not use".into());
            }
            _ => {}
        }
        Ok(event)
    }
}

fn too_long(name: &str) -> String {
    format!("{name} is longer than {MOST_VALUE_BYTES} bytes")
}
