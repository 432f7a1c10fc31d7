//! A module, cut into its sections.

use wasm_encoder::{CustomSection, Section, SectionId};
use wasmparser::{BinaryReader, BinaryReaderError};

const HEADER: &[u8] = b"\0asm\x01\0\0\0";

/// Why a module is refused.
pub struct Refusal(pub String);

impl From<BinaryReaderError> for Refusal {
    fn from(error: BinaryReaderError) -> Self {
        Self(format!("this module is damaged: {}", error.message()))
    }
}

pub fn not_fausts(what: &str) -> Refusal {
    Refusal(format!("this module {what}, which those of `faust -lang wasm` do not"))
}

pub struct Sections<'a>(pub Vec<(u8, &'a [u8])>);

impl<'a> Sections<'a> {
    pub fn of(module: &'a [u8]) -> Result<Self, Refusal> {
        let rest = module.strip_prefix(HEADER).ok_or(Refusal("this is not WebAssembly".into()))?;
        let (mut reader, mut sections) = (BinaryReader::new(rest, 0), Vec::new());
        while !reader.eof() {
            let (id, length) = (reader.read_u8()?, reader.read_var_u32()?);
            sections.push((id, reader.read_bytes(length as usize)?));
        }
        Ok(Self(sections))
    }

    /// One that is missing has no items.
    pub fn bytes(&self, id: SectionId) -> &'a [u8] {
        self.0.iter().find(|section| section.0 == id as u8).map_or(&[0], |section| section.1)
    }

    pub fn reader(&self, id: SectionId) -> BinaryReader<'a> {
        BinaryReader::new(self.bytes(id), 0)
    }
}

pub fn custom<'a>(module: &'a [u8], name: &str) -> Option<&'a [u8]> {
    let mut customs = Sections::of(module).ok()?.0.into_iter().filter(|section| section.0 == SectionId::Custom as u8);
    customs.find_map(|(_, bytes)| bytes.strip_prefix(&[name.len() as u8])?.strip_prefix(name.as_bytes()))
}

pub fn add_custom(module: &mut Vec<u8>, name: &str, data: &[u8]) {
    CustomSection { name: name.into(), data: data.into() }.append_to(module);
}
