//! MATLAB's level 5 files (`-v6` and `-v7`), as far as the HRIR databases use them: real arrays, and structs of them.

use crate::Error;
use platform::FilePath;
use std::io::Read;

/// For the file, and for what it unpacks to. A CIPIC subject takes 4 MB.
const MOST_BYTES: usize = 1 << 28;
const MOST_VALUES: usize = 1 << 26;
const MOST_ARRAYS: usize = 4096;
const MOST_NESTING: usize = 8;
/// MATLAB's own limit on names, with the zero that ends one.
const MOST_NAME_BYTES: usize = 64;
const HEADER_BYTES: usize = 128;
const DAMAGED: &str = "the file is damaged or cut short";

const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const STRUCT_CLASS: usize = 2;
const NUMERIC_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
const COMPLEX_FLAG: usize = 0x800;

#[derive(Debug)]
pub struct Array {
    /// A struct's field is `name.field`.
    pub name: String,
    pub shape: Vec<usize>,
    /// The first index runs fastest.
    pub values: Vec<f32>,
}

pub fn read(path: &FilePath) -> Result<Vec<Array>, Error> {
    let bytes = crate::file::read(path, MOST_BYTES as u64, "a MATLAB file")?;
    parse(&bytes).map_err(|cause| Error::new(path, cause))
}

/// The arrays of real numbers, in the file's order. Text, cells and the like are passed over.
pub fn parse(bytes: &[u8]) -> Result<Vec<Array>, String> {
    let is_big_endian = match bytes.get(HEADER_BYTES - 4..HEADER_BYTES) {
        Some(b"\0\x01IM") => false,
        Some(b"\x01\0MI") => true,
        Some(b"\0\x02IM") => return Err("this is a MATLAB 7.3 file; save it again with `-v7`".into()),
        _ => return Err("this is not a MATLAB file of version 5 to 7".into()),
    };
    let mut parser = Parser { is_big_endian, arrays: Vec::new(), bytes_left: MOST_BYTES, values_left: MOST_VALUES };
    let mut rest = &bytes[HEADER_BYTES..];
    while !rest.is_empty() {
        match parser.element(&mut rest)? {
            (MATRIX, body) => parser.matrix(body, "", 0)?,
            (COMPRESSED, body) => {
                let unpacked = parser.unpack(body)?;
                parser.matrix(parser.element(&mut &unpacked[..])?.1, "", 0)?;
            }
            _ => return Err(DAMAGED.into()),
        }
    }
    Ok(parser.arrays)
}

struct Parser {
    is_big_endian: bool,
    arrays: Vec<Array>,
    bytes_left: usize,
    values_left: usize,
}

impl Parser {
    fn word(&self, bytes: &[u8]) -> Result<usize, &'static str> {
        let word = *bytes.first_chunk().ok_or(DAMAGED)?;
        Ok(if self.is_big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) } as usize)
    }

    /// Takes one element off the front, and gives its type and its body.
    fn element<'a>(&self, rest: &mut &'a [u8]) -> Result<(usize, &'a [u8]), &'static str> {
        let (tag, after) = rest.split_at_checked(8).ok_or(DAMAGED)?;
        let (kind, length) = (self.word(tag)?, self.word(&tag[4..])?);
        // A body of up to four bytes shares its tag.
        if kind >> 16 != 0 {
            *rest = after;
            return Ok((kind & 0xffff, tag[4..].get(..kind >> 16).ok_or(DAMAGED)?));
        }
        let body = after.get(..length).ok_or(DAMAGED)?;
        *rest = after.get(if kind == COMPRESSED { length } else { length.next_multiple_of(8) }..).unwrap_or_default();
        Ok((kind, body))
    }

    fn unpack(&mut self, packed: &[u8]) -> Result<Vec<u8>, String> {
        let (mut stream, mut bytes) = (flate2::read::ZlibDecoder::new(packed), vec![0; 8]);
        stream.read_exact(&mut bytes).map_err(|_| DAMAGED)?;
        let length = self.word(&bytes[4..])?;
        let too_large = || format!("it unpacks to more than {} MB", MOST_BYTES >> 20);
        self.bytes_left = self.bytes_left.checked_sub(length).ok_or_else(too_large)?;
        // Reading past the end checks the sum.
        stream.take(length as u64 + 8).read_to_end(&mut bytes).map_err(|_| DAMAGED)?;
        Ok(bytes)
    }

    fn matrix(&mut self, mut rest: &[u8], field: &str, nesting: usize) -> Result<(), String> {
        if rest.is_empty() {
            return Ok(());
        }
        let flags = self.word(self.element(&mut rest)?.1)?;
        let class = flags & 0xff;
        if class != STRUCT_CLASS && !NUMERIC_CLASSES.contains(&class) || flags & COMPLEX_FLAG != 0 {
            return Ok(());
        }
        let lengths = self.element(&mut rest)?.1.chunks(4).take(32);
        let shape = lengths.map(|length| self.word(length)).collect::<Result<Vec<_>, _>>()?;
        let count = shape.iter().fold(1usize, |all, &length| all.saturating_mul(length));
        let name = format!("{field}{}", text(self.element(&mut rest)?.1));
        if class == STRUCT_CLASS {
            return if count == 1 && nesting < MOST_NESTING { self.fields(rest, &name, nesting) } else { Ok(()) };
        }
        let fits = self.values_left.checked_sub(count).filter(|_| self.arrays.len() < MOST_ARRAYS);
        self.values_left =
            fits.ok_or_else(|| format!("with {name}, it has over {MOST_VALUES} values or {MOST_ARRAYS} arrays"))?;
        let (kind, body) = self.element(&mut rest)?;
        let values = self.numbers(kind, body, count).ok_or(DAMAGED)?;
        self.arrays.push(Array { name, shape, values });
        Ok(())
    }

    fn fields(&mut self, mut rest: &[u8], owner: &str, nesting: usize) -> Result<(), String> {
        let width = self.word(self.element(&mut rest)?.1)?.max(1);
        for field in self.element(&mut rest)?.1.chunks(width) {
            self.matrix(self.element(&mut rest)?.1, &format!("{owner}.{}", text(field)), nesting + 1)?;
        }
        Ok(())
    }

    /// MATLAB stores whole numbers in the smallest type that holds them, whatever the array's class.
    fn numbers(&self, kind: usize, body: &[u8], count: usize) -> Option<Vec<f32>> {
        macro_rules! all {
            ($type:ty) => {{
                let convert = if self.is_big_endian { <$type>::from_be_bytes } else { <$type>::from_le_bytes };
                let stored = body.as_chunks().0;
                (stored.len() == count).then(|| stored.iter().map(|&bytes| convert(bytes) as f32).collect())
            }};
        }
        match kind {
            1 => all!(i8),
            2 => all!(u8),
            3 => all!(i16),
            4 => all!(u16),
            5 => all!(i32),
            6 => all!(u32),
            7 => all!(f32),
            9 => all!(f64),
            12 => all!(i64),
            13 => all!(u64),
            _ => None,
        }
    }
}

fn text(bytes: &[u8]) -> String {
    bytes.iter().take(MOST_NAME_BYTES).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}
