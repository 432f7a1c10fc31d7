//! The one place where text files are decoded.

use crate::Error;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::io::Read;
use std::path::Path;

/// Room for some hours of poses at a hundred a second.
const MOST_MEGABYTES: u64 = 256;

/// The text of a file in UTF-8, UTF-16 or Windows-1252, with no byte-order mark and `\n` for every line end.
pub fn read(path: &Path) -> Result<String, Error> {
    let (mut file, size) = crate::file::open(path)?;
    if size > MOST_MEGABYTES << 20 {
        return Err(Error::new(path, format!("a text file may hold {MOST_MEGABYTES} MB, and this has {}", size >> 20)));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(|error| Error::io(path, error))?;
    decode(&bytes).map_err(|cause| Error::new(path, cause))
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| format!("the text starts as {} but is damaged", encoding.name()))?;
    if text.contains('\0') {
        return Err("this is not a text file".into());
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() })
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        for bytes in [
            "Größe €\n2\n".into(),
            "\u{feff}Größe €\r\n2\r\n".into(),
            b"Gr\xf6\xdfe \x80\r2\r".into(),
            utf16("\u{feff}Größe €\r\n2\r\n", u16::to_le_bytes),
            utf16("\u{feff}Größe €\n2\n", u16::to_be_bytes),
            utf16("Größe €\n2\n", u16::to_le_bytes),
            utf16("Größe €\n2\n", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "Größe €\n2\n");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(decode(b"RIFF\x24\0\0\0WAVE").unwrap_err().contains("not a text file"));
        assert!(decode(b"\xff\xfea\0b").unwrap_err().contains("UTF-16"));
        assert!(read(tempfile::tempdir().unwrap().path()).unwrap_err().cause.contains("folder"));
    }
}
