use node::*;

node! {
    /// A number, with a slider on the canvas.
    Number {
        settings {
            /// The left end of the slider.
            min: f64 = 0,
            /// Its right end.
            max: f64 = 1,
            /// The slider stops at multiples of this. Without it, it has a few hundred stops.
            step: Option<f64> = None => [range(1e-9, 1e9)],
        }
        live {
            /// The number. It may lie beyond the slider's ends.
            value: f64 = 0 => [main],
        }
        outlets {
            /// The number.
            out: node::Number => [main],
        }
    }
}

impl Node for Number {
    const FACE: Face = Face::Slider;

    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(|inlets: Inlets, outlets: Outlets| *outlets.out = inlets.value)
    }
}
