//! Nodes that are made of patches or scripts, with no compiler.

mod inlet;
mod outlet;
mod script;
mod sub;

use node::*;

crate::family! {
    "Patching":
    sub::Sub,
    inlet::Inlet,
    outlet::Outlet,
    script::Script,
}

choice! {
    /// What a port that the patch declares carries.
    Carries {
        /// A number, or a list of them.
        Number,
        /// A bang.
        Bang,
        /// Text.
        Text,
        /// One or more positions.
        Positions,
        /// A pose.
        Pose,
    }
}

impl Carries {
    pub fn wire(self) -> WireType {
        [WireType::Number, WireType::Bang, WireType::Text, WireType::Positions, WireType::Pose][self as usize]
    }
}
