mod filter_sets;

use crate::binaural::offer_sets;
use crate::speakers::{Decoder, LayoutParam};
use dsp::ambisonics::MOST_ORDER;
use dsp::hrir::FilterSwitch;
use filter_sets::FilterSets;
use node::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

node! {
    /// Brings a sound field to two ears, through one pair of filters for each channel.
    ///
    /// The filters are made from an HRIR `set`, or are ready `filters` (SH2BIN). It adds no latency.
    AmbiBinaural {
        settings {
            /// An HRIR set, a folder of them, or a list.
            set: Vec<FilePath> = "builtin:kemar",
            /// How filters are made from `set`.
            method: Method = MagLs,
            /// The highest order to listen to. Without this, all that the wire has.
            order: Option<usize> = None => [range(0.0, MOST_ORDER as f64)],
            /// The virtual loudspeakers of `method: Speakers`: a name, a file or a list of positions.
            layout: LayoutParam = Cube,
            /// How the virtual loudspeakers are fed.
            decoder: Decoder = Auto,
            /// Tapers the higher orders, which widens sources and weakens their ghosts on the far side.
            max_re: bool = false,
            /// Equalises the filters, so that sound from all around has the colour that it has through `set`.
            diffuse_correction: bool = false,
            /// Exchanges left and right in the directions of `set`, for one whose azimuths grow to the right.
            mirror: bool = false,
            /// Ready filters to use in place of `set`: a sound file, a folder of them, or a list.
            filters: Vec<FilePath> = [],
            /// How `filters` lie in their files.
            packing: Packing = Auto,
            /// Says that `filters` were made for N3D signals.
            n3d: bool = false,
            /// The length of each of `filters`, where the file does not tell: 256 without this. For `set`, how much to keep.
            taps: Option<usize> = None => [range(1.0, 1e7)],
            /// Brings each set's mean power, from 200 Hz to 8 kHz, to 0 dB, so that sets compare at one level.
            normalize: bool = true,
        }
        live {
            /// The set to listen through, counted from 1. A folder's sets are in the order of their names.
            select: usize = 1 => [range(1.0, 10_000.0), slider(1.0, 30.0)],
            /// Makes the right ear a mirror image of the left, as mid/side players do.
            symmetric: bool = false,
        }
        inlets {
            /// The sound field, of any order.
            input as "in": Audio => [main, ambisonic],
        }
        outlets {
            /// The left ear and the right.
            out: Audio => [main],
        }
    }
}

choice! {
    Method {
        /// Fits the bass exactly, and only the level of the treble. It is the best at every order.
        MagLs,
        /// Fits level and phase at all frequencies. Low orders lose treble.
        LeastSquares,
        /// Decodes to virtual loudspeakers, folded into the filters.
        Speakers,
    }
}

choice! {
    Packing {
        /// Works it out, says what it found, and asks if it cannot tell.
        Auto,
        /// Stereo, with the filters one after another.
        Sequential,
        /// A channel for each harmonic, with the left ear and then the right.
        Transposed,
        /// The left ear only: a channel for each harmonic, or mono with one after another.
        Symmetric,
    }
}

impl Node for AmbiBinaural {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let order = super::order::order_in(setup)?.min(self.order.unwrap_or(MOST_ORDER));
        setup.set_shape("out", Format::Binaural);
        let FilterSets { names, forms } = FilterSets::load(self, setup, order)?;
        let (count, selected) = (names.len(), Arc::new(AtomicUsize::new(usize::MAX)));
        let teller = if count > 1 { tell_each_choice(setup, names.clone(), selected.clone()) } else { Wake::default() };
        setup.set_tail(forms.iter().map(|form| form.taps() - 1).max().unwrap_or(0));
        offer_sets(setup, names, self.select);
        let mut switch = FilterSwitch::new(forms, setup.shape("in").width(), setup.block());
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let index = inlets.select.min(count) - 1;
            if selected.swap(index, Ordering::Relaxed) != index {
                teller.wake();
            }
            switch.process(2 * index + usize::from(inlets.symmetric), inlets.input, outlets.out);
        })
    }
}

fn tell_each_choice(setup: &mut Setup, names: Vec<String>, selected: Arc<AtomicUsize>) -> Wake {
    let status = setup.status();
    setup.start_live(move |_: &Time| {
        let index = selected.load(Ordering::Relaxed);
        if let Some(name) = names.get(index) {
            status.announce(format!("set {} of {}: {name}", index + 1, names.len()));
        }
        Next::WhenWoken
    })
}
