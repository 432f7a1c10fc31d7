//! What a file's channels mean, and how they get onto a wire.

use super::conversion::Conversion;
use super::programme::Programme;
use crate::ambisonics::entry::Entry;
use crate::sources::deck::Deck;
use crate::speakers::built_in;
use dsp::ambisonics::Convention;
use formats::Error;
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
        /// A microphone's capsules, for a `MicArray`. Those that the file names are put in its order.
        Capsules,
    }
}

impl Meaning {
    /// Sets the shapes of the outlets, and gives the conversion if one is needed.
    pub(super) fn apply(
        self,
        setup: &mut Setup,
        deck: &Deck,
        file: &FilePath,
        looped: bool,
    ) -> Result<Option<Conversion>, Fault> {
        let (stated, channels) = (self.stated(), deck.channels);
        let meaning = match &deck.only_file {
            Some(spec) => spec.meaning(stated),
            None => sound::Meaning::of_several(stated, channels),
        };
        let blame = |cause| match self {
            Self::Auto => Fault::new("file", Error::new(file, cause)).fix("`format: Channels` plays its tracks"),
            _ => Fault::new("format", cause),
        };
        let sound::Meaning { content, order, adm, warnings, .. } = meaning.map_err(blame)?;
        crate::warn_about(setup, "file", file, &warnings);
        setup.set_shape("locked", Format::Binaural);
        setup.set_shape("field", Format::ambisonic(0));
        if let Some(adm) = adm.filter(|adm| !adm.is_fixed || adm.programme.sources().next().is_some()) {
            let surround = if let Content::Speakers(layout) = &content { layout.as_surround() } else { None };
            let tracks = surround.map(|(_, order)| order).unwrap_or_default();
            return Ok(Some(Conversion::Programme(Programme::new(setup, &adm, &tracks, deck.frames, looped)?)));
        }
        let unchanged = |format| (format, None);
        let converted = |entry: Entry| (entry.format.clone(), Some(entry));
        let (format, entry) = match content {
            Content::Plain if order.is_empty() => unchanged(Format::Channels(channels)),
            Content::Plain => converted(Entry::reordered(Format::Channels(channels), order)),
            Content::Capsules(order) if self == Self::Auto => return Ok(Some(Conversion::of_capsules(setup, order))),
            Content::Capsules(order) => converted(Entry::reordered(Format::Channels(4), &order)),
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
        Ok(entry.map(Conversion::Entry))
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
            Self::Capsules => Stated::Capsules,
        }
    }
}
