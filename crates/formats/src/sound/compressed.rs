//! The containers that symphonia reads, with exact lengths and exact seeks.

use super::codec::{Codec, UNKNOWN_CODEC, explain};
use super::labels::{Labels, Writer, flac, sa3d};
use super::signatures::{is_mp4, may_be_video};
use super::tidy_caf::TidyCaf;
use super::{Decoder, Spec, falls_short};
use crate::error::guard;
use platform::{FilePath, FileReader};
use std::io::ErrorKind;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ALAC, CODEC_ID_FLAC, CODEC_ID_MP3, CODEC_ID_VORBIS};
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, Track};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::Timestamp;

/// A lossy decoder needs some packets to settle after a seek.
const SETTLING_FRAMES: u64 = 16384;
const UNKNOWN_CONTAINER: &str = "this is not WAV, AIFF, CAF, FLAC, Ogg, MP3, MP4, MKV or WebM sound";

/// Whether opening failed for want of a reader or a decoder, and not for damage.
pub(super) fn is_unsupported(cause: &str) -> bool {
    cause == UNKNOWN_CONTAINER || cause.starts_with(UNKNOWN_CODEC)
}

fn probe(path: &FilePath) -> Result<Box<dyn FormatReader>, String> {
    let file = path.open().and_then(TidyCaf::new).map_err(explain)?;
    let source = MediaSourceStream::new(Box::new(file), Default::default());
    symphonia::default::get_probe().probe(&Default::default(), source, Default::default(), Default::default()).map_err(
        |failure| match failure {
            Failure::Unsupported(_) => UNKNOWN_CONTAINER.into(),
            _ => explain(failure),
        },
    )
}

pub(super) fn count_sound_tracks(path: &FilePath) -> Result<usize, String> {
    Ok(probe(path)?.tracks().iter().filter_map(|track| track.codec_params.as_ref()?.audio()).count())
}

pub(super) struct Compressed {
    path: FilePath,
    format: Box<dyn FormatReader>,
    codec: Codec,
    track: Track,
    /// The timestamp of the first frame, if timestamps count frames and so allow exact seeks.
    origin: Option<i64>,
    packet: Vec<Vec<f32>>,
    /// The first frame of `packet`; unknown just after a seek.
    packet_start: Option<u64>,
    position: u64,
    frames: u64,
}

impl Compressed {
    pub(super) fn open(path: &FilePath) -> Result<(Spec, Self), String> {
        let (spec, mut sound) = Self::survey(path, true)?;
        // FLAC states its length at its start, and so may claim any.
        if sound.codec.id == CODEC_ID_FLAC && spec.frames > 0 {
            if !sound.seek(spec.frames - 1).is_ok_and(|()| matches!(sound.reach_position(), Ok(Some(_)))) {
                let (present, sound) = Self::survey(path, false)?;
                return Ok((Spec { is_cut_short: present.frames < spec.frames, ..present }, sound));
            }
            sound.seek(0)?;
        }
        Ok((spec, sound))
    }

    /// What the codec or a film says of the channels. `head` is the start of the file.
    pub(super) fn labels(&self, file: &FileReader, head: &[u8]) -> Labels {
        let channels = self.codec.channels;
        let mut labels = match self.codec.id {
            CODEC_ID_VORBIS => Labels::of_vorbis(channels, Writer::of(head)),
            CODEC_ID_ALAC => Labels::of_alac(channels, Writer::of(head)),
            CODEC_ID_FLAC => flac::labels(file, head, channels),
            _ => Labels::default(),
        };
        // As when ffmpeg reads a film: it writes a mask for any four channels.
        labels.file.take_if(|_| may_be_video(head) && labels.is_by_ffmpeg && channels == 4);
        match sa3d::any_label(file, channels).filter(|_| is_mp4(head)) {
            Some(label) => Labels { file: Some(label), codec: labels.codec, ..Labels::default() },
            None => labels,
        }
    }

