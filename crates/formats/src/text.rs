//! The one place where text files are decoded.

use crate::Error;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use platform::FilePath;

/// Room for some hours of poses at a hundred a second.
const MOST_MEGABYTES: u64 = 256;

/// The text of a file in UTF-8, UTF-16 or Windows-1252, with no byte-order mark and `\n` for every line end.
pub fn read(path: &FilePath) -> Result<String, Error> {
    read_with_style(path).map(|(text, _)| text)
}

/// A stranger's text must not be able to steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// How a text was stored, so that it can be stored the same way again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    encoding: &'static Encoding,
    has_mark: bool,
    line_end: &'static str,
}

impl Default for Style {
    fn default() -> Self {
        Self { encoding: UTF_8, has_mark: false, line_end: "\n" }
    }
}

impl Style {
    /// A text that a code page cannot hold is stored as UTF-8 instead.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let text = format!("{}{}", if self.has_mark { "\u{feff}" } else { "" }, text.replace('\n', self.line_end));
        if self.encoding == UTF_16LE || self.encoding == UTF_16BE {
            let bytes = if self.encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            return text.encode_utf16().flat_map(bytes).collect();
        }
        let (bytes, _, is_lossy) = self.encoding.encode(&text);
        if is_lossy { text.as_bytes().to_vec() } else { bytes.into_owned() }
    }
}

pub fn read_with_style(path: &FilePath) -> Result<(String, Style), Error> {
    let bytes = crate::file::read(path, MOST_MEGABYTES << 20, "a text file")?;
    decode(&bytes).map_err(|cause| Error::new(path, cause))
}

fn decode(bytes: &[u8]) -> Result<(String, Style), String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or_else(|| format!("the text starts as {} but is damaged", encoding.name()))?;
    if text.contains('\0') {
        return Err("this is not a text file".into());
    }
    let line_end = ["\r\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
    let text = if line_end == "\n" { text.into_owned() } else { text.replace("\r\n", "\n").replace('\r', "\n") };
    Ok((text, Style { encoding, has_mark: mark > 0, line_end }))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// A word processor curls the quotes that are typed into it.
pub(crate) fn straighten_quotes(text: String) -> String {
    const CURLY: [char; 3] = ['“', '”', '„'];
    if text.contains(CURLY) { text.replace(CURLY, "\"") } else { text }
}

/// A finite number as people and spreadsheets write it: perhaps with a decimal comma, a true minus, `%` or `°`.
pub fn number(cell: &str) -> Option<f64> {
    let as_typed = || {
        let (digits, scale) = cell.strip_suffix('%').map_or((cell, 1.0), |digits| (digits, 0.01));
        let digits = digits.trim_start_matches('\'').trim_end_matches('°').trim().replace('\u{2212}', "-");
        let digits = digits.replace(['\u{a0}', '\u{202f}'], "");
        // With both marks in one number, the first groups the thousands.
        let digits = match (digits.find('.'), digits.find(',')) {
            (Some(point), Some(comma)) => digits.replace(if point < comma { '.' } else { ',' }, ""),
            _ => digits,
        };
        Some(scale * digits.replace(',', ".").parse::<f64>().ok()?)
    };
    cell.parse().ok().or_else(as_typed).filter(|number| number.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use devices::local;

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
            let (text, style) = decode(&bytes).unwrap();
            assert_eq!(text, "Größe €\n2\n");
            assert_eq!(style.encode(&text), bytes, "it is stored again as it was");
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(decode(b"RIFF\x24\0\0\0WAVE").unwrap_err().contains("not a text file"));
        assert!(decode(b"\xff\xfea\0b").unwrap_err().contains("UTF-16"));
        assert!(read(&local(tempfile::tempdir().unwrap().path())).unwrap_err().cause.contains("folder"));
    }
}
