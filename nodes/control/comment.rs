use node::*;

node! {
    /// Words on the canvas. It does nothing else.
    Comment {
        settings {
            /// What to say.
            text: String = "Write a note here." => [long],
            /// How many letters fit on a line.
            width: usize = 36 => [range(8.0, 200.0)],
        }
    }
}

impl Node for Comment {
    const FACE: Face = Face::Words;

    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(|_: Inlets, _: Outlets| {})
    }
}
