//! What lies between a file's channels, as they are stored, and the outlets.

use super::Outlets;
use super::programme::Programme;
use crate::ambisonics::entry::Entry;
use crate::rooms::pace;
use dsp::ambisonics::microphone::{Array, ArrayEncoder, USUAL_GAIN_DB};
use node::*;

pub(super) enum Conversion {
    Entry(Entry),
    /// With room for the capsules in their order.
    Microphone(Entry, Buffer, Box<ArrayEncoder>),
    Programme(Programme),
}

impl Conversion {
    /// From a tetrahedral microphone, whose capsules are these channels.
    pub fn of_capsules(setup: &mut Setup, order: [usize; 4]) -> Self {
        let encoding = Array::tetrahedral().encoding(1, USUAL_GAIN_DB, setup.rate() as u32);
        setup.set_shape("out", Format::ambisonic(1));
        setup.set_tail(encoding.taps() - 1);
        setup.status().show("A-format, made a sound field as by `MicArray(model: Tetrahedral)`");
        let encoder = Box::new(encoding.encoder(setup.block(), pace(setup)));
        Self::Microphone(Entry::reordered(Format::Channels(4), &order), Buffer::new(4, setup.block()), encoder)
    }

    /// `stored` is the block that has brought the file to `end_s`.
    pub fn process(&mut self, block: Block, stored: &Buffer, end_s: f64, outlets: &mut Outlets) {
        match self {
            Self::Entry(entry) => entry.process(stored, outlets.out, outlets.locked),
            Self::Microphone(entry, capsules, encoder) => {
                entry.process(stored, capsules, outlets.locked);
                encoder.process(capsules, outlets.out);
            }
            Self::Programme(programme) => programme.process(block, stored, end_s, outlets),
        }
    }

    pub fn reset(&mut self) {
        if let Self::Microphone(.., encoder) = self {
            encoder.clear();
        }
    }
}
