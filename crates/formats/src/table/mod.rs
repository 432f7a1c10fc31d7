//! Tables of numbers, as spreadsheets, scripts and people save them.

mod clock;
mod columns;

pub(crate) use clock::Clock;
pub(crate) use columns::{Column, Quantity};

use crate::Error;
use crate::text::{number, printable};
use platform::FilePath;

const DELIMITERS: [u8; 5] = *b",;\t| ";
/// How far down the header may stand, below a title and notes.
const MOST_LINES_ABOVE_HEADER: usize = 100;
/// Fourteen hours of poses at a hundred a second, which take 400 MB.
const MOST_ROWS: usize = 5_000_000;
const MOST_LINE_BYTES: usize = 1 << 20;
const MOST_LISTED_NAMES: usize = 24;

/// What was read of a table, and what is odd about it.
#[derive(Debug)]
pub struct Loaded<T> {
    pub rows: Vec<T>,
    pub warnings: Vec<String>,
}

/// The delimiter is a comma, a semicolon, a tab, a bar or spaces, and the decimal mark a point or a comma. A title
/// above the header, empty rows and `#` comments are skipped.
pub(crate) struct Table<'a> {
    path: &'a FilePath,
    text: String,
    header: Header,
    /// There are no more rows than this.
    pub lines: usize,
}

struct Header {
    line: usize,
    /// The byte at which the rows start.
    end: usize,
    delimiter: u8,
    cells: Vec<String>,
    /// The cells, [normalised](columns::normalised).
    names: Vec<String>,
}

impl<'a> Table<'a> {
    /// The header is the line that names the most of the `wanted`. `expected` is for the error if none does.
    pub fn open(path: &'a FilePath, wanted: &[Quantity], expected: &[&str]) -> Result<Self, Error> {
        let text = crate::text::straighten_quotes(crate::text::read(path)?);
        let mut lines = 0;
        for line in text.lines() {
            lines += 1;
            if line.len() > MOST_LINE_BYTES || lines > MOST_ROWS + MOST_LINES_ABOVE_HEADER + 1 {
                let cause = format!("a table may have {MOST_ROWS} rows, each of up to 1 MB");
                return Err(Error::at_line(path, lines, cause));
            }
        }
        let header = find_header(&text, wanted).ok_or_else(|| {
            let first = printable(&text.lines().next().unwrap_or_default().chars().take(200).collect::<String>());
            Error::new(path, format!("no header names any of the columns {}; it starts `{first}`", expected.join(", ")))
        })?;
        Ok(Self { path, text, header, lines })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.header.names.iter().map(String::as_str)
    }

    /// The best column for each quantity.
    pub fn columns<const N: usize>(&self, quantities: [Quantity; N]) -> Result<[Option<Column>; N], Error> {
        let Header { names, line, .. } = &self.header;
        let columns = quantities.map(|quantity| {
            let ranked = names.iter().enumerate().filter_map(|(place, name)| Some((place, quantity.rank(name)?)));
            let (place, (_, (unit, scale))) = ranked.min_by_key(|(_, (rank, _))| *rank)?;
            Some(Column { place, scale, has_unit: !unit.is_empty() })
        });
        match columns.iter().flatten().find(|column| names[column.place + 1..].contains(&names[column.place])) {
            Some(twin) => {
                Err(Error::at_line(self.path, *line, format!("two columns are called {}", names[twin.place])))
            }
            None => Ok(columns),
        }
    }

    /// The headings, as they are written, of the columns that are not `used` and whose names pass a test.
    pub fn passed_over(&self, used: &[Option<Column>], is_listed: impl Fn(&str) -> bool) -> Option<String> {
        let is_used = |place| used.iter().flatten().any(|column| column.place == place);
        let others =
            self.names().enumerate().filter(|&(place, name)| !is_used(place) && !name.is_empty() && is_listed(name));
        let mut headings = others.map(|(place, _)| format!("`{}`", printable(&self.header.cells[place])));
        let listed = Vec::from_iter(headings.by_ref().take(MOST_LISTED_NAMES)).join(", ");
        let more = Some(headings.count()).filter(|&more| more > 0).map(|more| format!(" and {more} more"));
        (!listed.is_empty()).then(|| listed + &more.unwrap_or_default())
    }

    /// An error for a table that lacks something, with the columns that were not understood.
    pub fn lacks(&self, what: &str, used: &[Option<Column>]) -> Error {
        let others = self.passed_over(used, |_| true).map(|others| format!("; these were passed over: {others}"));
        Error::at_line(self.path, self.header.line, format!("it has {what}{}", others.unwrap_or_default()))
    }

    pub fn delimiter(&self) -> u8 {
        self.header.delimiter
    }

    /// Each row's line and cells.
    pub fn rows(&self) -> impl Iterator<Item = (usize, Vec<String>)> {
        let Header { line: above, end, delimiter, .. } = self.header;
        records(&self.text[end..], delimiter)
            .filter(|(_, cells)| is_row(cells))
            .map(move |(line, cells)| (above + line, cells))
    }

