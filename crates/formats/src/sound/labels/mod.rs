//! What containers and codecs say of a file's channels. [`meaning`](super::meaning) weighs what they say.

pub(super) mod caf;
pub(super) mod flac;
mod places;
mod roles;
pub(super) mod sa3d;
pub(super) mod track_names;
pub(super) mod wav;

pub(super) use places::{in_mask, named};
pub(crate) use roles::Role;

use super::adm::Adm;
use dsp::ambisonics::{Convention, channel_count};
use dsp::speakers::Layout;
use dsp::{Buffer, Remix};

#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    pub file: Option<Label>,
    /// Or how it is damaged.
    pub adm: Option<Result<Adm, String>>,
    /// The loudspeakers that the codec, or ffmpeg for it, gives the channels.
    pub codec: Option<Layout>,
    /// For each channel in WAV's order of loudspeakers, the channel of ours that it is. Empty if they are the same.
    pub wav_order: &'static [usize],
    /// For each channel as the encoder was given it, the channel of ours that it is. Empty if they are the same.
    pub original_order: &'static [usize],
    /// The codec has filtered a channel as a subwoofer's, whatever it holds.
    pub has_lossy_subwoofer: bool,
    /// ffmpeg labels channels by their number when its input had no label.
    pub is_by_ffmpeg: bool,
    /// The file's name says FuMa, which is too little to go by.
    pub is_named_fuma: bool,
    /// What is doubtful whatever the channels mean, such as tracks that are left out.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    /// Where in the file it is, such as "channel mask".
    pub source: &'static str,
    /// Or why it is not understood.
    pub content: Result<Content, String>,
}

impl Label {
    pub(super) fn warning(&self) -> Option<String> {
        let cause = self.content.as_ref().err()?;
        Some(format!("the channels are left plain, in spite of its {}: {cause}", self.source))
    }
}

/// What some channels are.
#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    /// They have no direction: mono, stereo, two ears, or one for each source.
    Plain,
    Speakers(Layout),
    Field(Field),
    /// A-format: the channels of a tetrahedral microphone's front left up, front right down, back left down and back
    /// right up.
    Capsules([usize; 4]),
}

/// How a sound field is stored.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub convention: Convention,
    pub order: usize,
    /// A stored channel, an AmbiX channel, and the gain from the one to the other.
    pub paths: Vec<(usize, usize, f64)>,
    /// The stored channels that do not turn with the head.
    pub head_locked: Option<[usize; 2]>,
}

impl Field {
    /// So many channels in a convention's own order. Two that are left over are a head-locked pair.
    pub fn new(convention: Convention, channels: usize) -> Result<Self, String> {
        let coding = convention.coding(channels)?;
        let paths = Vec::from_iter(coding.paths_to_ambix());
        let head_locked = (paths.len() < channels).then_some([paths.len(), paths.len() + 1]);
        Ok(Self { convention, order: coding.order(), paths, head_locked })
    }

    pub fn to_ambix(&self) -> Remix {
        Remix::new(self.paths.iter().copied())
    }

    pub fn to_head_locked(&self) -> Remix {
        Remix::new(self.head_locked.iter().flatten().zip(0..).map(|(&stored, ear)| (stored, ear, 1.0)))
    }

    /// Whether so many stored channels are AmbiX as they stand.
    pub fn is_ambix(&self, channels: usize) -> bool {
        channels == channel_count(self.order) && self.paths.iter().copied().eq((0..channels).map(|at| (at, at, 1.0)))
    }

    /// The AmbiX channels of a whole sound.
    pub(crate) fn convert(&self, channels: &[Vec<f32>]) -> Vec<Vec<f32>> {
        let frames = channels[0].len();
        let mut stored = Buffer::new(channels.len(), frames);
        stored.channels_mut().zip(channels).for_each(|(to, from)| to.copy_from_slice(from));
        let mut ambix = Buffer::new(channel_count(self.order), frames);
        self.to_ambix().add(&stored, &mut ambix);
        ambix.channels().map(Vec::from).collect()
    }
}

