use super::feed::Feed;
use dsp::ambisonics::{channel_count, order_of};
use dsp::scopes::{self, FieldAnalyser, Plot};
use node::*;

const MOST_ORDER: usize = scopes::EnergyMap::MOST_ORDER;

node! {
    /// Draws where a sound field's energy comes from, and names the strongest direction.
    ///
    /// Ahead is in the middle and the left is on the left. The shades are 3 dB apart, down from the strongest.
    EnergyMap {
        live {
            /// The highest order to look at, if the wire has as many.
            order: usize = 7 => [range(0.0, MOST_ORDER as f64)],
            /// The time constant of the average.
            time_ms: f64 = 100 => [unit("ms"), range(1.0, 60_000.0), slider(10.0, 3000.0)],
            /// Holds the picture. `order` still changes it.
            freeze: bool = false,
        }
        inlets {
            /// The sound field, of any order.
            input as "in": Audio => [main, ambisonic],
        }
    }
}

impl Node for EnergyMap {
    const IS_SCOPE: bool = true;

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (order, rate) = (order_of(setup.shape("in").width() - 1).min(MOST_ORDER), setup.rate());
        let channels = (0..channel_count(order)).collect();
        let feed = Feed::new(setup, channels, FieldAnalyser::reach(rate), [self.order as f64, self.time_ms])?;
        let mut analyser = FieldAnalyser::new(rate, order);
        feed.show(setup, move |tape, [order, time_ms]| Plot::EnergyMap(analyser.map(tape, order as usize, time_ms)));
        Ok(move |inlets: Inlets, _: Outlets| {
            feed.take(inlets.input, [inlets.order as f64, inlets.time_ms], inlets.freeze)
        })
    }
}
