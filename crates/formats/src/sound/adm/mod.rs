//! The Audio Definition Model (ITU-R BS.2076), as BW64 holds it.
//!
//! The chunk [`chna`] names each track. The [`document`] in the chunk `axml` says what those names mean, unless they
//! are [`common`] definitions. From the two, [`select`] makes the [`Programme`] that is played.

mod block;
mod cartesian;
mod chna;
mod common;
mod document;
mod programme;
mod select;
mod timeline;
mod values;
mod xml;

pub use programme::{Part, Programme, Use};
pub use timeline::{Spot, Timeline};

use super::Spec;
use super::chunks::Chunks;
use super::labels::{Content, Label, find};
use document::Document;
use std::collections::BTreeSet;
use std::io::Read;
use std::sync::Arc;

const MOST_XML_BYTES: u64 = 256 << 20;
/// Of elements within elements, objects within objects, and packs within packs.
const MOST_DEPTH: usize = 32;
/// 40 dB.
const MOST_GAIN: f64 = 100.0;

/// What a file asks for that is not rendered.
type Unrendered = BTreeSet<&'static str>;

#[derive(Clone, Debug, PartialEq)]
pub struct Adm {
    pub programme: Arc<Programme>,
    /// Whether the file's [`Content`] says all that the programme does.
    pub is_fixed: bool,
}

/// Adds what a WAV's ADM chunks say, which counts for more than any other label.
pub(super) fn add_labels(spec: &mut Spec, chunks: &Chunks) {
    let (channels, length_s, is_cut_short) = (spec.channels, spec.seconds(), spec.is_cut_short);
    let labels = &mut spec.labels;
    let unread = |source, cause: String| Some(Label { source, content: Err(cause) });
    let Some(rows) = chna::read(chunks, channels) else {
        if labels.file.is_none() && chunks.body(b"axml").is_some_and(|xml| find(&xml, b"audioTrackUID").is_some()) {
            labels.file = unread("ADM axml chunk", "there is no chna chunk to say which track is which".into());
        }
        return;
    };
    let read = rows.and_then(|rows| {
        let xml = xml_bytes(chunks)?;
        let own = rows.iter().find(|row| common::channel(&row.format).is_none()).filter(|_| xml.is_none());
        match own {
            Some(_) if is_cut_short => Err("the file is cut short, and has lost its axml chunk".into()),
            Some(row) => Ok(Err(format!("{} is not a common definition, and there is no axml chunk", row.format))),
            None => {
                let mut document = xml.as_deref().map(Document::read).transpose()?.unwrap_or_default();
                document.unrendered.extend(chunks.find(b"dbmd").map(|_| "Dolby's metadata (dbmd)"));
                document.unrendered.extend(chunks.find(b"sxml").map(|_| "serial ADM (sxml)"));
                select::programme(&document, &rows).map(Ok)
            }
        }
    });
    let source = "ADM chna chunk";
    match read {
        Ok(Ok(programme)) if programme.parts.is_empty() => {
            let causes = ["its programme has no track that can be played".into()].into_iter();
            labels.file = unread(source, Vec::from_iter(causes.chain(programme.warning())).join("; "));
        }
        Ok(Ok(programme)) => {
            let content = programme.content(channels, length_s);
            labels.adm = Some(Ok(Adm { is_fixed: content.is_some(), programme: Arc::new(programme) }));
            labels.file = Some(Label { source, content: Ok(content.unwrap_or(Content::Plain)) });
        }
        Ok(Err(cause)) => labels.file = unread(source, cause),
        Err(cause) => labels.adm = Some(Err(format!("its ADM cannot be read: {cause}"))),
    }
}

/// The chunk `bxml` is `axml` after a number that says how it is packed, 1 being gzip.
fn xml_bytes(chunks: &Chunks) -> Result<Option<Vec<u8>>, String> {
    let too_large = |name| format!("the {name} chunk holds more than the {} MB that it may", MOST_XML_BYTES >> 20);
    let body = |name: &'static str| match name.as_bytes().first_chunk().and_then(|name| chunks.find(name)) {
        Some(chunk) if chunk.length > MOST_XML_BYTES => Err(too_large(name)),
        Some(chunk) => Ok(Some(chunks.file.bytes_at(chunk.start, chunk.length))),
        None if chunks.ends_within(name.as_bytes()) => Err(format!("the {name} chunk is cut short")),
        None => Ok(None),
    };
    if let Some(xml) = body("axml")? {
        return Ok(Some(xml));
    }
    match body("bxml")?.as_deref() {
        None => Ok(None),
        Some([0, 0, xml @ ..]) => Ok(Some(xml.into())),
        Some([1, 0, packed @ ..]) => {
            let (mut xml, unpack) = (Vec::new(), || flate2::read::GzDecoder::new(packed).take(MOST_XML_BYTES + 1));
            let damaged = |error| format!("the bxml chunk is damaged: {error}");
            // It is measured first, so that nothing is allocated for one that is too large.
            if std::io::copy(&mut unpack(), &mut std::io::sink()).map_err(damaged)? > MOST_XML_BYTES {
                return Err(too_large("bxml"));
            }
            unpack().read_to_end(&mut xml).map_err(damaged)?;
            Ok(Some(xml))
        }
        Some(_) => Err("the bxml chunk is not packed with gzip".into()),
    }
}
