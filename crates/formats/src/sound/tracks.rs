//! Which of a film's sound tracks are played, and what they say of their channels.

use super::labels::{Content, Field, Label, Labels, Writer, named, sa3d};
use super::signatures::is_mp4;
use crate::ffmpeg::Track;
use dsp::ambisonics::Convention;
use dsp::speakers::Layout;
use platform::FilePath;

/// The loudspeakers of the layouts that ffprobe gives by name.
const LAYOUTS: [(&str, &str); 33] = [
    ("2.1", "FL FR LFE"),
    ("3.0", "FL FR FC"),
    ("3.0(back)", "FL FR BC"),
    ("4.0", "FL FR FC BC"),
    ("quad", "FL FR BL BR"),
    ("quad(side)", "FL FR SL SR"),
    ("3.1", "FL FR FC LFE"),
    ("5.0", "FL FR FC BL BR"),
    ("5.0(side)", "FL FR FC SL SR"),
    ("4.1", "FL FR FC LFE BC"),
    ("5.1", "FL FR FC LFE BL BR"),
    ("5.1(side)", "FL FR FC LFE SL SR"),
    ("6.0", "FL FR FC BC SL SR"),
    ("6.0(front)", "FL FR FLC FRC SL SR"),
    ("3.1.2", "FL FR FC LFE TFL TFR"),
    ("hexagonal", "FL FR FC BL BR BC"),
    ("6.1", "FL FR FC LFE BC SL SR"),
    ("6.1(back)", "FL FR FC LFE BL BR BC"),
    ("6.1(front)", "FL FR LFE FLC FRC SL SR"),
    ("7.0", "FL FR FC BL BR SL SR"),
    ("7.0(front)", "FL FR FC FLC FRC SL SR"),
    ("7.1", "FL FR FC LFE BL BR SL SR"),
    ("7.1(wide)", "FL FR FC LFE BL BR FLC FRC"),
    ("7.1(wide-side)", "FL FR FC LFE FLC FRC SL SR"),
    ("5.1.2", "FL FR FC LFE BL BR TFL TFR"),
    ("octagonal", "FL FR FC BL BR BC SL SR"),
    ("cube", "FL FR BL BR TFL TFR TBL TBR"),
    ("5.1.4", "FL FR FC LFE BL BR TFL TFR TBL TBR"),
    ("7.1.2", "FL FR FC LFE BL BR SL SR TFL TFR"),
    ("7.1.4", "FL FR FC LFE BL BR SL SR TFL TFR TBL TBR"),
    ("9.1.4", "FL FR FC LFE BL BR FLC FRC SL SR TFL TFR TBL TBR"),
    ("hexadecagonal", "FL FR FC BL BR BC SL SR TFL TFC TFR TBL TBC TBR WL WR"),
    ("22.2", "FL FR FC LFE BL BR FLC FRC BC SL SR TC TFL TFC TFR TBL TBC TBR LFE2 TSL TSR BFC BFL BFR"),
];
/// Facebook's MP4 has TBE in two tracks, and a head-locked pair in a third.
const TBE_TRACKS: [usize; 3] = [4, 4, 2];

pub(super) struct Chosen {
    /// One or more, all at one rate.
    pub tracks: Vec<Track>,
    /// For each track, where each channel that ffmpeg gives was stored, unless that is the same.
    pub places: Vec<&'static [usize]>,
    pub labels: Labels,
}

/// `wanted` counts `sounds` from 1. If it is empty, the widest track that ffmpeg decodes is taken, with any that
/// belong to it.
pub(super) fn choose(path: &FilePath, head: &[u8], sounds: &[Track], wanted: &[usize]) -> Result<Chosen, String> {
    let labels_of = |track: &Track| labels(path, head, track);
    let (numbers, warnings) = if wanted.is_empty() { automatic(sounds, labels_of)? } else { (wanted.into(), vec![]) };
    let track = |&number: &usize| match number.checked_sub(1).and_then(|index| sounds.get(index)) {
        Some(track) if track.is_decodable() => Ok(track.clone()),
        Some(track) => Err(format!("ffmpeg cannot decode track {number} ({track})")),
        None => Err(format!("it has no sound track {number}, but only {}", listed(sounds, |_| true))),
    };
    let tracks = numbers.iter().map(track).collect::<Result<Vec<_>, _>>()?;
    if tracks.iter().any(|track| track.rate() != tracks[0].rate()) {
        return Err(format!("these differ in rate: {}", listed(sounds, |number| numbers.contains(&number))));
    }
    let each = Vec::from_iter(tracks.iter().map(labels_of));
    let places = each.iter().map(|labels| if each.len() == 1 { labels.wav_order } else { &[] }).collect();
    let widths = Vec::from_iter(tracks.iter().map(|track| track.channels));
    let together = |content| Labels { file: Some(Label { source: "tracks", content }), ..Labels::default() };
    let labels = match (&widths[..], field(&each[0], widths[0])) {
        ([_], _) => each[0].clone(),
        (widths, _) if widths == TBE_TRACKS && each[0].file.is_none() => together(Content::field(Convention::Tbe, 10)),
        (&[first, 2], Some(field)) => {
            together(Ok(Content::Field(Field { head_locked: Some([first, first + 1]), ..field })))
        }
        _ => Labels::default(),
    };
    Ok(Chosen { tracks, places, labels: Labels { warnings, ..labels } })
}

