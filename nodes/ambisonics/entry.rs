//! Brings channels in another convention onto a wire, for the nodes with the outlets `out` and `locked`.

use dsp::Remix;
use dsp::ambisonics::Convention;
use engine::node::*;

pub(crate) struct Entry {
    pub format: Format,
    pub main: Remix,
    pub locked: Remix,
}

impl Entry {
    pub fn field(convention: Convention, channels: usize) -> Result<Self, String> {
        let coding = convention.coding(channels)?;
        Ok(Self { format: Format::ambisonic(coding.order()), main: coding.to_ambix(), locked: coding.head_locked() })
    }

    pub fn process(&self, stored: &Buffer, out: &mut Buffer, locked: &mut Buffer) {
        self.main.process(stored, out);
        self.locked.process(stored, locked);
    }
}
