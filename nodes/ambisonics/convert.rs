use super::entry::Entry;
use crate::speakers::built_in;
use dsp::ambisonics::{Convention, Decoding, Encoder, MOST_ORDER, channel_count, order_of, place};
use dsp::speakers::{Layout, Speaker};
use dsp::{Mixer, Remix};
use formats::sound::{Field, Guess, guess};
use node::*;
use std::sync::Arc;

/// The order at which loudspeaker channels are placed, unless `order` says.
const PLACING_ORDER: usize = 3;

node! {
    /// Makes a sound field of whatever it is given, changes its order, or writes it in another convention.
    ///
    /// Mono, stereo and loudspeaker channels are placed at their standard angles, and sources as points where they are.
    AmbiConvert {
        settings {
            /// What the inlet carries. Without this: what the wire says, or what its number of channels suggests.
            from: Option<Form> = None,
            /// What the outlet carries. N3D, FuMa and TBE leave as plain channels, for a `Recorder` or an `Output`.
            to: Form = AmbiX,
            /// The order of the result. Without this, a sound field keeps its own, and channels are placed at 3.
            order: Option<usize> = None => [range(0.0, MOST_ORDER as f64)],
        }
        inlets {
            /// The sound.
            input as "in": Audio => [main],
        }
        outlets {
            /// The converted sound.
            out: Audio => [main],
            /// The head-locked pair that follows a sound field's channels, or silence. Wire it past the rotation.
            locked: Audio,
        }
    }
}

choice! {
    Form {
        /// ACN order with SN3D weights, as on every ambisonic wire.
        AmbiX,
        /// ACN order with N3D weights.
        N3d,
        /// Furse-Malham B-format, up to third order.
        FuMa,
        /// Facebook's 8 channels, or 10 with a head-locked pair.
        Tbe,
        /// One channel, straight ahead.
        Mono,
        /// Left and right, at 30°.
        Stereo,
        /// L, R, C, LFE, Ls, Rs.
        Surround51,
        /// L, R, C, LFE, back left and right, side left and right.
        Surround71,
    }
}

enum Meaning {
    Field(Convention),
    Speakers(Arc<Layout>),
}

impl Form {
    fn meaning(self) -> Meaning {
        match self {
            Self::AmbiX => Meaning::Field(Convention::AmbiX),
            Self::N3d => Meaning::Field(Convention::N3d),
            Self::FuMa => Meaning::Field(Convention::FuMa),
            Self::Tbe => Meaning::Field(Convention::Tbe),
            Self::Mono => {
                Meaning::Speakers(Layout { name: "Mono".into(), speakers: vec![Speaker::at(Vec3::X)] }.into())
            }
            _ => Meaning::Speakers(built_in(self).into()),
        }
    }
}

impl Node for AmbiConvert {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (mut way, order) = match setup.shape("in").sources().filter(|_| self.from.is_none()).cloned() {
            Some(sources) => {
                let order = self.order.unwrap_or(PLACING_ORDER);
                setup.count("order", Mixer::bytes(sources.len(), channel_count(order)))?;
                let encoder = Box::new(Encoder::new(order, sources.len(), setup.rate(), setup.block()));
                (Way::Sources(sources, encoder), order)
            }
            None => {
                let entry = self.entry(setup)?;
                let order = self.order.unwrap_or(order_of(entry.format.channels() - 1));
                (Way::Fixed(entry), order)
            }
        };
        let wire = Format::Ambisonic { order, head_relative: setup.shape("in").is_head_relative() };
        setup.count("order", (4 * wire.channels() * setup.block()) as f64)?;
        let mut field = Buffer::new(wire.channels(), setup.block());
        let (format, exit) = match self.to.meaning() {
            Meaning::Field(convention) => {
                let channels = convention.channels_for(order);
                let format = if convention == Convention::AmbiX { wire } else { Format::Channels(channels) };
                (format, convention.coding(channels).about("to")?.out_of_ambix())
            }
            Meaning::Speakers(_) if self.to == Form::Mono => (Format::MONO, Remix::new([(0, 0, 1.0)])),
            Meaning::Speakers(layout) => {
                let rows = Decoding::AllRad.matrix(&layout, order.min(MOST_ORDER), true);
                (Format::Speakers(layout), Remix::from_rows(&rows))
            }
        };
        setup.set_shape("out", format);
        setup.set_shape("locked", Format::Binaural);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            way.process(inlets.input, &mut field, outlets.locked);
            exit.process(&field, outlets.out);
        })
    }
}

enum Way {
    Fixed(Entry),
    Sources(Sources, Box<Encoder>),
}

impl Way {
    fn process(&mut self, input: &Buffer, field: &mut Buffer, locked: &mut Buffer) {
        let (sources, encoder) = match self {
            Self::Fixed(entry) => return entry.process(input, field, locked),
            Self::Sources(sources, encoder) => (sources, encoder),
        };
        field.silence();
        locked.silence();
        for (index, (sound, source)) in input.channels().zip(sources.iter()).enumerate() {
            match source.placing().position {
                // As in a layout, a bed's subwoofer has no direction.
                position if position == Speaker::SUBWOOFER.position => {
                    field.channel_mut(0).iter_mut().zip(sound).for_each(|(sum, sample)| *sum += sample);
                }
                position => encoder.add(index, sound, position, 1.0, field),
            }
        }
    }
}

impl AmbiConvert {
    fn entry(&self, setup: &mut Setup) -> Result<Entry, Fault> {
        let channels = setup.shape("in").width();
        match self.given(setup)? {
            Meaning::Field(convention) => Ok(Entry::field(&Field::new(convention, channels).about("from")?)),
            Meaning::Speakers(layout) if layout.speakers.len() == channels || !setup.is_wired("in") => {
                let order = self.order.unwrap_or(PLACING_ORDER);
                Ok(Entry { format: Format::ambisonic(order), main: place(&layout, order), locked: Remix::default() })
            }
            Meaning::Speakers(layout) => {
                let cause =
                    format!("{} has {} channels, and this sound has {channels}", layout.name, layout.speakers.len());
                Err(Fault::new("from", cause))
            }
        }
    }

    fn given(&self, setup: &Setup) -> Result<Meaning, Fault> {
        let format = setup.format("in");
        let form = match (self.from, &format) {
            (None | Some(Form::AmbiX), Format::Ambisonic { .. }) => Form::AmbiX,
            (Some(form), Format::Ambisonic { .. }) => {
                let fault = Fault::new("from", format!("this wire is AmbiX already, not {form:?}"));
                return Err(fault.fix("leave `from` out"));
            }
            (Some(form), _) => form,
            (None, Format::Speakers(layout) | Format::Labelled(layout)) => {
                return Ok(Meaning::Speakers(layout.clone()));
            }
            (None, _) => match guess(format.channels()) {
                Some(Guess::Mono) => Form::Mono,
                Some(Guess::Stereo) => Form::Stereo,
                Some(Guess::Surround51) => Form::Surround51,
                Some(Guess::Tbe) => Form::Tbe,
                Some(Guess::AmbiX) => Form::AmbiX,
                None => {
                    let choices = if format.channels() == 8 {
                        "`from: Tbe` or `from: Surround71`"
                    } else {
                        "what they are with `from`"
                    };
                    return Err(
                        Fault::new("in", format!("{format} can mean several things")).fix(format!("say {choices}"))
                    );
                }
            },
        };
        setup.status().show(format!("{format}, taken as {form:?}"));
        Ok(form.meaning())
    }
}
