use node::*;

node! {
    /// In a subpatch, an outlet of the `Sub` node, with this node's name.
    Outlet {
        inlets {
            /// What is to leave the subpatch.
            input as "in": Any => [main],
        }
    }
}

impl Node for Outlet {
    const ROLE: Role = Role::Outlet;

    fn build(&self, _: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        Ok(|_: Inlets, _: Outlets| ())
    }
}
