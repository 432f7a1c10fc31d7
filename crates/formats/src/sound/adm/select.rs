//! Follows the references from a programme down to its tracks, choosing as ITU-R BS.2127 does.

use super::chna::Row;
use super::document::{Channel, Document, Group, Kind, Link, MOST_ENTRIES};
use super::{MOST_DEPTH, MOST_GAIN, Part, Programme, Timeline, Unrendered, Use, common};
use crate::sound::MOST_CHANNELS;
use dsp::ambisonics::{Convention, channel_count};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// An object names this in place of a track that would hold only silence.
const SILENT: &str = "ATU_00000000";
/// A definition can be reached by many ways, and counts for each.
const MOST_STEPS: usize = 5 * MOST_ENTRIES;

/// What a channel takes from the packs that it is in.
#[derive(Clone, Copy, Default)]
struct Packing {
    metres: Option<f64>,
    convention: Option<Convention>,
}

type Packings<'a> = BTreeMap<&'a str, Packing>;

struct Walk<'a> {
    document: &'a Document,
    rows: BTreeMap<&'a str, &'a Row>,
    /// The stream of each track format, which either of the two may state.
    streams: BTreeMap<&'a str, &'a str>,
    alternatives: BTreeSet<&'a str>,
    /// The objects and packs that lead to the present one.
    path: Vec<&'a str>,
    steps: usize,
    parts: Vec<Part>,
    unrendered: Unrendered,
}

/// The programme with the lowest identifier; or with none, every object; or with none of those, every track.
pub(super) fn programme(document: &Document, rows: &[Row]) -> Result<Programme, String> {
    let by_streams = links(&document.streams, Link::Track).map(|(stream, track)| (track, stream));
    let mut walk = Walk {
        document,
        rows: rows.iter().map(|row| (&*row.uid, row)).collect(),
        streams: by_streams.chain(links(&document.tracks, Link::Stream)).collect(),
        alternatives: links(&document.objects, Link::Alternative).filter(|(a, b)| a != b).map(|link| link.1).collect(),
        path: Vec::new(),
        steps: 0,
        parts: Vec::new(),
        unrendered: document.unrendered.clone(),
    };
    let first = document.programmes.first_key_value();
    if let Some((id, programme)) = first {
        walk.unrendered.extend((document.programmes.len() > 1).then_some("other programmes"));
        walk.unrendered.extend(&programme.unrendered);
        for content_id in programme.all(Link::Content) {
            let content = walk.reach(&document.contents, id, content_id)?;
            content.all(Link::Object).try_for_each(|object| walk.object(content_id, object, 1.0))?;
        }
    } else if let Some(any) = document.objects.keys().next() {
        let inner = BTreeSet::from_iter(links(&document.objects, Link::Object).map(|link| link.1));
        let mut outer = Vec::from_iter(document.objects.keys().filter(|id| !inner.contains(id.as_str())));
        // If each is inside another, there is a circle to report.
        if outer.is_empty() {
            outer.push(any);
        }
        outer.into_iter().try_for_each(|id| walk.object(id, id, 1.0))?;
    } else {
        for row in rows {
            let mut packings = Packings::new();
            if document.packs.contains_key(&row.pack) {
                walk.pack(&row.uid, &row.pack, Packing::default(), &mut packings)?;
            }
            walk.track(row, &Group::default(), 1.0, &packings)?;
        }
    }
    let name = first.map(|(_, programme)| programme.name.clone());
    Ok(Programme::new(name, walk.parts, walk.unrendered))
}

/// Each reference of a kind, with the identifier of the definition that makes it.
fn links(table: &BTreeMap<String, Group>, link: Link) -> impl Iterator<Item = (&str, &str)> {
    table.iter().flat_map(move |(id, group)| group.all(link).map(move |other| (id.as_str(), other)))
}

