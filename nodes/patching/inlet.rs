use super::Carries;
use node::*;

node! {
    /// In a subpatch, an inlet of the `Sub` node, with this node's name.
    ///
    /// While nothing is wired to it from outside, the nodes that it leads to keep their own values.
    Inlet {
        settings {
            /// What it carries. Without this, that follows from its first wire, and is sound if that could be anything.
            carries: Option<Carries> = None,
        }
    }
}

impl Node for Inlet {
    const ROLE: Role = Role::Inlet;

    fn more_ports(&self) -> Ports {
        let wire = self.carries.map_or(WireType::Any, Carries::wire);
        Ports { inlets: Vec::new(), outlets: vec![Port::of_type(wire, "out", "What comes from outside.").main()] }
    }

    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(|_: Inlets, _: Outlets| ())
    }
}
