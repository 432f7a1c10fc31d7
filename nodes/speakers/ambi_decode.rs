use super::rig::{self, Decoder, LayoutParam};
use crate::ambisonics::order::order_in;
use dsp::Remix;
use dsp::biquad::Cascade;
use dsp::speakers::Feeds;
use node::*;

node! {
    /// Plays a sound field on loudspeakers.
    AmbiDecode {
        settings {
            /// The loudspeakers: a name, an IEM JSON or AmbDec file, or a list of positions.
            layout: LayoutParam = Stereo,
            /// How the loudspeakers are fed.
            decoder: Decoder = Auto,
            /// Tapers the higher orders, so that less comes from the far side. A file's own decoder decides for itself.
            max_re: bool = true,
            /// Where more subwoofers stand. Their channels follow those of `layout`.
            subwoofers: Vec<Vec3> = [],
            /// If there are subwoofers, they take over below this. With 0 they get nothing.
            crossover_hz: f64 = 80 => [unit("Hz"), range(0.0, 500.0)],
            /// Delays nearer loudspeakers and turns them down, so that all seem as far as the farthest.
            align: bool = false,
        }
        inlets {
            /// The sound field, of any order.
            input as "in": Audio => [main, ambisonic],
        }
        outlets {
            /// A channel for each loudspeaker.
            out: Audio => [main],
        }
    }
}

impl Node for AmbiDecode {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (order, rig) = (order_in(setup)?, rig::load(&self.layout)?);
        let matrices = rig::decoder(&rig, self.decoder, order, self.max_re)?;
        let feeds = rig::connect(setup, &rig, &self.subwoofers, self.crossover_hz, self.align)?;
        let gains = matrices.len() * rig.layout.speakers.len();
        setup.reserve("layout", (setup.shape("in").width() * (24 * gains + 4 * setup.block())) as f64)?;
        let mut bands: Vec<_> = matrices.iter().map(|rows| (Vec::new(), Remix::from_rows(rows))).collect();
        let band = Buffer::new(setup.shape("in").width(), setup.block());
        if let Some(stored) = rig.decoder.filter(|_| bands.len() == 2) {
            for ((filters, _), half) in bands.iter_mut().zip(Cascade::crossover(stored.crossover_hz, setup.rate())) {
                *filters = vec![half; band.channel_count()];
            }
            setup.set_tail(feeds.tail() + Cascade::crossover_tail(stored.crossover_hz, setup.rate()));
        }
        Ok(Speakers { bands, band, feeds })
    }
}

struct Speakers {
    /// Each band's filter for each channel, if there are two bands, and its matrix.
    bands: Vec<(Vec<Cascade>, Remix)>,
    band: Buffer,
    feeds: Feeds,
}

impl Process<AmbiDecode> for Speakers {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        outlets.out.silence();
        for (filters, matrix) in &mut self.bands {
            self.band.samples_mut().copy_from_slice(inlets.input.samples());
            filters.iter_mut().zip(self.band.channels_mut()).for_each(|(filter, channel)| filter.process(channel));
            matrix.add(&self.band, outlets.out);
        }
        self.feeds.process(outlets.out);
    }

    fn reset(&mut self) {
        self.bands.iter_mut().flat_map(|band| &mut band.0).for_each(Cascade::clear);
        self.feeds.clear();
    }
}
