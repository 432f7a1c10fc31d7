use engine::node::*;

node! {
    /// A button on the canvas, which bangs when it is clicked and passes other bangs on.
    Bang {
        settings {
            /// Also bangs once, when it starts.
            at_start: bool = false,
        }
        inlets {
            /// Presses the button.
            input as "in": engine::node::Bang => [main],
        }
        outlets {
            /// The bang.
            out: engine::node::Bang => [main],
        }
    }
}

impl Node for Bang {
    const FACE: Face = Face::Button;

    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(Button { is_due: self.at_start })
    }
}

struct Button {
    is_due: bool,
}

impl Process<Bang> for Button {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        *outlets.out = std::mem::take(&mut self.is_due) || inlets.input;
    }
}
