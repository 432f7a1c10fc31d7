//! What a file's channels mean, and how they get onto a wire.

use super::deck::Deck;
use crate::ambisonics::entry::Entry;
use crate::speakers::built_in;
use dsp::Remix;
use dsp::ambisonics::Convention;
use engine::node::*;
use formats::sound::Declared;

choice! {
    Meaning {
        /// What the file declares, or else plain channels. An `.amb` file is FuMa.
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
    }
}

impl Meaning {
    /// Sets the shape of `out`, and gives the conversion if one is needed.
    pub(super) fn apply(self, setup: &mut Setup, deck: &Deck, file: &FilePath) -> Result<Option<Entry>, Fault> {
        let (meaning, channels) = (if self == Self::Auto { declared(setup, deck, file) } else { self }, deck.channels);
        let entry = match meaning {
            Self::Auto | Self::Channels => None,
            Self::AmbiX => Some(Entry::field(Convention::AmbiX, channels)),
            Self::N3d => Some(Entry::field(Convention::N3d, channels)),
            Self::FuMa => Some(Entry::field(Convention::FuMa, channels)),
            Self::Tbe => Some(Entry::field(Convention::Tbe, channels)),
            Self::Surround51 | Self::Surround71 => Some(meaning.surround(deck)),
        };
        let entry = entry.transpose().about("format")?;
        setup.set_shape("out", entry.as_ref().map_or(Format::Channels(channels), |entry| entry.format.clone()));
        setup.set_shape("locked", Format::Binaural);
        Ok(entry.filter(|entry| meaning != Self::AmbiX || entry.format.channels() != channels))
    }

    fn surround(self, deck: &Deck) -> Result<Entry, String> {
        let layout = built_in(self);
        if layout.speakers.len() != deck.channels {
            return Err(format!(
                "{self:?} has {} channels, and this sound has {}",
                layout.speakers.len(),
                deck.channels
            ));
        }
        let places: &[usize] = match (deck.is_in_vorbis_order, self) {
            (true, Self::Surround51) => &[0, 2, 1, 4, 5, 3],
            (true, _) => &[0, 2, 1, 6, 7, 4, 5, 3],
            (false, _) => &[0, 1, 2, 3, 4, 5, 6, 7],
        };
        let main = Remix::new(places.iter().enumerate().map(|(stored, &place)| (stored, place, 1.0)));
        Ok(Entry { format: Format::Speakers(layout.into()), main, locked: Remix::default() })
    }
}

fn declared(setup: &mut Setup, deck: &Deck, file: &FilePath) -> Meaning {
    let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    match deck.declared {
        Some(Declared::AmbiX) => Meaning::AmbiX,
        Some(Declared::FuMa) => Meaning::FuMa,
        _ if name.ends_with(".amb") => Meaning::FuMa,
        Some(Declared::Surround51) => Meaning::Surround51,
        Some(Declared::Surround71) => Meaning::Surround71,
        None => {
            if name.contains("fuma") && deck.channels > 2 {
                let fault = Fault::new("file", "its name says FuMa, but the file does not, so it is not converted");
                setup.warn(fault.fix("say `format: FuMa`, or `format: Channels`"));
            }
            Meaning::Channels
        }
    }
}
