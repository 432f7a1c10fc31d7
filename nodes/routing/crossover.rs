use dsp::crossover::{Crossover as Bands, Order};
use node::*;
use std::iter::once;

choice! {
    Slope {
        /// 12 dB an octave. Every second band is upside down, as it must be for a flat sum.
        Lr2,
        /// 24 dB an octave.
        Lr4,
        /// 48 dB an octave.
        Lr8,
    }
}

node! {
    /// Splits a sound into Linkwitz-Riley bands, which are in phase and add up to a flat response.
    ///
    /// Each frequency after the first adds an outlet for a band between `low` and `high`: `mid`, then `mid2` above it,
    /// and so on. Every band has the format of the sound.
    Crossover {
        settings {
            /// How steeply the bands fall away.
            slope: Slope = Lr4,
        }
        live {
            /// Where two bands meet, each 6 dB down. A list of up to seven, in any order, makes more bands.
            frequency_hz: Vec<f64> = 1000 => [unit("Hz"), range(10.0, 96_000.0), slider(20.0, 20_000.0), main],
        }
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main],
        }
        outlets {
            /// What is below the lowest frequency.
            low: Audio => [main],
            /// What is above the highest.
            high: Audio,
        }
    }
}

impl Node for Crossover {
    fn more_ports(&self) -> Ports {
        let name = |number| if number == 1 { "mid".into() } else { format!("mid{number}") };
        let outlet = |number| Port::new::<Audio>(&name(number), "What is between two neighbouring frequencies.");
        Ports { inlets: Vec::new(), outlets: (1..self.frequency_hz.len()).map(outlet).collect() }
    }

    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (splits, wired) = (self.frequency_hz.len(), setup.shape("frequency_hz").width());
        if !(1..=Bands::MOST_SPLITS).contains(&splits) {
            let cause = format!("a crossover takes from 1 to {} frequencies, not {splits}", Bands::MOST_SPLITS);
            return Err(Fault::new("frequency_hz", cause).fix("for more bands, split one again with another"));
        }
        if wired != splits {
            let cause = format!("{} bands need a list of {splits}, and this wire carries {wired}", splits + 1);
            let fix = "write as many numbers for `frequency_hz` as the wire carries: they make the outlets";
            return Err(Fault::new("frequency_hz", cause).fix(fix));
        }
        // With a wire there, a longer list changes the outlets and no inlet's shape.
        setup.rebuild_unless(move |node: Self| node.frequency_hz.len() == splits);
        let (order, rate) = ([Order::Second, Order::Fourth, Order::Eighth][self.slope as usize], setup.rate());
        setup.set_tail(self.frequency_hz.iter().map(|&hz| order.tail(hz, rate)).sum());
        setup.carry_sources_over();
        let channels = setup.shape("in").width();
        setup.reserve("in", Bands::bytes(splits, channels, setup.block()))?;
        Ok(Splitter(Bands::new(order, splits, channels, rate, setup.block())))
    }
}

struct Splitter(Bands);

impl Process<Crossover> for Splitter {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        let bands = once(outlets.low).chain(outlets.more.map(Audio::write)).chain(once(outlets.high));
        self.0.process(|split| inlets.frequency_hz.at(split), inlets.input, bands);
    }

    fn reset(&mut self) {
        self.0.clear();
    }

    fn take_over(&mut self, old: &mut Self, channels: &[[usize; 2]]) {
        self.0.take_over(&mut old.0, channels);
    }
}
