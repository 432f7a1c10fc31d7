//! HDF5's smallest parts: little-endian fields, checksums and object headers.

use hdf5_reader::checksum::jenkins_lookup3;

/// The address of something that is not there.
pub(super) const NOWHERE: usize = usize::MAX;

#[derive(Default)]
pub(super) struct Bytes(pub Vec<u8>);

impl Bytes {
    pub fn of(start: &[u8]) -> Self {
        Self(start.to_vec())
    }

    pub fn raw(mut self, bytes: &[u8]) -> Self {
        self.0.extend(bytes);
        self
    }

    /// The low `width` bytes of a number.
    pub fn int(self, value: usize, width: usize) -> Self {
        let wide = if value == NOWHERE { u64::MAX } else { value as u64 };
        self.raw(&wide.to_le_bytes()[..width])
    }

    /// Addresses or lengths.
    pub fn longs(self, values: &[usize]) -> Self {
        values.iter().fold(self, |bytes, &value| bytes.int(value, 8))
    }

    pub fn sealed(self) -> Self {
        let sum = hash(&self.0);
        self.int(sum, 4)
    }

    pub fn padded(mut self, size: usize) -> Self {
        self.0.resize(size, 0);
        self
    }

    /// Appends a part of the file, and gives its address.
    pub fn place(&mut self, part: Self) -> usize {
        self.0.extend(&part.0);
        self.0.len() - part.0.len()
    }
}

pub(super) fn hash(bytes: &[u8]) -> usize {
    jenkins_lookup3(bytes) as usize
}

#[derive(Clone, Copy)]
pub(super) enum Message {
    Dataspace = 1,
    LinkInfo = 2,
    Datatype = 3,
    FillValue = 5,
    Layout = 8,
    GroupInfo = 10,
    Attribute = 12,
    AttributeInfo = 21,
}

/// A version 2 object header.
pub(super) fn object_header(messages: impl IntoIterator<Item = (Message, Bytes)>) -> Bytes {
    let framed = |all: Bytes, (kind, body): (Message, Bytes)| {
        all.int(kind as usize, 1).int(body.0.len(), 2).int(0, 1).raw(&body.0)
    };
    let body = messages.into_iter().fold(Bytes::default(), framed);
    Bytes::of(b"OHDR\x02\x02").int(body.0.len(), 4).raw(&body.0).sealed()
}

/// With no lengths, a scalar.
pub(super) fn dataspace(lengths: &[usize]) -> Bytes {
    Bytes::of(&[2, lengths.len() as u8, 0, u8::from(!lengths.is_empty())]).longs(lengths)
}

pub(super) fn attribute(name: &str, datatype: &[u8], lengths: &[usize], data: &[u8]) -> Bytes {
    let space = dataspace(lengths).0;
    let sizes = Bytes::of(&[3, 0]).int(name.len() + 1, 2).int(datatype.len(), 2).int(space.len(), 2).int(0, 1);
    sizes.raw(name.as_bytes()).int(0, 1).raw(datatype).raw(&space).raw(data)
}

pub(super) fn text_attribute(name: &str, text: &str) -> Bytes {
    let text = if text.is_empty() { "\0" } else { text };
    attribute(name, &Bytes::of(&[0x13, 0, 0, 0]).int(text.len(), 4).0, &[], text.as_bytes())
}
