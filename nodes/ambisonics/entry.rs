//! Brings channels in another convention or order onto a wire, for the nodes with the outlets `out` and `locked`.

use dsp::Remix;
use formats::sound::Field;
use node::*;

pub(crate) struct Entry {
    pub format: Format,
    pub main: Remix,
    pub locked: Remix,
}

impl Entry {
    pub fn field(field: &Field) -> Self {
        Self { format: Format::ambisonic(field.order), main: field.to_ambix(), locked: field.to_head_locked() }
    }

    /// Takes, for each channel of the wire, the one that it comes from.
    pub fn reordered(format: Format, order: &[usize]) -> Self {
        let main = Remix::new(order.iter().enumerate().map(|(to, &from)| (from, to, 1.0)));
        Self { format, main, locked: Remix::default() }
    }

    pub fn process(&self, stored: &Buffer, out: &mut Buffer, locked: &mut Buffer) {
        self.main.process(stored, out);
        self.locked.process(stored, locked);
    }
}
