use node::*;

choice! {
    Wave {
        /// Rises from the middle.
        Sine,
        /// The same, in straight lines.
        Triangle,
        /// Rises from `min`, and drops back.
        Saw,
        /// `max` for half of the cycle, then `min`.
        Square,
    }
}

node! {
    /// A slow wave of numbers, to modulate any parameter.
    Lfo {
        live {
            /// The shape of the wave.
            wave: Wave = Sine,
            /// Cycles a second.
            frequency_hz: f64 = 0.25 => [unit("Hz"), range(0.0, 200.0), slider(0.02, 20.0), main],
            /// Its lowest value.
            min: f64 = -1,
            /// Its highest.
            max: f64 = 1,
            /// How far into the cycle it starts.
            phase: f64 = 0 => [unit("°"), slider(0.0, 360.0)],
        }
        inlets {
            /// Starts the cycle again.
            restart: Bang => [main],
        }
        outlets {
            /// The wave.
            out: Number => [main],
        }
    }
}

impl Node for Lfo {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut turns = 0.0;
        Ok(move |inlets: Inlets, outlets: Outlets| {
            turns = if inlets.restart { 0.0 } else { turns };
            let place = f64::rem_euclid(turns + inlets.phase / 360.0, 1.0);
            let share = match inlets.wave {
                Wave::Sine => 0.5 + 0.5 * (std::f64::consts::TAU * place).sin(),
                Wave::Triangle => (2.0 * (place + 0.75).fract() - 1.0).abs(),
                Wave::Saw => place,
                Wave::Square => f64::from(place < 0.5),
            };
            *outlets.out = inlets.min + share * (inlets.max - inlets.min);
            turns = (turns + inlets.frequency_hz * inlets.block.duration()).fract();
        })
    }
}
