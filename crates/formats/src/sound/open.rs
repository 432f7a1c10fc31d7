//! Finds the reader for a file: our own, symphonia, ffmpeg, or the host's.

use super::chunks::{AIFF, CAF, Chunks};
use super::compressed::{Compressed, count_sound_tracks, is_unsupported};
use super::hosted::Hosted;
use super::labels::{Content, Label, Labels, Writer, caf, wav};
use super::signatures::is_for_ffmpeg;
use super::soundtrack::Soundtrack;
use super::{Decoder, MOST_CHANNELS, Spec, adm, headers, ogg, pcm};
use crate::error::guard;
use crate::ffmpeg::{MISSING, NOT_HERE};
use crate::file::has_extension;
use dsp::ambisonics::Convention;
use platform::{FilePath, FileReader};

/// Enough to hold the tags and the codec's header.
const HEAD_BYTES: u64 = 1 << 17;

type Opened = (Spec, Box<dyn Decoder>);

pub(super) fn open(path: &FilePath, file: FileReader, tracks: &[usize]) -> Result<Opened, String> {
    let start = file.bytes_at(0, 12);
    if start.len() < 4 {
        return Err("the file is empty".into());
    }
    let chunks = Chunks::of(&file, &start);
    let (mut spec, decoder) = match chunks.as_ref().map(headers::read).transpose()?.flatten() {
        Some(header) => (header.spec(file.size), Box::new(pcm::Pcm::new(file.clone(), header)) as _),
        None => compressed(path, &file, tracks)?,
    };
    if spec.tracks.is_empty() && !matches!(tracks, [] | [1]) {
        return Err("tracks can be chosen only in a film, with ffmpeg installed".into());
    }
    if start.starts_with(ogg::PAGE_MARK) {
        spec.is_cut_short |= ogg::is_cut_short(&file);
    }
    if let Some(chunks) = &chunks {
        add_chunks(&mut spec.labels, chunks, spec.channels);
        if spec.channels <= MOST_CHANNELS {
            adm::add_labels(&mut spec, chunks);
        }
    }
    add_name(&mut spec.labels, path, spec.channels);
    Ok((spec, decoder))
}

fn compressed(path: &FilePath, file: &FileReader, tracks: &[usize]) -> Result<Opened, String> {
    let head = file.bytes_at(0, HEAD_BYTES);
    let built_in = || {
        let (spec, decoder) = guard(|| Compressed::open(path))?;
        Ok::<_, String>((Spec { labels: decoder.labels(file, &head), ..spec }, Box::new(decoder) as _))
    };
    let ffmpeg = || Soundtrack::open(path, &head, tracks).map(|(spec, decoder)| (spec, Box::new(decoder) as _));
    let hosted = || Some(Hosted::open(path, &head)?.map(|(spec, decoder)| (spec, Box::new(decoder) as _)));
    if is_for_ffmpeg(&head) {
        return ffmpeg().or_else(|cause| match &*cause {
            MISSING => {
                built_in().map_err(|other| format!("{cause}, and without it this file cannot be played: {other}"))
            }
            NOT_HERE => {
                let (mut spec, decoder) = match built_in() {
                    // Symphonia leaves the encoder's delay in.
                    Ok(opened) if opened.0.encoding.ends_with("aac") => hosted().and_then(Result::ok).unwrap_or(opened),
                    opened => opened.or_else(|_| hosted().unwrap_or(Err(cause)))?,
                };
                if let Ok(count @ 2..) = guard(|| count_sound_tracks(path)) {
                    let warning = format!("only one of its {count} sound tracks is played; the rest need a desktop");
                    spec.labels.warnings.push(warning);
                }
                Ok((spec, decoder))
            }
            _ => Err(cause),
        });
    }
    let by_others = || hosted().unwrap_or_else(ffmpeg);
    built_in().or_else(|cause| if is_unsupported(&cause) { by_others().map_err(|_| cause) } else { Err(cause) })
}

fn add_chunks(labels: &mut Labels, chunks: &Chunks, channels: usize) {
    let tags = [b"LIST", b"info"].into_iter().flat_map(|name| chunks.bodies(name));
    labels.is_by_ffmpeg = tags.take(8).any(|tags| Writer::of(&tags) == Writer::Ffmpeg);
    let label = match chunks.container {
        AIFF | CAF => caf::label(chunks, channels),
        _ => wav::label(chunks, channels),
    };
    // A label is of the channels as the encoder was given them.
    let as_decoded =
        |Label { source, content }| Label { source, content: content.map(|all| all.reordered(labels.original_order)) };
    labels.file = label.map(as_decoded).or(labels.file.take());
}

fn add_name(labels: &mut Labels, path: &FilePath, channels: usize) {
    labels.is_named_fuma = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase().contains("fuma");
    if has_extension(path, "amb") && !matches!(labels.file, Some(Label { content: Ok(Content::Field(_)), .. })) {
        labels.file = Some(Label { source: "ending .amb", content: Content::field(Convention::FuMa, channels) });
    }
}
