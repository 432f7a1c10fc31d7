//! Tables of numbers, as spreadsheets, scripts and people save them.

use crate::Error;
use crate::text::number;
use std::path::Path;

const DELIMITERS: [u8; 5] = *b",;\t| ";
/// How far down the header may stand, below a title and notes.
const MOST_LINES_ABOVE_HEADER: usize = 100;

/// The cells of one row, in the order in which their columns were asked for. A column that the table lacks is `None`.
pub struct Row<const N: usize> {
    pub line: usize,
    pub cells: [Option<f64>; N],
}

/// Reads the named columns, and ignores the others.
///
/// The delimiter is a comma, a semicolon, a tab, a bar or spaces, and the decimal mark a point or a comma. A title
/// above the header, empty rows and `#` comments are skipped. `Yaw (deg)` counts as `yaw_deg`.
pub fn read<const N: usize>(path: &Path, columns: [&str; N]) -> Result<Vec<Row<N>>, Error> {
    let text = crate::text::straighten_quotes(crate::text::read(path)?);
    let header = find_header(&text, &columns)
        .ok_or_else(|| Error::new(path, format!("no header names any of the columns {}", columns.join(", "))))?;
    let mut places = [None; N];
    for (place, name) in header.names.iter().enumerate() {
        if let Some(column) = columns.iter().position(|column| column == name)
            && places[column].replace(place).is_some()
        {
            return Err(Error::at_line(path, header.line, format!("two columns are called {name}")));
        }
    }

    let mut rows = Vec::new();
    for (line, cells) in records(&text[header.end..], header.delimiter) {
        let line = header.line + line;
        if cells.iter().all(String::is_empty) || is_comment(&cells[0]) {
            continue;
        }
        let fail = |cause| Error::at_line(path, line, cause);
        if cells.iter().skip(header.names.len()).any(|cell| !cell.is_empty()) {
            return Err(fail(format!("this row has {} cells, and the header {}", cells.len(), header.names.len())));
        }
        let mut row = Row { line, cells: [None; N] };
        for ((value, place), name) in row.cells.iter_mut().zip(places).zip(columns) {
            let Some(place) = place else { continue };
            let cell = cells.get(place).filter(|cell| !cell.is_empty());
            let cell = cell.ok_or_else(|| fail(format!("{name} is empty")))?;
            *value = Some(number(cell).ok_or_else(|| fail(format!("{name} is {cell:?}, which is not a number")))?);
        }
        rows.push(row);
    }
    Ok(rows)
}

/// Those of the columns that a table has.
pub(crate) fn columns_among<'a>(path: &Path, columns: &[&'a str]) -> Result<Vec<&'a str>, Error> {
    let header = find_header(&crate::text::straighten_quotes(crate::text::read(path)?), columns);
    let names = header.map(|header| header.names).unwrap_or_default();
    Ok(columns.iter().copied().filter(|column| names.iter().any(|name| name == column)).collect())
}

struct Header {
    line: usize,
    /// The byte at which the rows start.
    end: usize,
    delimiter: u8,
    names: Vec<String>,
}

/// The line and the delimiter that together give the most of the wanted columns.
fn find_header(text: &str, columns: &[&str]) -> Option<Header> {
    let (mut best, mut best_score, mut end) = (None, (0, 0), 0);
    for (index, line) in text.split_inclusive('\n').take(MOST_LINES_ABOVE_HEADER).enumerate() {
        end += line.len();
        for delimiter in DELIMITERS {
            let Some((_, cells)) = records(line.trim_start_matches(['#', ' ']), delimiter).next() else { continue };
            let names: Vec<_> = cells.iter().map(|cell| column_name(cell)).collect();
            let known = names.iter().filter(|name| columns.contains(&name.as_str())).count();
            // A title may mention the columns too, but among more words that are none.
            let score = (known, usize::MAX - names.len());
            if known > 0 && score > best_score {
                (best, best_score) = (Some(Header { line: index + 1, end, delimiter, names }), score);
            }
        }
    }
    best
}

/// Each record's line, counted from 1, and its trimmed cells.
pub(crate) fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // Valid text in memory, with rows of any length, leaves the reader no way to fail.
    reader.into_records().flatten().map(move |record| {
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let blank_lines = text[byte..].bytes().take_while(|&byte| byte == b'\n').count();
        let cells = record.iter().map(|cell| cell.trim().trim_matches('"'));
        (line + blank_lines, cells.filter(|cell| delimiter != b' ' || !cell.is_empty()).map(str::to_owned).collect())
    })
}

/// A spreadsheet's errors, such as `#N/A` and `#DIV/0!`, start in the same way and must not pass for comments.
pub(crate) fn is_comment(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|rest| rest.is_empty() || rest.contains(|c: char| c == ' ' || c.is_lowercase()))
}

fn column_name(cell: &str) -> String {
    let words = cell.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn table(text: &str) -> Result<Vec<[Option<f64>; 3]>, Error> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Ok(read(file.path(), ["t", "yaw_deg", "x_m"])?.iter().map(|row| row.cells).collect())
    }

    #[test]
    fn every_dialect_gives_the_same_numbers() {
        for text in [
            "t,yaw_deg\n0,37.5\n1200.5,-2",
            "note,yaw_deg,t\n\"left,\nthen right\",37.5,0\n,-2,1200.5\n",
            "t\tyaw_deg\r\n0\t37,5\r\n1200,5\t\u{2212}2\r\n",
            "Trial 3, with t and yaw_deg\n\nT; Yaw (deg);\n0;37,5;\n;;\n1.200,5;-2;\n",
            "sep=,\n\"t\", \"yaw_deg\"\n\"0\",\"37,5\"\n# a pause\n\"1,200.5\", -2°\n",
            "# t yaw_deg\n0.0e+00   3.75e+01\n  1200.5 -2\n",
        ] {
            let expected = [[Some(0.0), Some(37.5), None], [Some(1200.5), Some(-2.0), None]];
            assert_eq!(table(text).unwrap(), expected, "{text}");
        }
    }

    #[test]
    fn a_mistake_is_located_and_explained() {
        for (text, line, words) in [
            ("title\nt,yaw_deg\n0,1\n\n\n1,left\n", Some(6), "yaw_deg is \"left\""),
            ("t,yaw_deg\n#N/A,1\n", Some(2), "not a number"),
            ("t,yaw_deg\n0,nan\n", Some(2), "not a number"),
            ("t,yaw_deg\n0\n", Some(2), "yaw_deg is empty"),
            ("t,yaw_deg\n0,37,5\n", Some(2), "3 cells"),
            ("t,T\n0,1\n", Some(1), "two columns"),
            ("0,1\n", None, "no header"),
            ("", None, "no header"),
        ] {
            let error = table(text).unwrap_err();
            assert!(error.line == line && error.cause.contains(words), "{error}");
        }
    }
}
