use engine::node::*;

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
        Ok(Dice { rng: super::seeded(setup.name(), self.seed), share: 0.0 })
    }
}

struct Dice {
    rng: fastrand::Rng,
    share: f64,
}

impl Process<Random> for Dice {
    fn process(&mut self, inlets: Inlets, outlets: Outlets) {
        if inlets.next || inlets.block.is_first() {
            self.share = self.rng.f64();
        }
        let (least, most) = (inlets.min.min(inlets.max), inlets.min.max(inlets.max));
        *outlets.out = if inlets.whole {
            (least.ceil() + self.share * (most.floor() - least.ceil() + 1.0)).floor()
        } else {
            least + self.share * (most - least)
        };
    }
}