impl Content {
    pub(crate) fn field(convention: Convention, channels: usize) -> Result<Self, String> {
        Field::new(convention, channels).map(Self::Field)
    }

    /// The same, when what was channel `n` is now channel `order[n]`.
    pub(super) fn reordered(mut self, order: &[usize]) -> Self {
        let moved = |channel: usize| order.get(channel).copied().unwrap_or(channel);
        match &mut self {
            Self::Plain => {}
            Self::Capsules(channels) => *channels = channels.map(moved),
            Self::Speakers(layout) => {
                let speakers = layout.speakers.clone().into_iter().enumerate();
                speakers.for_each(|(channel, speaker)| layout.speakers[moved(channel)] = speaker);
            }
            Self::Field(field) => {
                field.paths.iter_mut().for_each(|path| path.0 = moved(path.0));
                field.head_locked = field.head_locked.map(|pair| pair.map(moved));
            }
        }
        self
    }
}

impl Labels {
    /// Vorbis and Opus store the centre second and the subwoofer last, and we keep that order.
    pub(super) fn of_vorbis(channels: usize, writer: Writer) -> Self {
        let (names, wav_order): (_, &[usize]) = match channels {
            3 => ("FL FC FR", &[0, 2, 1]),
            4 => ("FL FR BL BR", &[]),
            5 => ("FL FC FR BL BR", &[0, 2, 1, 3, 4]),
            6 => ("FL FC FR BL BR LFE", &[0, 2, 1, 5, 3, 4]),
            7 => ("FL FC FR SL SR BC LFE", &[0, 2, 1, 6, 5, 3, 4]),
            8 => ("FL FC FR SL SR BL BR LFE", &[0, 2, 1, 7, 5, 6, 3, 4]),
            _ => return Self::default(),
        };
        let original_order = if writer == Writer::Other { &[] } else { wav_order };
        Self { codec: named(names), wav_order, original_order, has_lossy_subwoofer: channels > 5, ..Self::default() }
    }

    /// ALAC stores the centre first, and its decoder gives WAV's order.
    pub(super) fn of_alac(channels: usize, writer: Writer) -> Self {
        let (names, stored_order): (_, &[usize]) = match channels {
            3 => ("FL FR FC", &[2, 0, 1]),
            4 => ("FL FR FC BC", &[2, 0, 1, 3]),
            5 => ("FL FR FC BL BR", &[2, 0, 1, 3, 4]),
            6 => ("FL FR FC LFE BL BR", &[2, 0, 1, 4, 5, 3]),
            7 => ("FL FR FC LFE BC SL SR", &[2, 0, 1, 5, 6, 4, 3]),
            8 => ("FL FR FC LFE FLC FRC BL BR", &[2, 4, 5, 0, 1, 6, 7, 3]),
            _ => return Self::default(),
        };
        let original_order = if writer == Writer::Other { stored_order } else { &[] };
        Self { codec: named(names), original_order, ..Self::default() }
    }
}

/// The program that encoded a file, where that tells in which order it took the channels.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Writer {
    /// It takes WAV's order, and labels channels that have no label.
    Ffmpeg,
    /// It takes WAV's order.
    Opusenc,
    /// It is taken to store the channels as they come, as libsndfile does.
    Other,
}

impl Writer {
    /// From the bytes that hold a file's tags.
    pub(super) fn of(head: &[u8]) -> Self {
        let names = |name: &[u8]| find(head, name).is_some();
        match () {
            () if names(b"Lavf") || names(b"Lavc") => Self::Ffmpeg,
            () if names(b"opusenc") => Self::Opusenc,
            () => Self::Other,
        }
    }
}

pub(super) fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|found| found == wanted)
}

/// The numbers of 32 bits, high byte first, that some bytes hold.
fn words(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_be_bytes(word))
}
