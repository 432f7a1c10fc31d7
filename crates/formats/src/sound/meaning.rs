//! The one place that decides what a sound's channels mean: by the patch's word, or else the file's own, or else its
//! codec's. Where none of them speaks, the channels are plain, and a node that needs more [guesses](guess).

use super::adm::Adm;
use super::labels::{Content, Field, Label, Labels};
use dsp::ambisonics::Convention;
use dsp::speakers::Layout;
use std::fmt;

/// What ffmpeg calls 4 and 16 channels that had no label.
const FFMPEG_DEFAULTS: [&str; 2] = ["FL FR FC BC", "FL FR FC BL BR BC SL SR TFL TFC TFR TBL TBC TBR WL WR"];
const SAY_FORMAT: &str = "say what they are with `format`";

/// What a patch says that a sound's channels are.
#[derive(Clone, Debug, PartialEq)]
pub enum Stated {
    Nothing,
    Plain,
    Field(Convention),
    /// These, in WAV's order.
    Speakers(Layout),
    /// Those that the file or its codec names, even if as many channels could be a sound field.
    NamedSpeakers,
    /// A microphone's capsules, in the order that the file names, or else as they are stored.
    Capsules,
}

/// Whose word it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    Patch,
    /// With the part of the file that says so.
    File(&'static str),
    Codec,
    Count,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Meaning {
    pub content: Content,
    pub basis: Basis,
    /// For plain channels, the channel of the file that each one is. Empty if they are in order.
    pub order: &'static [usize],
    /// What an ADM file plays, unless the patch has spoken.
    pub adm: Option<Adm>,
    pub warnings: Vec<String>,
}

/// What so many plain channels are taken for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guess {
    Mono,
    Stereo,
    Surround51,
    Tbe,
    AmbiX,
}

/// `None` for counts such as 8, which is TBE as often as 7.1.
pub fn guess(channels: usize) -> Option<Guess> {
    match channels {
        1 => Some(Guess::Mono),
        2 => Some(Guess::Stereo),
        6 => Some(Guess::Surround51),
        10 => Some(Guess::Tbe),
        _ => Convention::AmbiX.coding(channels).is_ok().then_some(Guess::AmbiX),
    }
}

/// What so many plain channels are taken for where they must be for loudspeakers.
pub fn guess_speakers(channels: usize) -> Option<Layout> {
    let names = [(2, "Stereo"), (6, "Surround51"), (8, "Surround71"), (12, "Surround714")];
    Layout::named(names.into_iter().find(|name| name.0 == channels)?.1)
}

impl Meaning {
    /// Of several files side by side, of which only a patch can speak.
    pub fn of_several(stated: Stated, channels: usize) -> Result<Self, String> {
        Self::decide(stated, &Labels::default(), channels)
    }

    pub(crate) fn decide(stated: Stated, labels: &Labels, channels: usize) -> Result<Self, String> {
        let by_patch = |content| Self { content, basis: Basis::Patch, order: &[], adm: None, warnings: Vec::new() };
        let mut meaning = match stated {
            Stated::Nothing => match (labels.adm.clone().transpose()?, &labels.file) {
                (Some(adm), Some(Label { source, content: Ok(content) })) => {
                    let (basis, warnings) = (Basis::File(source), Vec::from_iter(adm.programme.warning()));
                    Self { content: content.clone(), basis, order: &[], adm: Some(adm), warnings }
                }
                _ => Self::unstated(labels, channels),
            },
            Stated::Capsules => match &labels.file {
                Some(Label { content: Ok(named @ Content::Capsules(_)), .. }) => by_patch(named.clone()),
                _ => by_patch(Content::Plain),
            },
            Stated::Plain => by_patch(Content::Plain),
            Stated::Field(convention) => {
                let mut meaning = by_patch(stated_field(convention, labels, channels)?);
                meaning.warnings.extend(labels.has_lossy_subwoofer.then(|| lossy_warning(labels)));
                meaning
            }
            Stated::Speakers(layout) if layout.speakers.len() == channels => {
                by_patch(Content::Speakers(layout).reordered(labels.wav_order))
            }
            Stated::Speakers(Layout { name, speakers }) => {
                return Err(format!("{name} has {} channels, and this sound has {channels}", speakers.len()));
            }
            Stated::NamedSpeakers => match (&labels.file, &labels.codec) {
                (Some(Label { content: Ok(named @ Content::Speakers(_)), .. }), _) => by_patch(named.clone()),
                (_, Some(layout)) => by_patch(Content::Speakers(layout.clone())),
                _ => return Err("neither the file nor its codec names any loudspeakers".into()),
            },
        };
        if matches!(meaning.content, Content::Capsules(_)) && channels > 4 {
            let cause = format!("only the four capsules among its {channels} tracks are played");
            meaning.warnings.push(format!("{cause}; `format: Channels` gives them all"));
        }
        meaning.warnings.extend_from_slice(&labels.warnings);
        Ok(meaning)
    }