/// The numbers of the tracks, and what is doubtful about that choice.
fn automatic(sounds: &[Track], labels_of: impl Fn(&Track) -> Labels) -> Result<(Vec<usize>, Vec<String>), String> {
    let candidates = sounds.iter().enumerate().rev().map(|(index, track)| (track, index + 1));
    let best = candidates.max_by_key(|(track, _)| (track.is_decodable(), track.channels));
    let (widest, number) = best.ok_or("the file holds no sound")?;
    let fits = |track: &Track| track.is_decodable() && track.rate() == widest.rate();
    let labels = labels_of(widest);
    if sounds.iter().map(|track| track.channels).eq(TBE_TRACKS) && sounds.iter().all(fits) && labels.file.is_none() {
        return Ok((vec![1, 2, 3], Vec::new()));
    }
    // A stereo track before a field is a camera's downmix of it. One after it is a head-locked pair.
    let is_field = field(&labels, widest.channels).is_some();
    if is_field && number == 1 && matches!(sounds, [_, pair] if pair.channels == 2 && fits(pair)) {
        let warning =
            "its stereo track is taken as a head-locked pair; say `track: [1, 2]`, or `track: 1` if it is not";
        return Ok((vec![1, 2], vec![warning.into()]));
    }
    let is_missed = |other: usize| other != number && (is_field || sounds[other - 1].channels > widest.channels);
    let warning = format!("track {number} is played, and not {}; `track` chooses", listed(sounds, is_missed));
    Ok((vec![number], Vec::from_iter((1..=sounds.len()).any(is_missed).then_some(warning))))
}

fn listed(sounds: &[Track], is_listed: impl Fn(usize) -> bool) -> String {
    let tracks = sounds.iter().zip(1..).filter(|&(_, number)| is_listed(number));
    Vec::from_iter(tracks.map(|(track, number)| format!("track {number} ({track})"))).join(" and ")
}

/// The sound field that a track is or could be, unless it has its head-locked pair already.
fn field(labels: &Labels, channels: usize) -> Option<Field> {
    let field = match &labels.file {
        Some(Label { content: Ok(Content::Field(field)), .. }) => field.clone(),
        Some(_) => return None,
        None => Field::new(Convention::AmbiX, channels).ok()?,
    };
    (field.order > 0 && field.head_locked.is_none()).then_some(field)
}

pub(super) fn opus_field(channels: usize) -> Label {
    Label { source: "ambisonic channel mapping", content: Content::field(Convention::AmbiX, channels) }
}

fn labels(path: &FilePath, head: &[u8], track: &Track) -> Labels {
    let (channels, name) = (track.channels, track.channel_layout.as_str());
    let layout = layout(name).filter(|layout| layout.speakers.len() == channels);
    let is_mp4 = is_mp4(head);
    let in_box = path.open().ok().filter(|_| is_mp4).and_then(|file| sa3d::label(&file, track.index, channels));
    let file = match (in_box, &layout) {
        (Some(label), _) => return Labels { file: Some(label), codec: layout, ..Labels::default() },
        _ if name.starts_with("ambisonic") => Some(opus_field(channels)),
        // ffmpeg puts their channels in WAV's order, though they may not be for loudspeakers at all.
        (_, Some(_)) if ["vorbis", "opus"].contains(&&*track.codec_name) => {
            return Labels::of_vorbis(channels, Writer::of(head));
        }
        (_, None) if channels > 2 && name.contains(['.', '+']) => {
            Some(Label { source: "channel layout", content: Err(format!("{name} is not known")) })
        }
        // No codec gives these to four channels unless it is asked to.
        (_, Some(layout)) if channels == 4 && name != "4.0" && (name, &*track.codec_name) != ("quad", "flac") => {
            Some(Label { source: "channel layout", content: Ok(Content::Speakers(layout.clone())) })
        }
        _ => None,
    };
    Labels { file, codec: layout, ..Labels::default() }
}

/// From a name such as `5.1(side)` or `3 channels (FL+FR+TC)`.
fn layout(name: &str) -> Option<Layout> {
    let listed = || name.rsplit('(').next().map(|names| names.trim_end_matches(')').replace('+', " "));
    named(&LAYOUTS.iter().find(|known| known.0 == name).map(|known| known.1.into()).or_else(listed)?)
}