    pub fn check_width(&self, cells: &[String]) -> Result<(), String> {
        let columns = self.header.names.len();
        let has_more = cells.iter().skip(columns).any(|cell| !cell.is_empty());
        if has_more { Err(format!("this row has {} cells, and the header {columns}", cells.len())) } else { Ok(()) }
    }

    /// Gives `take` each row's numbers in our own units. A last row that was cut short is left out, with a warning.
    pub fn read<const N: usize>(
        &self,
        columns: [Option<Column>; N],
        mut take: impl FnMut([Option<f64>; N]) -> Result<(), String>,
    ) -> Result<Option<String>, Error> {
        let (names, mut rows, mut is_first) = (&self.header.names, self.rows().peekable(), true);
        while let Some((line, cells)) = rows.next() {
            let numbers = self.numbers(&cells, columns);
            let lacks_cells = cells.len() < names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
            // A full disk or a killed process ends a file anywhere, even inside a number.
            let is_unended = rows.peek().is_none() && !self.text.ends_with('\n') && !is_first;
            if is_unended
                && (lacks_cells || cells.last().is_some_and(|last| ["", "-"].contains(&&**last)) && numbers.is_err())
            {
                return Ok(Some(format!("its last row, on line {line}, is cut short and left out")));
            }
            numbers.and_then(&mut take).map_err(|cause| Error::at_line(self.path, line, cause))?;
            is_first = false;
        }
        if is_first { Err(Error::new(self.path, "the table has a header but no rows")) } else { Ok(None) }
    }

    fn numbers<const N: usize>(
        &self,
        cells: &[String],
        columns: [Option<Column>; N],
    ) -> Result<[Option<f64>; N], String> {
        let names = &self.header.names;
        self.check_width(cells)?;
        let mut numbers = [None; N];
        for (value, column) in numbers.iter_mut().zip(columns) {
            let Some(Column { place, scale, .. }) = column else { continue };
            let name = &names[place];
            let cell = cells.get(place).filter(|cell| !cell.is_empty()).ok_or_else(|| format!("{name} is empty"))?;
            let scaled = number(cell).map(|number| scale * number).filter(|number| number.abs() < 1e300);
            *value = Some(scaled.ok_or_else(|| format!("{name} is {cell:?}, which is not a number"))?);
        }
        Ok(numbers)
    }
}

fn is_row(cells: &[String]) -> bool {
    !cells.iter().all(String::is_empty) && !is_comment(&cells[0])
}

/// The line and the delimiter that together give the most of the wanted columns.
fn find_header(text: &str, wanted: &[Quantity]) -> Option<Header> {
    let (mut best, mut best_score, mut end) = (None, (false, 0, 0), 0);
    for (index, line) in text.split_inclusive('\n').take(MOST_LINES_ABOVE_HEADER + 1).enumerate() {
        end += line.len();
        for delimiter in DELIMITERS {
            let Some((_, mut cells)) = records(line.trim_start_matches(['#', ' ']), delimiter).next() else { continue };
            // Among spaces, a unit in brackets is still part of the name before it.
            cells.dedup_by(|unit, name| {
                (delimiter == b' ' && unit.starts_with(['(', '['])).then(|| *name += &format!(" {unit}")).is_some()
            });
            let names: Vec<_> = cells.iter().map(|cell| columns::normalised(cell)).collect();
            let is_known = |&place: &usize| wanted.iter().any(|quantity| quantity.rank(&names[place]).is_some());
            let known = Vec::from_iter((0..names.len()).filter(is_known));
            if known.is_empty() {
                continue;
            }
            // A title may mention the columns too, but among more words that are none, and with no numbers below.
            let mut below = records(&text[end..], delimiter).take(MOST_LINES_ABOVE_HEADER).filter(|row| is_row(&row.1));
            let is_number = |cells: &[String], place: usize| cells.get(place).and_then(|cell| number(cell)).is_some();
            let has_numbers = below.next().is_some_and(|row| known.iter().any(|&place| is_number(&row.1, place)));
            let score = (has_numbers, known.len(), usize::MAX - names.len());
            if score > best_score {
                (best, best_score) = (Some(Header { line: index + 1, end, delimiter, cells, names }), score);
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

#[cfg(test)]
mod tests {
    use super::*;
    use devices::local;

    fn table(text: &str) -> Result<Vec<[Option<f64>; 3]>, Error> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        let wanted = [Quantity::TIME, Quantity::angle(&["yaw"]), Quantity::length(&["x"])];
        let path = local(file.path());
        let (table, mut rows) = (Table::open(&path, &wanted, &[])?, Vec::new());
        table.read(table.columns(wanted)?, |row| {
            rows.push(row);
            Ok(())
        })?;
        Ok(rows)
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
            "Time (ms) Yaw [°]\n0 37.5\n1200500 -2\n",
            "time, yaw and x (m) over time\ntime,t,yaw,yaw_deg\n9,0,9,37.5\n9,1200.5,9,-2\n9,1201",
            &format!("{}t,yaw_deg\n0,37.5\n1200.5,-2\n1201,-", "title\n".repeat(100)),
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
