//! HDF5's dense storage: a fractal heap of one block, indexed by a B-tree of one leaf.

use super::bytes::{Bytes, NOWHERE, hash};

/// The largest message that a heap holds in its own blocks.
pub(super) const LARGEST_MESSAGE: usize = 4096;
const LARGEST_BLOCK: usize = 1 << 16;
const HEAP_HEADER: usize = 146;
const LEAF: usize = 2048;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holds {
    Links = 5,
    Attributes = 8,
}

/// Stores named messages, which fit in [`LARGEST_BLOCK`]. Gives the addresses of the heap and of its index.
pub(super) fn store(file: &mut Bytes, holds: Holds, messages: &[(&str, Bytes)]) -> [usize; 2] {
    let offset_width = if holds == Holds::Links { 4 } else { 5 };
    let heap = file.0.len();
    let (mut block, mut records) = (Bytes::of(b"FHDB\0").int(heap, 8).int(0, offset_width), Vec::new());
    for (name, message) in messages {
        let (id, key) =
            (Bytes::of(&[0]).int(block.0.len(), offset_width).int(message.0.len(), 2), hash(name.as_bytes()));
        let record = match holds {
            Holds::Links => Bytes::default().int(key, 4).raw(&id.0),
            Holds::Attributes => id.int(0, 1).int(0xffff, 4).int(key, 4),
        };
        records.push((key, record.0));
        block = block.raw(&message.0);
    }
    // libmysofa reads the block until it meets zeros.
    let size = (block.0.len() + 16).next_power_of_two().max(1024);

    let header = Bytes::of(b"FRHP\0").int(offset_width + 3, 2).int(0, 2).int(0, 1).int(LARGEST_MESSAGE, 4);
    let header = header.longs(&[0, NOWHERE, 0, NOWHERE, size, size, 0, messages.len(), 0, 0, 0, 0]);
    let table = header.int(4, 2).longs(&[size, LARGEST_BLOCK]).int(8 * offset_width, 2).int(1, 2);
    file.place(table.int(heap + HEAP_HEADER, 8).int(0, 2).sealed());
    file.place(block.padded(size));

    records.sort();
    let leaf = records.iter().fold(Bytes::of(b"BTLF\0").int(holds as usize, 1), |leaf, record| leaf.raw(&record.1));
    let leaf = file.place(leaf.sealed().padded(LEAF));
    let index = Bytes::of(b"BTHD\0").int(holds as usize, 1).int(LEAF, 4).int(records[0].1.len(), 2).int(0, 2);
    [heap, file.place(index.raw(&[100, 40]).int(leaf, 8).int(records.len(), 2).int(records.len(), 8).sealed())]
}
