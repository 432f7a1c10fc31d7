use node::*;

choice! {
    When {
        /// Every change.
        Any,
        /// A number grows, as when a toggle goes on.
        Rises,
        /// A number shrinks.
        Falls,
    }
}

node! {
    /// Bangs when a value changes.
    Change {
        settings {
            /// Which changes count.
            when: When = Any,
        }
        inlets {
            /// Anything but sound.
            input as "in": Any => [main],
        }
        outlets {
            /// The bang.
            out: Bang => [main],
        }
    }
}

impl Node for Change {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let mut before = super::control_signal(setup, "in")?;
        if self.when != When::Any && !matches!(before, Signal::Number(_)) && setup.is_wired("in") {
            return Err(Fault::new("in", format!("only one number can rise or fall, not {}", setup.shape("in"))));
        }
        let when = if setup.is_wired("in") { self.when } else { When::Any };
        Ok(move |inlets: Inlets, outlets: Outlets| {
            *outlets.out = !inlets.block.is_first()
                && match when {
                    When::Any if matches!(before, Signal::Bang(_)) => inlets.input.is_bang(),
                    When::Any => !before.says_the_same_as(inlets.input),
                    When::Rises => inlets.input.number() > before.number(),
                    When::Falls => inlets.input.number() < before.number(),
                };
            before.copy_from(inlets.input);
        })
    }
}
