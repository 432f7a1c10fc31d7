//! Nodes that are made of patches, scripts or code, and need no Rust.

mod code;
mod faust;
mod inlet;
mod outlet;
mod script;
mod source_text;
mod sub;
mod supervisor;

use node::*;
use std::collections::BTreeSet;
use std::sync::Mutex;

crate::family! {
    "Patching":
    sub::Sub,
    inlet::Inlet,
    outlet::Outlet,
    script::Script,
    code::Code,
    faust::Faust,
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

/// Each port of a `Script` or a `Code` is a variable.
fn check_port_names(inlets: &[&String], outlets: &[&String], is_free: impl Fn(&str) -> bool) -> Result<(), Fault> {
    for (side, name) in inlets.iter().map(|name| ("inlets", name)).chain(outlets.iter().map(|name| ("outlets", name))) {
        if !is_free(name) {
            let fix = "use letters, digits and `_`, and no word that the language has, such as `in` or `time`";
            return Err(Fault::new(side, format!("`{name}` cannot be a variable's name")).fix(fix));
        } else if side == "outlets" && inlets.contains(name) {
            return Err(Fault::new(side, format!("`{name}` is the name of an inlet too")));
        }
    }
    Ok(())
}

/// For a name that a declaration is to hold, which lasts as long as the program does. Each text is kept once.
fn interned(text: String) -> &'static str {
    static TEXTS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut texts = platform::locked(&TEXTS);
    let kept = texts.get(&*text).copied().unwrap_or_else(|| text.leak());
    texts.insert(kept);
    kept
}
