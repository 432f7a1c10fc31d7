//! What is known of a wire before anything plays.

use super::{Port, Sources, Value, WireType};
use dsp::speakers::Layout;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    Audio(Format),
    Number,
    /// Two or more.
    Numbers(usize),
    Bang,
    Text,
    /// `head_relative` says that a listener has been applied already.
    Positions {
        count: usize,
        head_relative: bool,
    },
    Pose,
}

impl Shape {
    /// The shape of a port that nothing is known about.
    #[doc(hidden)]
    pub fn plain(wire: WireType) -> Self {
        match wire {
            WireType::Audio | WireType::Any => Self::Audio(Format::MONO),
            WireType::Number => Self::Number,
            WireType::Bang => Self::Bang,
            WireType::Text => Self::Text,
            WireType::Positions => Self::in_room(1),
            WireType::Pose => Self::Pose,
        }
    }

    #[doc(hidden)]
    pub fn unwired(inlet: &Port) -> Self {
        if inlet.ambisonic { Format::ambisonic(0).into() } else { Self::plain(inlet.wire) }
    }

    /// The shape of a live parameter's inlet when nothing is wired to it.
    #[doc(hidden)]
    pub fn of(wire: WireType, value: &Value) -> Self {
        match wire {
            WireType::Positions => Self::in_room(value.items().len()),
            WireType::Number => Self::numbers(value.items().len()),
            _ => Self::plain(wire),
        }
    }

    pub fn numbers(count: usize) -> Self {
        if count == 1 { Self::Number } else { Self::Numbers(count) }
    }

    /// So many positions in the room.
    pub fn in_room(count: usize) -> Self {
        Self::Positions { count, head_relative: false }
    }

    #[doc(hidden)]
    pub fn wire(&self) -> WireType {
        match self {
            Self::Audio(_) => WireType::Audio,
            Self::Number | Self::Numbers(_) => WireType::Number,
            Self::Bang => WireType::Bang,
            Self::Text => WireType::Text,
            Self::Positions { .. } => WireType::Positions,
            Self::Pose => WireType::Pose,
        }
    }

    /// The number of channels, positions or numbers, and 1 for anything else.
    pub fn width(&self) -> usize {
        match self {
            Self::Audio(format) => format.channels(),
            Self::Positions { count, .. } | Self::Numbers(count) => *count,
            _ => 1,
        }
    }

    #[doc(hidden)]
    pub fn sources(&self) -> Option<&Sources> {
        if let Self::Audio(format) = self { format.sources() } else { None }
    }

    pub fn is_head_relative(&self) -> bool {
        match self {
            Self::Positions { head_relative, .. } | Self::Audio(Format::Ambisonic { head_relative, .. }) => {
                *head_relative
            }
            _ => self.sources().is_some_and(|sources| sources.iter().any(|source| source.is_head_relative)),
        }
    }
}

impl From<Format> for Shape {
    fn from(format: Format) -> Self {
        Self::Audio(format)
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Audio(format) => format.fmt(f),
            Self::Positions { count: 1, .. } => f.write_str("1 position"),
            Self::Positions { count, .. } => write!(f, "{count} positions"),
            Self::Numbers(count) => write!(f, "{count} numbers"),
            other => other.wire().fmt(f),
        }
    }
}

/// What the channels of an audio wire mean.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Format {
    Channels(usize),
    /// Left ear, right ear.
    Binaural,
    /// ACN order and SN3D weights.
    Ambisonic {
        order: usize,
        head_relative: bool,
    },
    #[doc(hidden)]
    Speakers(Arc<Layout>),
    /// Plain channels whose file names a loudspeaker for each. They go wherever plain channels do.
    #[doc(hidden)]
    Labelled(Arc<Layout>),
    /// Each channel is a source, and brings its place along.
    #[doc(hidden)]
    Sources(Sources),
}

impl Format {
    pub const MONO: Self = Self::Channels(1);

    /// A sound field in the room.
    pub fn ambisonic(order: usize) -> Self {
        Self::Ambisonic { order, head_relative: false }
    }

    pub fn channels(&self) -> usize {
        match self {
            Self::Channels(count) => *count,
            Self::Binaural => 2,
            Self::Ambisonic { order, .. } => (order + 1).pow(2),
            Self::Speakers(layout) | Self::Labelled(layout) => layout.speakers.len(),
            Self::Sources(sources) => sources.len(),
        }
    }

    #[doc(hidden)]
    pub fn sources(&self) -> Option<&Sources> {
        if let Self::Sources(sources) = self { Some(sources) } else { None }
    }

    /// This as ambisonics, if it is that or has the right number of plain channels.
    pub fn as_ambisonic(&self) -> Option<Self> {
        match self {
            Self::Ambisonic { .. } => Some(self.clone()),
            Self::Channels(count) if count.isqrt().pow(2) == *count => Some(Self::ambisonic(count.isqrt() - 1)),
            Self::Labelled(_) => Self::Channels(self.channels()).as_ambisonic(),
            _ => None,
        }
    }

    /// The format of the sum of two wires, if they can be added.
    #[doc(hidden)]
    pub fn join(&self, other: &Self) -> Option<Self> {
        use Format::{Ambisonic, Binaural, Channels, Labelled, Speakers};
        match (self, other) {
            _ if self == other => Some(self.clone()),
            (Self::Sources(a), Self::Sources(b)) => Some(Self::Sources(a.joined(b))),
            (Labelled(a), Speakers(b)) | (Speakers(b), Labelled(a)) if a == b => Some(Speakers(b.clone())),
            (Labelled(_), Channels(1)) => Some(self.clone()),
            (Channels(1), Labelled(_)) => Some(other.clone()),
            (Labelled(layout), other) | (other, Labelled(layout)) => Channels(layout.speakers.len()).join(other),
            (Channels(1), wider @ (Channels(_) | Binaural)) | (wider @ (Channels(_) | Binaural), Channels(1)) => {
                Some(wider.clone())
            }
            (Channels(2), Binaural) | (Binaural, Channels(2)) => Some(Binaural),
            (Ambisonic { order: a, head_relative: x }, Ambisonic { order: b, head_relative: y }) => {
                Some(Ambisonic { order: *a.max(b), head_relative: *x || *y })
            }
            _ => None,
        }
    }

    /// How many channels of a sum in this format a one-channel wire joins.
    #[doc(hidden)]
    pub fn mono_spread(&self) -> usize {
        if matches!(self, Self::Ambisonic { .. }) { 1 } else { self.channels() }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Channels(1) => f.write_str("mono"),
            Self::Channels(count) => write!(f, "{count} channels"),
            Self::Binaural => f.write_str("binaural"),
            Self::Sources(sources) if sources.len() == 1 => f.write_str("1 source"),
            Self::Sources(sources) => write!(f, "{} sources", sources.len()),
            Self::Ambisonic { order, .. } => write!(f, "ambisonic order {order}"),
            Self::Speakers(layout) | Self::Labelled(layout) => {
                write!(f, "{} loudspeakers ({})", layout.speakers.len(), layout.name)
            }
        }
    }
}
