use node::*;

node! {
    /// A button on the canvas, which bangs when it is clicked and passes other bangs on.
    Bang {
        settings {
            /// Also bangs once, when it starts.
            at_start: bool = false,
        }
        inlets {
            /// Presses the button.
            input as "in": node::Bang => [main],
        }
        outlets {
            /// The bang.
            out: node::Bang => [main],
        }
    }
}

impl Node for Bang {
    const FACE: Face = Face::Button;

    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut is_due = self.at_start;
        Ok(move |inlets: Inlets, outlets: Outlets| *outlets.out = std::mem::take(&mut is_due) || inlets.input)
    }
}
