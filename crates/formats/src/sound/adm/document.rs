//! The definitions in a file's XML, each under its identifier.

use super::Unrendered;
use super::block::{Block, convention, note_unrendered};
use super::values::{flag, gain, id, name, number, quoted, seconds};
use super::xml::{Tag, Xml};
use dsp::ambisonics::Convention;
use std::collections::BTreeMap;
use std::sync::Arc;

const MOST_BLOCKS: usize = 1_000_000;
/// Of definitions and references to them, together.
pub(super) const MOST_ENTRIES: usize = 200_000;
/// A channel that is cut off no higher than this is for a subwoofer.
const LFE_HZ: f64 = 200.0;

#[derive(Default)]
pub(super) struct Document {
    pub programmes: BTreeMap<String, Group>,
    pub contents: BTreeMap<String, Group>,
    pub objects: BTreeMap<String, Group>,
    pub packs: BTreeMap<String, Group>,
    pub streams: BTreeMap<String, Group>,
    pub tracks: BTreeMap<String, Group>,
    pub uids: BTreeMap<String, Group>,
    pub channels: BTreeMap<String, Channel>,
    pub unrendered: Unrendered,
    entries: usize,
    blocks: usize,
}

/// Any definition that refers to others.
#[derive(Default)]
pub(super) struct Group {
    pub name: String,
    references: Vec<(Link, String)>,
    pub start_s: Option<f64>,
    pub duration_s: Option<f64>,
    pub gain: Option<f64>,
    pub is_muted: bool,
    pub metres: Option<f64>,
    pub convention: Option<Convention>,
    pub unrendered: Unrendered,
}

/// What a reference leads to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Link {
    Content,
    Object,
    /// An object that a listener may choose in this one's place.
    Alternative,
    Pack,
    Channel,
    Stream,
    Track,
    Uid,
}

#[derive(Clone)]
pub(super) struct Channel {
    pub kind: Kind,
    pub name: String,
    pub blocks: Arc<[Block]>,
    /// The largest gain of any block.
    pub loudest: f64,
    pub is_lfe: bool,
    pub acn: Option<usize>,
    pub convention: Option<Convention>,
    pub unrendered: Unrendered,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Speakers,
    Matrix,
    Objects,
    Harmonics,
    Binaural,
}

impl Kind {
    const ALL: [(Self, &str, &str); 5] = [
        (Self::Speakers, "0001", "DirectSpeakers"),
        (Self::Matrix, "0002", "Matrix"),
        (Self::Objects, "0003", "Objects"),
        (Self::Harmonics, "0004", "HOA"),
        (Self::Binaural, "0005", "Binaural"),
    ];

    fn named(word: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|&(_, label, name)| word == label || word == name).map(|known| known.0)
    }

    pub fn of_id(id: &str) -> Option<Self> {
        Self::named(id.get(3..7)?)
    }
}

impl Channel {
    pub fn new(kind: Kind, name: String) -> Self {
        let (blocks, unrendered) = Default::default();
        Self { kind, name, blocks, loudest: 1.0, is_lfe: false, acn: None, convention: None, unrendered }
    }
}

impl Group {
    pub fn all(&self, link: Link) -> impl Iterator<Item = &str> {
        self.references.iter().filter(move |reference| reference.0 == link).map(|reference| &*reference.1)
    }

    pub fn reference_count(&self) -> usize {
        self.references.len()
    }
}

