//! What a file's channels mean, and how they get onto a wire.

use crate::ambisonics::entry::Entry;
use crate::sources::deck::Deck;
use crate::speakers::built_in;
use dsp::ambisonics::Convention;
use formats::sound::{self, Content, Stated};
use node::*;

choice! {
    Meaning {
        /// What the file says, or else its codec, or else plain channels. `earpatch info` shows which.
        Auto,
        /// Plain channels as they are stored, such as one for each source.
        Channels,
        /// Ambisonics in ACN order with SN3D weights. Two more channels are a head-locked pair.
        AmbiX,
        /// Ambisonics in ACN order with N3D weights.
        N3d,
        /// Furse-Malham B-format, up to third order.
        FuMa,
        /// Facebook's 8 channels, or 10 with a head-locked pair.
        Tbe,
        /// Loudspeaker channels: L, R, C, LFE, Ls, Rs.
        Surround51,
        /// Loudspeaker channels: L, R, C, LFE, back left and right, side left and right.
        Surround71,
        /// The loudspeakers that the file or its codec names, even for 4, 9 or 16 channels, which could be a field.
        Speakers,
    }
}

impl Meaning {
    /// Sets the shape of `out`, and gives the conversion if one is needed.
    pub(super) fn apply(self, setup: &mut Setup, deck: &Deck, file: &FilePath) -> Result<Option<Entry>, Fault> {
        let (stated, channels) = (self.stated(), deck.channels);
        let meaning = match &deck.only_file {
            Some(spec) => spec.meaning(stated),
            None => sound::Meaning::of_several(stated, channels),
        };
        let sound::Meaning { content, order, warnings, .. } = meaning.about("format")?;
        crate::warn_about(setup, "file", file, &warnings);
        let unchanged = |format| (format, None);
        let converted = |entry: Entry| (entry.format.clone(), Some(entry));
        let (format, entry) = match content {
            Content::Plain if order.is_empty() => unchanged(Format::Channels(channels)),
            Content::Plain => converted(Entry::reordered(Format::Channels(channels), order)),
            Content::Field(field) if field.is_ambix(channels) => unchanged(Format::ambisonic(field.order)),
            Content::Field(field) => converted(Entry::field(&field)),
            Content::Speakers(layout) => match layout.as_surround() {
                Some((surround, order)) if channels <= 8 => {
                    converted(Entry::reordered(Format::Speakers(surround.into()), &order))
                }
                Some((surround, order)) => converted(Entry::reordered(Format::Labelled(surround.into()), &order)),
                None => unchanged(Format::Labelled(layout.into())),
            },
        };
        setup.set_shape("out", format);
        setup.set_shape("locked", Format::Binaural);
        Ok(entry)
    }

    fn stated(self) -> Stated {
        match self {
            Self::Auto => Stated::Nothing,
            Self::Channels => Stated::Plain,
            Self::AmbiX => Stated::Field(Convention::AmbiX),
            Self::N3d => Stated::Field(Convention::N3d),
            Self::FuMa => Stated::Field(Convention::FuMa),
            Self::Tbe => Stated::Field(Convention::Tbe),
            Self::Surround51 | Self::Surround71 => Stated::Speakers(built_in(self)),
            Self::Speakers => Stated::NamedSpeakers,
        }
    }
}