impl<'a> Walk<'a> {
    fn reach(&mut self, table: &'a BTreeMap<String, Group>, from: &str, id: &str) -> Result<&'a Group, String> {
        let group = table.get(id).ok_or_else(|| undefined(from, id))?;
        self.steps += 1 + group.reference_count();
        self.unrendered.extend(&group.unrendered);
        match () {
            () if self.path.contains(&id) => Err(format!("{id} contains itself, by way of {from}")),
            () if self.path.len() == MOST_DEPTH => Err(format!("{id} is nested more than {MOST_DEPTH} deep")),
            () if self.steps > MOST_STEPS => Err(format!("at {id}, the references branch more than {MOST_STEPS} ways")),
            () => Ok(group),
        }
    }

    fn object(&mut self, from: &str, id: &'a str, outer_gain: f64) -> Result<(), String> {
        if self.alternatives.contains(id) {
            self.unrendered.insert("complementary objects");
            return Ok(());
        }
        let object = self.reach(&self.document.objects, from, id)?;
        let gain = if object.is_muted { 0.0 } else { outer_gain * object.gain.unwrap_or(1.0) };
        self.path.push(id);
        let mut packings = Packings::new();
        object.all(Link::Pack).try_for_each(|pack| self.pack(id, pack, Packing::default(), &mut packings))?;
        for uid in object.all(Link::Uid).filter(|&uid| uid != SILENT) {
            let row = self.rows.get(uid).ok_or_else(|| format!("{id} refers to {uid}, which the chna chunk lacks"))?;
            self.track(row, object, gain, &packings)?;
        }
        object.all(Link::Object).try_for_each(|inner| self.object(id, inner, gain))?;
        self.path.pop();
        Ok(())
    }

    fn pack(&mut self, from: &str, id: &'a str, outer: Packing, packings: &mut Packings<'a>) -> Result<(), String> {
        self.unrendered.extend((Kind::of_id(id) == Some(Kind::Matrix)).then_some("Matrix"));
        // A common pack says nothing that its channels do not.
        if common::is_common(id) && !self.document.packs.contains_key(id) {
            return Ok(());
        }
        let pack = self.reach(&self.document.packs, from, id)?;
        let packing =
            Packing { metres: pack.metres.or(outer.metres), convention: pack.convention.or(outer.convention) };
        packings.extend(pack.all(Link::Channel).map(|channel| (channel, packing)));
        self.path.push(id);
        pack.all(Link::Pack).try_for_each(|inner| self.pack(id, inner, packing, packings))?;
        self.path.pop();
        Ok(())
    }

    fn track(&mut self, row: &'a Row, object: &Group, gain: f64, packings: &Packings) -> Result<(), String> {
        let (id, channel) = self.channel(row)?;
        let packing = packings.get(&*id).copied().unwrap_or_default();
        self.unrendered.extend(&channel.unrendered);
        let role = match (channel.kind, channel.acn) {
            (Kind::Objects, _) => Use::Object,
            (Kind::Speakers, _) if channel.is_lfe => Use::Subwoofer,
            (Kind::Speakers, _) => Use::Speaker,
            (Kind::Harmonics, Some(acn)) => match channel.convention.or(packing.convention) {
                Some(Convention::FuMa) if acn >= channel_count(3) => return Err(format!("{id}: FuMa ends at order 3")),
                convention => Use::Harmonic(acn, convention.unwrap_or(Convention::AmbiX)),
            },
            (Kind::Binaural, _) => match channel.name.to_ascii_lowercase() {
                name if name.starts_with("left") => Use::Ear(0),
                name if name.starts_with("right") => Use::Ear(1),
                _ => return Err(format!("{id}: a binaural channel is named leftEar or rightEar")),
            },
            (Kind::Matrix | Kind::Harmonics, _) => {
                self.unrendered.insert("Matrix");
                return Ok(());
            }
        };
        if self.parts.len() == MOST_CHANNELS {
            return Err(format!("at {id}, the programme has more than {MOST_CHANNELS} channels"));
        }
        if gain.abs() > 1.0 && gain.abs() * channel.loudest > MOST_GAIN {
            return Err(format!("{id}: with the gain of its object, it is raised more than {MOST_GAIN} times"));
        }
        let name = match (&*object.name, &*channel.name) {
            ("", "") => format!("track {}", row.track + 1),
            (name, "") | ("", name) => name.into(),
            (name, _) if object.all(Link::Uid).nth(1).is_none() => name.into(),
            (object, channel) => format!("{object} {channel}"),
        };
        let start_s = object.start_s.unwrap_or(0.0);
        let (end_s, metres) = (start_s + object.duration_s.unwrap_or(f64::INFINITY), packing.metres.unwrap_or(1.0));
        let timeline = Timeline { blocks: channel.blocks.clone(), start_s, end_s, gain, metres };
        self.parts.push(Part { name, track: row.track, role, timeline });
        Ok(())
    }

    /// A track names its channel, or a track format whose stream does.
    fn channel(&self, row: &'a Row) -> Result<(String, Cow<'a, Channel>), String> {
        let Document { uids, streams, channels, .. } = self.document;
        let in_xml = || uids.get(&row.uid).and_then(|uid| uid.all(Link::Channel).chain(uid.all(Link::Track)).next());
        let format = if row.format.is_empty() { in_xml().unwrap_or_default() } else { &row.format };
        let stream = self.streams.get(format).copied();
        let named = stream.and_then(|id| streams.get(id)?.all(Link::Channel).next()).or(stream).unwrap_or(format);
        let id = format!("AC_{}", named.get(3..11).unwrap_or_default());
        let own = channels.get(&id).filter(|_| named.starts_with("AC_") || common::is_common(named));
        match own.map(Cow::Borrowed).or_else(|| common::channel(&id).map(Cow::Owned)) {
            Some(channel) => Ok((id, channel)),
            None if named.is_empty() => Err(format!("track {} has no format", row.track + 1)),
            None => Err(undefined(&format!("track {}", row.track + 1), named)),
        }
    }
}

fn undefined(from: &str, id: &str) -> String {
    format!("{from} refers to {id}, which is not defined")
}