impl Document {
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let wide = encoding_rs::Encoding::for_bom(bytes).filter(|found| found.0 != encoding_rs::UTF_8);
        let decoded = wide.map(|(encoding, _)| encoding.decode(bytes).0);
        let bytes = decoded.as_deref().map_or(bytes, str::as_bytes);
        let start = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes).trim_ascii_start();
        // Writers keep room for it with zeros.
        if !start.starts_with(b"<") && start.iter().any(|&byte| byte != 0) {
            return Err("the axml chunk does not hold XML".into());
        }
        let (mut document, mut xml) = (Self::default(), Xml::new(bytes));
        document.search(&mut xml).map_err(|cause| format!("line {} of its XML: {cause}", xml.line()))?;
        Ok(document)
    }

    /// Each edition of the standard wraps the definitions in elements of its own.
    fn search(&mut self, xml: &mut Xml) -> Result<(), String> {
        xml.children(|xml, tag| {
            let table: fn(&mut Self) -> &mut BTreeMap<String, Group> = match tag.name() {
                b"audioProgramme" => |all| &mut all.programmes,
                b"audioContent" => |all| &mut all.contents,
                b"audioObject" => |all| &mut all.objects,
                b"audioPackFormat" => |all| &mut all.packs,
                b"audioStreamFormat" => |all| &mut all.streams,
                b"audioTrackFormat" => |all| &mut all.tracks,
                b"audioTrackUID" => |all| &mut all.uids,
                b"audioChannelFormat" => {
                    let (id, name) = self.introduce(&tag)?;
                    let channel = self.channel(xml, &tag, &id, name).map_err(|cause| format!("{id}: {cause}"))?;
                    return define(&mut self.channels, id, channel);
                }
                _ => return self.search(xml),
            };
            let (id, name) = self.introduce(&tag)?;
            let group = self.group(xml, &tag, name).map_err(|cause| format!("{id}: {cause}"))?;
            define(table(self), id, group)
        })
    }

    /// A definition's identifier and its name.
    fn introduce(&mut self, tag: &Tag) -> Result<(String, String), String> {
        self.count_entry()?;
        let element = String::from_utf8_lossy(tag.name());
        let key = if element == "audioTrackUID" { "UID".into() } else { format!("{element}ID") };
        let found = tag.get(&key)?.ok_or_else(|| format!("an {element} has no {key}"))?;
        Ok((id(&found), name(&tag.get(&format!("{element}Name"))?.unwrap_or_default())))
    }

    fn count_entry(&mut self) -> Result<(), String> {
        self.entries += 1;
        match self.entries {
            ..=MOST_ENTRIES => Ok(()),
            _ => Err(format!("there are more than {MOST_ENTRIES} definitions and references")),
        }
    }

    fn group(&mut self, xml: &mut Xml, tag: &Tag, name: String) -> Result<Group, String> {
        let mut group = Group { name, ..Group::default() };
        if tag.name() == b"audioObject" {
            (group.start_s, group.duration_s) = (tag.read("start", seconds)?, tag.read("duration", seconds)?);
        }
        xml.children(|xml, tag| {
            let link = match tag.name() {
                b"audioContentIDRef" => Link::Content,
                b"audioObjectIDRef" => Link::Object,
                b"audioComplementaryObjectIDRef" => Link::Alternative,
                b"audioPackFormatIDRef" => Link::Pack,
                b"audioChannelFormatIDRef" => Link::Channel,
                b"audioStreamFormatIDRef" => Link::Stream,
                b"audioTrackFormatIDRef" => Link::Track,
                b"audioTrackUIDRef" => Link::Uid,
                _ => return read_property(xml, &tag, &mut group),
            };
            group.references.push((link, xml.read(&tag, |text| Ok(id(text)))?));
            self.count_entry()
        })?;
        Ok(group)
    }

    fn channel(&mut self, xml: &mut Xml, tag: &Tag, id: &str, name: String) -> Result<Channel, String> {
        let kind = match tag.get("typeDefinition")?.or(tag.get("typeLabel")?) {
            Some(word) => Kind::named(&word).ok_or_else(|| format!("{} is not a type of channel", quoted(&word)))?,
            None => Kind::of_id(id).ok_or("it has no type")?,
        };
        let (mut channel, mut blocks) = (Channel::new(kind, name), Vec::new());
        xml.children(|xml, tag| {
            if tag.name().starts_with(b"audioBlockFormat") {
                self.blocks += 1;
                if self.blocks > MOST_BLOCKS {
                    return Err(format!("the file has more than {MOST_BLOCKS} blocks"));
                }
                let block = Block::read(xml, &tag, &mut channel);
                let added = block.and_then(|block| block.follow(&mut blocks, &mut channel.unrendered));
                added.map_err(|cause| format!("block {}: {cause}", blocks.len() + 1))?;
            } else if tag.name() == b"frequency" {
                let is_low_pass = tag.get("typeDefinition")?.as_deref() == Some("lowPass");
                let is_lfe = xml.read(&tag, number(0.0..=1e6))? <= LFE_HZ && is_low_pass;
                channel.is_lfe |= is_lfe;
                channel.unrendered.extend((!is_lfe).then_some("frequency"));
            }
            Ok(())
        })?;
        if blocks.is_empty() && matches!(kind, Kind::Binaural | Kind::Matrix) {
            blocks.push(Block::default());
        }
        if blocks.is_empty() {
            return Err("it has no audioBlockFormat".into());
        }
        let loudest = blocks.iter().map(|block| block.gain.abs()).fold(0.0, f64::max);
        Ok(Channel { blocks: blocks.into(), loudest, ..channel })
    }
}

fn read_property(xml: &mut Xml, tag: &Tag, group: &mut Group) -> Result<(), String> {
    match tag.name() {
        b"gain" => group.gain = Some(gain(xml, tag)?),
        b"mute" => group.is_muted = xml.read(tag, flag)?,
        // One below zero says that it is not known.
        b"absoluteDistance" => group.metres = Some(xml.read(tag, number(-1e6..=1e6))?).filter(|&metres| metres > 0.0),
        b"normalization" => group.convention = Some(xml.read(tag, convention)?),
        _ => note_unrendered(xml, tag, &mut group.unrendered)?,
    }
    Ok(())
}

fn define<T>(table: &mut BTreeMap<String, T>, id: String, definition: T) -> Result<(), String> {
    if table.contains_key(&id) {
        return Err(format!("{id} is defined twice"));
    }
    table.insert(id, definition);
    Ok(())
}
