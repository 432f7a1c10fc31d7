use engine::diagnostic::suggestion;
use engine::node::*;

/// The key that a node waits for, in upper case.
pub struct KeyName(pub String);

const NAMED: [&str; 18] = [
    "Space",
    "Enter",
    "Tab",
    "ArrowUp",
    "ArrowDown",
    "ArrowLeft",
    "ArrowRight",
    "F2",
    "F3",
    "F4",
    "F5",
    "F6",
    "F7",
    "F8",
    "F9",
    "F10",
    "F11",
    "F12",
];

node! {
    /// A key of the computer's keyboard, while the window has it. The patch then has that key in place of any shortcut.
    Key {
        settings {
            /// A letter, a digit or a sign, or one of `Space`, `Enter`, `Tab`, `ArrowUp`, `ArrowDown`, `ArrowLeft`,
            /// `ArrowRight`, and `F2` to `F12`.
            key: String = "Enter",
        }
        inlets {
            /// As if the key went down.
            press: Bang => [main],
            /// As if it came up.
            release: Bang,
        }
        outlets {
            /// Bangs when the key goes down.
            pressed: Bang => [main],
            /// 1 while it is held, and else 0.
            down: Number => [main],
        }
    }
}

impl Node for Key {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        if self.key.trim().chars().count() != 1 && !NAMED.iter().any(|name| name.eq_ignore_ascii_case(&self.key)) {
            let fix = suggestion(&self.key, NAMED).unwrap_or_else(|| "`earpatch nodes Key` lists them".into());
            return Err(Fault::new("key", format!("there is no key called `{}`", self.key)).fix(fix));
        }
        setup.exhibit(std::sync::Arc::new(KeyName(self.key.trim().to_uppercase())));
        Ok(Held(false))
    }
}

struct Held(bool);

impl Process<Key> for Held {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        *outlets.pressed = inlets.press;
        // A tap that is shorter than a block still counts for one.
        *outlets.down = (self.0 || inlets.press).into();
        self.0 = if inlets.press == inlets.release { self.0 } else { inlets.press };
    }
}
