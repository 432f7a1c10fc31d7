//! A netCDF-4 file in the one HDF5 layout that libmysofa reads: version 2 object headers, and the root group's links
//! and attributes in fractal heaps. Field by field it follows the HDF5 File Format Specification, version 3.0.

use super::bytes::{Bytes, Message, NOWHERE, attribute, dataspace, object_header, text_attribute};
use super::dense::{self, Holds, LARGEST_MESSAGE};

const SUPERBLOCK: usize = 48;
const GLOBAL_HEAP: usize = 4096;
const DOUBLE: [u8; 20] = [0x11, 0x20, 63, 0, 8, 0, 0, 0, 0, 0, 64, 0, 52, 11, 0, 52, 0xff, 3, 0, 0];
const LIST_OF_REFERENCES: [u8; 16] = [0x19, 0, 0, 0, 16, 0, 0, 0, 0x17, 0, 0, 0, 8, 0, 0, 0];

pub(super) struct Variable {
    pub name: &'static str,
    /// A letter for each dimension.
    pub shape: &'static str,
    pub attributes: &'static [(&'static str, &'static str)],
    pub values: Vec<f64>,
}

pub(super) fn encode(attributes: &[(&str, String)], dimensions: &[(&str, usize)], variables: &[Variable]) -> Vec<u8> {
    let mut file = Bytes::default().padded(SUPERBLOCK);
    // libmysofa must meet a dimension before a variable that has it, and finds the references only near the start.
    let mut members: Vec<_> = dimensions.iter().map(|&(name, length)| (name, file.place(dimension(length)))).collect();
    let index_of = |letter| dimensions.iter().position(|known| known.0.starts_with(letter)).expect("it is declared");
    let used = variables.iter().flat_map(|variable| variable.shape.chars());
    let references = file.place(global_heap(used.map(|letter| members[index_of(letter)].1)));

    let mut reference = 0;
    for variable in variables {
        let lengths: Vec<_> = variable.shape.chars().map(|letter| dimensions[index_of(letter)].1).collect();
        let list = lengths.iter().fold(Bytes::default(), |list, _| {
            reference += 1;
            list.int(1, 4).int(references, 8).int(reference, 4)
        });
        let data = file.0.len();
        file.0.extend(variable.values.iter().flat_map(|value| value.to_le_bytes()));
        let texts = variable.attributes.iter().map(|(name, text)| text_attribute(name, text));
        let list = attribute("DIMENSION_LIST", &LIST_OF_REFERENCES, &[lengths.len()], &list.0);
        members.push((variable.name, file.place(dataset(&lengths, data, texts.chain([list])))));
    }

    let root = root_group(&mut file, attributes, &members);
    let start = Bytes::of(b"\x89HDF\r\n\x1a\n\x02\x08\x08\0").longs(&[0, NOWHERE, file.0.len(), root]).sealed();
    file.0[..SUPERBLOCK].copy_from_slice(&start.0);
    file.0
}

fn root_group(file: &mut Bytes, attributes: &[(&str, String)], members: &[(&str, usize)]) -> usize {
    let link = |order, name: &str, address| {
        Bytes::of(&[1, 4]).int(order, 8).int(name.len(), 1).raw(name.as_bytes()).int(address, 8)
    };
    let links: Vec<_> = members.iter().zip(0..).map(|(&(name, at), order)| (name, link(order, name, at))).collect();
    let fitted = |name, text: &str| text_attribute(name, &text[..text.floor_char_boundary(LARGEST_MESSAGE - 96)]);
    let texts: Vec<_> = attributes.iter().map(|(name, text)| (*name, fitted(name, text))).collect();
    let (links, texts) = (dense::store(file, Holds::Links, &links), dense::store(file, Holds::Attributes, &texts));
    file.place(object_header([
        (Message::LinkInfo, Bytes::of(&[0, 1]).int(members.len(), 8).longs(&links)),
        (Message::GroupInfo, Bytes::of(&[0, 0])),
        (Message::AttributeInfo, Bytes::of(&[0, 0]).longs(&texts)),
    ]))
}

fn dataset(lengths: &[usize], data: usize, attributes: impl IntoIterator<Item = Bytes>) -> Bytes {
    let storage = [
        (Message::Dataspace, dataspace(lengths)),
        (Message::Datatype, Bytes::of(&DOUBLE)),
        (Message::FillValue, Bytes::of(&[3, 0x0a])),
        (Message::Layout, Bytes::of(&[3, 1]).longs(&[data, 8 * lengths.iter().product::<usize>()])),
    ];
    object_header(storage.into_iter().chain(attributes.into_iter().map(|body| (Message::Attribute, body))))
}

/// Readers know a dimension by these very words.
fn dimension(length: usize) -> Bytes {
    let name = format!("This is a netCDF dimension but not a netCDF variable.{length:10}\0");
    dataset(&[length], NOWHERE, [text_attribute("CLASS", "DIMENSION_SCALE\0"), text_attribute("NAME", &name)])
}

/// Holds each address as an object, numbered from 1.
fn global_heap(addresses: impl Iterator<Item = usize>) -> Bytes {
    let start = Bytes::of(b"GCOL\x01\0\0\0").int(GLOBAL_HEAP, 8);
    let heap = addresses.zip(1..).fold(start, |heap, (address, index)| heap.longs(&[index, 8, address]));
    let free = GLOBAL_HEAP - heap.0.len();
    heap.longs(&[0, free]).padded(GLOBAL_HEAP)
}
