use node::*;

node! {
    /// Plays a sound: on the sound card, into the file of `render`, or out of the plug-in.
    ///
    /// Live, mono goes to both ears, and a limiter guards them without touching anything below -1 dBFS. `render`
    /// alters nothing, and writes as many channels as the wire has. Several outputs add up.
    Output {
        inlets {
            /// The sound, in any format.
            input as "in": Audio => [main, audible],
        }
    }
}

impl Node for Output {
    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        // The engine collects what reaches an audible inlet, so that it can fade between outputs.
        Ok(|_: Inlets, _: Outlets| {})
    }
}
