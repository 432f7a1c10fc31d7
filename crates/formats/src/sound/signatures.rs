//! What a file's first bytes tell of its container.

use super::ogg;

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

/// ffmpeg knows Opus, more of the codecs in films, and their timing, so for those it is asked first.
pub(super) fn is_for_ffmpeg(start: &[u8]) -> bool {
    let is_true_hd = start.get(4..7) == Some(b"\xf8\x72\x6f");
    may_be_video(start)
        || ogg::is_opus(start)
        || is_true_hd
        || FFMPEG_STARTS.iter().any(|sound| start.starts_with(sound))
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

/// Old QuickTime files have no `ftyp`.
pub(super) fn is_mp4(start: &[u8]) -> bool {
    matches!(start.get(4..8), Some(b"ftyp" | b"moov" | b"mdat" | b"wide"))
}
