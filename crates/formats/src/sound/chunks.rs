//! The chunks of WAV, RF64, Wave64, AIFF and CAF: each a name, a length, and then a body.

use platform::FileReader;

pub(super) const DAMAGED: &str = "the header is damaged or cut short";
/// More than any description that is read: an adaptor matrix of order 20 has 0.8 MB.
const MOST_BODY_BYTES: u64 = 1 << 20;
const MOST_CHUNKS: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Container {
    pub name: &'static str,
    first_chunk: u64,
    name_bytes: u64,
    length_bytes: u64,
    pub is_big_endian: bool,
}

pub(super) const WAV: Container =
    Container { name: "WAV", first_chunk: 12, name_bytes: 4, length_bytes: 4, is_big_endian: false };
const WAVE64: Container = Container { name: "Wave64", first_chunk: 40, name_bytes: 16, length_bytes: 8, ..WAV };
pub(super) const AIFF: Container = Container { name: "AIFF", is_big_endian: true, ..WAV };
pub(super) const CAF: Container = Container { name: "CAF", first_chunk: 8, length_bytes: 8, ..AIFF };

pub(super) struct Chunk {
    name: Vec<u8>,
    pub start: u64,
    pub length: u64,
}

/// All of a file's chunks that can be reached, in whatever order they come.
pub(super) struct Chunks<'a> {
    pub file: &'a FileReader,
    pub container: Container,
    list: Vec<Chunk>,
    /// The first bytes after the last whole chunk.
    rest: Vec<u8>,
}

impl<'a> Chunks<'a> {
    /// `None` if the file, which has this start, is of another kind.
    pub fn of(file: &'a FileReader, start: &[u8]) -> Option<Self> {
        let container = match (start.get(..4)?, start.get(8..12)) {
            (b"RIFF", Some(b"WAVE")) => WAV,
            (b"RIFX", Some(b"WAVE")) => Container { is_big_endian: true, ..WAV },
            (b"RF64" | b"BW64", Some(b"WAVE")) => Container { name: "RF64", ..WAV },
            (b"riff", _) => WAVE64,
            (b"FORM", Some(b"AIFF" | b"AIFC")) => AIFF,
            (b"caff", _) => CAF,
            _ => return None,
        };
        let empty = Self { file, container, list: Vec::new(), rest: Vec::new() };
        // In RF64, the first chunk has the true length of the samples.
        let sizes = empty.at(container.first_chunk).filter(|chunk| chunk.name == b"ds64");
        let data_bytes = sizes.and_then(|sizes| empty.number(&file.bytes_at(sizes.start, 16), 8, 8).ok());
        let end = |chunk: &Chunk| {
            let is_long = chunk.name == b"data" && chunk.length == u64::from(u32::MAX);
            chunk.start.checked_add(data_bytes.filter(|_| is_long).unwrap_or(chunk.length))
        };
        let next = |chunk: &Chunk| {
            let end = end(chunk)?;
            let padded = end.checked_next_multiple_of(if container == WAVE64 { 8 } else { 2 })?;
            // CAF does not pad a chunk of odd length, and nor do some writers of WAV.
            let places = if container == WAVE64 { [padded, end] } else { [end, padded] };
            places.into_iter().filter_map(|at| empty.at(at)).find(|next| next.name[0] != b' ')
        };
        let list = std::iter::successors(empty.at(container.first_chunk), next).take(MOST_CHUNKS);
        let list = Vec::from_iter(list);
        let rest = list.last().and_then(end).map(|end| file.bytes_at(end, 5)).unwrap_or_default();
        Some(Self { list, rest, ..empty })
    }

    /// `None` where there is no name, as in samples or at the end.
    pub fn at(&self, at: u64) -> Option<Chunk> {
        let Container { name_bytes, length_bytes, .. } = self.container;
        let head_bytes = name_bytes + length_bytes;
        let head = self.file.bytes_at(at, head_bytes);
        let length = self.number(&head, name_bytes as usize, length_bytes as usize).ok()?;
        let length = if self.container == WAVE64 { length.saturating_sub(head_bytes) } else { length };
        let (name, start) = (head[..4].to_vec(), at + head_bytes);
        let fits = name == b"data" || name == b"SSND" || length <= self.file.size - start;
        (fits && name.iter().all(|letter| (b' '..=b'~').contains(letter))).then_some(Chunk { name, start, length })
    }

    pub fn find(&self, name: &[u8; 4]) -> Option<&Chunk> {
        self.list.iter().find(|chunk| chunk.name == name)
    }

    /// Whether a chunk of this name starts, but claims more than the file has left.
    pub fn ends_within(&self, name: &[u8]) -> bool {
        self.rest.starts_with(name) || self.rest.get(1..) == Some(name)
    }

    pub fn bodies(&self, name: &[u8; 4]) -> impl Iterator<Item = Vec<u8>> {
        let chunks = self.list.iter().filter(move |chunk| chunk.name == name);
        chunks.map(|chunk| self.file.bytes_at(chunk.start, chunk.length.min(MOST_BODY_BYTES)))
    }

    pub fn body(&self, name: &[u8; 4]) -> Option<Vec<u8>> {
        self.bodies(name).next()
    }

    /// A whole number in the container's byte order.
    pub fn number(&self, bytes: &[u8], at: usize, width: usize) -> Result<u64, &'static str> {
        let big = bytes.get(at..at + width).ok_or(DAMAGED)?.iter().fold(0, |all, &byte| all << 8 | u64::from(byte));
        Ok(if self.container.is_big_endian { big } else { big.swap_bytes() >> (64 - 8 * width) })
    }
}
