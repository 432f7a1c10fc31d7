//! Finds the reader for a file: our own, symphonia, ffmpeg, or the host's.

use super::chunks::{AIFF, CAF, Chunks};
use super::compressed::{Compressed, count_sound_tracks, is_unsupported};
use super::hosted::Hosted;
use super::labels::{Content, Label, Labels, Writer, caf, wav};
use super::soundtrack::Soundtrack;
use super::tracks::is_mp4;
use super::{Decoder, Spec, headers, ogg, pcm};
use crate::error::guard;
use crate::ffmpeg::{MISSING, NOT_HERE};
use crate::file::has_extension;
use dsp::ambisonics::Convention;
use platform::{FilePath, FileReader};

/// Enough to hold the tags and the codec's header.
const HEAD_BYTES: u64 = 1 << 17;
/// Matroska, ASF, FLV, an MPEG programme and MXF.
const FILM_STARTS: [&[u8]; 5] =
    [b"\x1a\x45\xdf\xa3", b"\x30\x26\xb2\x75", b"FLV\x01", b"\0\0\x01\xba", b"\x06\x0e\x2b\x34"];
/// Sound that symphonia does not know, and in which it might find what looks like MP3.
const FFMPEG_STARTS: [&[u8]; 12] = [
    b"wvpk",
    b"\x0b\x77",
    b"\x7f\xfe\x80\x01",
    b"DTSHDHDR",
    b"MAC ",
    b"TTA1",
    b"tBaK",
    b"MPCK",
    b".snd",
    b"DSD ",
    b"FRM8",
    b"#!AMR",
];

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
    }
    add_name(&mut spec.labels, path, spec.channels);
    Ok((spec, decoder))
}

/// ffmpeg knows Opus, more of the codecs in films, and their timing, so for those it is asked first.
fn compressed(path: &FilePath, file: &FileReader, tracks: &[usize]) -> Result<Opened, String> {
    let head = file.bytes_at(0, HEAD_BYTES);
    let built_in = || {
        let (spec, decoder) = guard(|| Compressed::open(path))?;
        Ok::<_, String>((Spec { labels: decoder.labels(file, &head), ..spec }, Box::new(decoder) as _))
    };
    let ffmpeg = || Soundtrack::open(path, &head, tracks).map(|(spec, decoder)| (spec, Box::new(decoder) as _));
    let hosted = || Some(Hosted::open(path, &head)?.map(|(spec, decoder)| (spec, Box::new(decoder) as _)));
    let is_true_hd = head.get(4..7) == Some(b"\xf8\x72\x6f");
    if may_be_video(&head)
        || ogg::is_opus(&head)
        || is_true_hd
        || FFMPEG_STARTS.iter().any(|start| head.starts_with(start))
    {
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

/// Whether a file starts as a film's container does.
pub(crate) fn may_be_video(start: &[u8]) -> bool {
    // Each packet of a transport stream starts with a G. Blu-ray and camcorders put a time before it.
    let has_packets =
        |first: usize, length: usize| (0..3).all(|packet| start.get(first + packet * length) == Some(&b'G'));
    let is_transport_stream = has_packets(0, 188) || has_packets(4, 192);
    let is_avi = start.starts_with(b"RIFF") && start.get(8..12) == Some(b"AVI ");
    is_mp4(start) || is_avi || is_transport_stream || FILM_STARTS.iter().any(|film| start.starts_with(film))
}
