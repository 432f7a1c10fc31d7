//! The little of HDF5 that SOFA uses: arrays of numbers, and text attributes.

use hdf5_reader::error::Error;
use hdf5_reader::{Attribute, Datatype, FilterRegistry, Hdf5File, OpenOptions, RangeRequestStorage};
use platform::FilePath;
use std::collections::HashMap;
use std::sync::Arc;

const LZF: u16 = 32_000;

/// Attributes by name, without those that are empty or not text.
pub(super) type Texts = HashMap<String, String>;

pub(super) struct Hdf5 {
    file: Hdf5File,
    arrays: Vec<String>,
    pub attributes: Texts,
}

impl Hdf5 {
    pub(super) fn open(path: &FilePath) -> Result<Self, String> {
        let (mut filters, most) = (FilterRegistry::new(), size_of::<f64>() * crate::measurements::MOST_SAMPLES);
        let unpack =
            move |packed: &[u8]| super::lzf::unpack(packed, most).ok_or(Error::DecompressionError("LZF".into()));
        filters.register(LZF, Box::new(move |_, packed, _| unpack(packed)));
        // Each array is read once, so a cache would only double the memory.
        let file = path.open().map_err(|error| error.to_string())?;
        let file = Hdf5File::from_storage_with_options(
            Arc::new(RangeRequestStorage::new(file.size, move |at, length| Ok(file.bytes_at(at, length as u64)))),
            OpenOptions::default().with_chunk_cache_bytes(0).with_max_chunk_bytes(most).with_filter_registry(filters),
        )
        .map_err(|error| format!("this is not a SOFA file, or it is damaged or cut short ({error})"))?;
        let root = file.root_group().map_err(damaged)?;
        let (_, arrays) = root.member_names().map_err(damaged)?;
        Ok(Self { attributes: texts(root.attributes().map_err(damaged)?), arrays, file })
    }

    pub(super) fn shape(&self, name: &str) -> Result<Option<Vec<usize>>, String> {
        if !self.arrays.iter().any(|found| found == name) {
            return Ok(None);
        }
        let array = self.file.dataset(name).map_err(damaged)?;
        Ok(Some(array.shape().iter().map(|&length| usize::try_from(length).unwrap_or(usize::MAX)).collect()))
    }

    pub(super) fn attributes_of(&self, name: &str) -> Result<Texts, String> {
        Ok(texts(self.file.dataset(name).map_err(damaged)?.attributes()))
    }

    /// All of an array, whatever type of number it holds. Check its shape first.
    pub(super) fn numbers<T>(&self, name: &str, convert: impl Fn(f64) -> T) -> Result<Vec<T>, String> {
        let array = self.file.dataset(name).map_err(damaged)?;
        macro_rules! read {
            ($type:ty) => {{
                let bytes = array.read_native_bytes().map_err(damaged)?;
                Ok(bytes.as_chunks().0.iter().map(|&one| convert(<$type>::from_ne_bytes(one) as f64)).collect())
            }};
        }
        match array.dtype() {
            Datatype::FloatingPoint { size: 8, .. } => read!(f64),
            Datatype::FloatingPoint { size: 4, .. } => read!(f32),
            Datatype::FixedPoint { size: 8, .. } => read!(i64),
            Datatype::FixedPoint { size: 4, .. } => read!(i32),
            Datatype::FixedPoint { size: 2, signed: true, .. } => read!(i16),
            Datatype::FixedPoint { size: 2, signed: false, .. } => read!(u16),
            Datatype::FixedPoint { size: 1, signed: true, .. } => read!(i8),
            Datatype::FixedPoint { size: 1, signed: false, .. } => read!(u8),
            _ => Err(format!("{name} does not hold numbers of a usual type")),
        }
    }
}

fn texts(attributes: Vec<Attribute>) -> Texts {
    let text = |attribute: Attribute| {
        let text = match attribute.read_strings() {
            Ok(strings) => strings.into_iter().next()?,
            // MATLAB labels any text as ASCII.
            Err(_) if matches!(attribute.datatype, Datatype::String { .. }) => {
                String::from_utf8_lossy(&attribute.raw_data).into_owned()
            }
            Err(_) => return None,
        };
        let text = text.trim_matches(|letter: char| letter == '\0' || letter.is_whitespace());
        (!text.is_empty()).then(|| (attribute.name, text.to_owned()))
    };
    attributes.into_iter().filter_map(text).collect()
}

fn damaged(error: Error) -> String {
    match error.to_string() {
        cause if cause.contains("unsupported filter") => {
            format!("it is compressed with a plug-in ({cause}); `h5repack -f GZIP=4` converts it")
        }
        cause => format!("the file is damaged or cut short ({cause})"),
    }
}
