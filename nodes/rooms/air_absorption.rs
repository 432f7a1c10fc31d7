use crate::placement::Placement;
use dsp::room::{Air, AirFilter};
use node::*;

node! {
    /// Dulls each source as the air does over its distance, after ISO 9613-1.
    ///
    /// It takes about 1 dB from 8 kHz in 10 m. The level is `DistanceGain`'s job, and the delay `Propagation`'s.
    AirAbsorption {
        settings {
            /// The temperature of the air.
            temperature_c: f64 = 20 => [unit("°C"), range(-20.0, 50.0)],
            /// Its relative humidity.
            humidity_percent: f64 = 50 => [unit("%"), range(0.0, 100.0)],
            /// Its pressure.
            pressure_kpa: f64 = 101.325 => [unit("kPa"), range(30.0, 200.0)],
        }
        live {
            /// Where the sources are: one position for each channel, or one for them all.
            positions: Vec<Vec3> = [Aed(0, 0, 1)] => [main],
        }
        inlets {
            /// One channel for each source.
            input as "in": Audio => [main],
            /// The head. With no wire, it is at the origin.
            listener: Pose => [main],
        }
        outlets {
            /// One channel for each source.
            out: Audio => [main],
        }
    }
}

impl Node for AirAbsorption {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (mut placement, &Self { temperature_c, humidity_percent, pressure_kpa, .. }) =
            (Placement::new(setup)?, self);
        let air = Air { temperature_c, humidity_percent, pressure_kpa };
        setup.set_shape("out", placement.format());
        setup.reserve("positions", AirFilter::bytes(placement.count(), setup.rate(), setup.block()))?;
        let mut filter = AirFilter::new(air, placement.count(), setup.rate(), setup.block());
        setup.set_tail(filter.taps() - 1);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            let (sound, sources) = placement.sources(inlets.input, inlets.positions);
            for (source, (input, out)) in sound.channels().zip(outlets.out.channels_mut()).enumerate() {
                filter.process(source, input, inlets.listener.to_head(sources[source].position).length(), out);
            }
        })
    }
}