    fn unstated(labels: &Labels, channels: usize) -> Self {
        let could_be_field = channels > 1 && channels.isqrt().pow(2) == channels;
        let order = if could_be_field { labels.original_order } else { &[] };
        let mut meaning = Self { content: Content::Plain, basis: Basis::Count, order, adm: None, warnings: Vec::new() };
        match (&labels.file, &labels.codec) {
            (Some(label @ Label { content: Err(_), .. }), _) => meaning.warnings.extend(label.warning()),
            (Some(Label { source, content: Ok(Content::Speakers(layout)) }), _) if could_be_field => {
                let says = format!("its {source} says {}", layout.name);
                if labels.is_by_ffmpeg && FFMPEG_DEFAULTS.contains(&&*layout.name) {
                    let cause = "as ffmpeg says of any so many channels, so they are left plain";
                    meaning.warnings.push(format!("{says}, {cause}; {SAY_FORMAT}: `AmbiX` or `Speakers`"));
                } else {
                    let cause = "but converters also label sound fields so";
                    meaning.warnings.push(format!("{says}, {cause}; {SAY_FORMAT}: `Speakers` or `AmbiX`"));
                    (meaning.content, meaning.basis) = (Content::Speakers(layout.clone()), Basis::File(source));
                }
            }
            (Some(Label { source, content: Ok(content) }), _) => {
                (meaning.content, meaning.basis) = (content.clone(), Basis::File(source));
            }
            // A codec names loudspeakers for any four channels, and nearly all such files are sound fields.
            (None, Some(layout)) if !could_be_field => {
                (meaning.content, meaning.basis) = (Content::Speakers(layout.clone()), Basis::Codec);
            }
            (None, _) => {}
        }
        if labels.is_named_fuma && channels > 2 && !matches!(meaning.content, Content::Field(_)) {
            let cause = "its name says FuMa, but the file does not, so it is not converted";
            meaning.warnings.push(format!("{cause}; say `format: FuMa`, or `format: Channels`"));
        }
        meaning
    }
}

/// A file that names the same convention also knows where each harmonic is.
fn stated_field(convention: Convention, labels: &Labels, channels: usize) -> Result<Content, String> {
    match &labels.file {
        Some(Label { content: Ok(Content::Field(field)), .. }) if field.convention == convention => {
            Ok(Content::Field(field.clone()))
        }
        _ => Ok(Content::field(convention, channels)?.reordered(labels.original_order)),
    }
}

fn lossy_warning(labels: &Labels) -> String {
    let order = match labels.original_order {
        [] => "are taken as stored, though its encoder may have moved them",
        _ => "are put back in the order that its encoder was given",
    };
    format!("it was coded as surround sound, so one channel may have lost all but its bass; the channels {order}")
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Plain => f.write_str("plain channels"),
            Self::Capsules(_) => f.write_str("a tetrahedral microphone's capsules (A-format)"),
            Self::Speakers(layout) => write!(f, "loudspeakers {}", layout.name),
            Self::Field(Field { convention, order, head_locked, .. }) => {
                let pair = if head_locked.is_some() { ", and a head-locked pair" } else { "" };
                write!(f, "{convention:?} of order {order}{pair}")
            }
        }
    }
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Patch => f.write_str("the patch"),
            Self::File(source) => write!(f, "the file's {source}"),
            Self::Codec => f.write_str("the codec"),
            Self::Count => f.write_str("a guess from the count"),
        }
    }
}
