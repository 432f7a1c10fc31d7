use node::*;

node! {
    /// A random number, at the start and at each bang. The sequence is the same every time.
    Random {
        settings {
            /// Chooses another sequence. Nodes with different names have different ones already.
            seed: usize = 0,
        }
        live {
            /// The least that it gives.
            min: f64 = 0,
            /// The most.
            max: f64 = 1,
            /// Gives only whole numbers, each as likely as the next, with both ends among them.
            whole: bool = false,
        }
        inlets {
            /// Draws the next number.
            next: Bang => [main],
        }
        outlets {
            /// The number.
            out: Number => [main],
        }
    }
}

impl Node for Random {
    fn build(&self, setup: &mut Setup) -> Result<impl Process<Self> + use<>, Fault> {
        let (mut rng, mut share) = (super::seeded(setup.short_name(), self.seed), 0.0);
        Ok(move |inlets: Inlets, outlets: Outlets| {
            if inlets.next || inlets.block.is_first() {
                share = rng.f64();
            }
            let (least, most) = (inlets.min.min(inlets.max), inlets.min.max(inlets.max));
            *outlets.out = if inlets.whole {
                (least.ceil() + share * (most.floor() - least.ceil() + 1.0)).floor()
            } else {
                least + share * (most - least)
            };
        })
    }
}
