use node::*;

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
        setup.add_to_scene(Prop::Key(self.key.trim().to_uppercase()));
        let mut is_held = false;
        Ok(move |inlets: Inlets, outlets: Outlets| {
            *outlets.pressed = inlets.press;
            // A tap that is shorter than a block still counts for one.
            *outlets.down = (is_held || inlets.press).into();
            is_held = if inlets.press == inlets.release { is_held } else { inlets.press };
        })
    }
}