    fn survey(path: &FilePath, trusts_length: bool) -> Result<(Spec, Self), String> {
        let mut scout = Self::start(path)?;
        let Codec { id, rate, channels, name, .. } = scout.codec;
        let container = scout.format.format_info().short_name.to_uppercase();
        let counts_frames = scout.track.time_base.is_some_and(|base| (base.numer.get(), base.denom.get()) == (1, rate));

        // The stated length of an MP3 may be a guess from its bit rate, and a stream may state none.
        let (mut origin, mut counted) = (None, 0);
        let stated = scout.track.num_frames.filter(|_| trusts_length && id != CODEC_ID_MP3 && counts_frames);
        while (origin.is_none() || stated.is_none())
            && let Some(packet) = scout.next_packet()?
        {
            let is_plain = counts_frames && origin.is_some() && packet.trim_end.get() == 0;
            counted += if is_plain { packet.dur.get() } else { scout.codec.decode(&packet, &mut scout.packet)? };
            if counted > 0 {
                origin.get_or_insert(start_of(&packet));
            }
        }
        // Symphonia's seeks miss in WAV whose blocks hold several frames.
        let origin = origin.filter(|_| counts_frames && container != "WAVE");
        let (encoding, frames) = (format!("{container}, {name}"), stated.unwrap_or(counted));
        // Only an MP3 whose tag gives its padding has a length that is no guess.
        let tagged = scout.track.num_frames.filter(|_| id == CODEC_ID_MP3 && scout.track.padding.is_some());
        let is_cut_short = tagged.is_some_and(|tagged| falls_short(frames, tagged));
        let spec =
            Spec { encoding, rate, channels, frames, tracks: Vec::new(), labels: Labels::default(), is_cut_short };
        Ok((spec, Self { origin, frames, ..Self::start(path)? }))
    }

    fn start(path: &FilePath) -> Result<Self, String> {
        let format = probe(path)?;
        let width =
            |track: &Track| Some(track.codec_params.as_ref()?.audio()?.channels.as_ref().map_or(0, |all| all.count()));
        let widest = format.tracks().iter().rev().max_by_key(|track| width(track));
        let track = widest.ok_or("the file holds no sound")?.clone();
        let parameters = track.codec_params.as_ref().and_then(|all| all.audio()).ok_or("the file holds no sound")?;
        let codec = Codec::new(parameters)?;
        let (path, packet, packet_start) = (path.to_owned(), Vec::new(), Some(0));
        Ok(Self { path, format, codec, track, origin: None, packet, packet_start, position: 0, frames: 0 })
    }

    fn next_packet(&mut self) -> Result<Option<Packet>, String> {
        loop {
            match self.format.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track.id => {}
                // With no tag to say how much is padding, an MP3's guessed length would cut off its end.
                Ok(Some(packet)) if self.codec.id == CODEC_ID_MP3 && self.track.padding.is_none() => {
                    return Ok(Some(Packet::new(packet.track_id, packet.pts, packet.dur, packet.data)));
                }
                Err(Failure::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => return Ok(None),
                other => return other.map_err(explain),
            }
        }
    }

    /// Decodes until `packet` holds `position`, and returns where in it that is.
    fn reach_position(&mut self) -> Result<Option<usize>, String> {
        loop {
            let end = self.packet_start.map(|start| start + self.packet.first().map_or(0, Vec::len) as u64);
            if let Some(start) = self.packet_start.filter(|_| end > Some(self.position)) {
                return Ok(Some(self.position.saturating_sub(start) as usize));
            }
            let Some(packet) = self.next_packet()? else { return Ok(None) };
            let frames = self.codec.decode(&packet, &mut self.packet)?;
            let stamped = || u64::try_from(start_of(&packet) - self.origin?).ok().filter(|_| frames > 0);
            self.packet_start = end.or_else(stamped);
        }
    }
}

impl Decoder for Compressed {
    fn read(&mut self, planes: &mut [f32], stride: usize, frames: usize) -> Result<usize, String> {
        if self.position >= self.frames {
            return Ok(0);
        }
        let Some(offset) = guard(|| self.reach_position())? else { return Ok(0) };
        let frames = (frames.min(self.packet[0].len() - offset) as u64).min(self.frames - self.position) as usize;
        for (plane, decoded) in planes.chunks_mut(stride).zip(&self.packet) {
            plane[..frames].copy_from_slice(&decoded[offset..][..frames]);
        }
        self.position += frames as u64;
        Ok(frames)
    }

    fn seek(&mut self, frame: u64) -> Result<(), String> {
        guard(|| {
            *self = Self { origin: self.origin, frames: self.frames, position: frame, ..Self::start(&self.path)? };
            if let Some(origin) = self.origin.filter(|_| frame > 2 * SETTLING_FRAMES) {
                let reachable = frame.min(self.track.num_frames.unwrap_or(frame));
                let ts = Timestamp::new(origin + reachable.saturating_sub(SETTLING_FRAMES) as i64);
                self.format
                    .seek(SeekMode::Accurate, SeekTo::Timestamp { ts, track_id: self.track.id })
                    .map_err(explain)?;
                self.packet_start = None;
            }
            Ok(())
        })
    }
}

fn start_of(packet: &Packet) -> i64 {
    packet.pts.get() + packet.trim_start.get() as i64
}
