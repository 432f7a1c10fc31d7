use node::Block;

/// Picks blocks at a steady rate, as far as their length allows.
pub struct Pace {
    rate_hz: f64,
    picked: f64,
}

impl Pace {
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, picked: -1.0 }
    }

    pub fn is_due(&mut self, block: Block) -> bool {
        let tick = (block.time() * self.rate_hz).floor();
        tick > std::mem::replace(&mut self.picked, tick)
    }
}
