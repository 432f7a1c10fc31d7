//! A table whose cells are values for a patch, a render to a row.

use crate::{Error, table};
use platform::FilePath;

pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub line: usize,
    /// One for each column, or why there is not.
    pub cells: Result<Vec<String>, Error>,
}

/// The header is the first line with a column that has a `proper_name`. Empty rows and `#` comments are skipped, and a
/// column whose name starts with `#` is a note, whose cells are given as empty.
pub fn read(path: &FilePath, proper_name: impl Fn(&str) -> Option<String>) -> Result<Table, Error> {
    let text = crate::text::read(path)?;
    let reading = |delimiter| {
        let mut records =
            table::records(&text, delimiter).filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()));
        let (line, columns) = records.find(|(_, cells)| cells.iter().any(|cell| proper_name(cell).is_some()))?;
        Some((line, columns, delimiter, records))
    };
    let readings = b",;\t".iter().copied().filter_map(reading);
    let best = readings.min_by_key(|(line, columns, ..)| (*line, usize::MAX - columns.len()));
    let no_header = || Error::new(path, "no header names `file`, or a parameter of the patch as in `ears.set`");
    let (line, mut columns, delimiter, records) = best.ok_or_else(no_header)?;
    columns.truncate(columns.iter().rposition(|column| !column.is_empty()).map_or(0, |last| last + 1));
    let is_note = Vec::from_iter(columns.iter().map(|column| column.starts_with('#')));
    for index in (0..columns.len()).filter(|&index| !is_note[index]) {
        let unknown = format!("the column `{}` names no node or arg; start a note's name with #", columns[index]);
        columns[index] = proper_name(&columns[index]).ok_or_else(|| Error::at_line(path, line, unknown))?;
        if columns[..index].contains(&columns[index]) {
            return Err(Error::at_line(path, line, format!("two columns are called {}", columns[index])));
        }
    }
    let row = |(line, mut cells): (usize, Vec<String>)| {
        if cells.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
            let fix = "put a cell that has commas in quotes";
            let cause = format!("this row has {} cells, and the header {}; {fix}", cells.len(), columns.len());
            return Row { line, cells: Err(Error::at_line(path, line, cause)) };
        }
        cells.resize(columns.len(), String::new());
        let value = |(cell, &is_note)| if is_note { String::new() } else { as_typed(cell, delimiter) };
        Row { line, cells: Ok(cells.into_iter().zip(&is_note).map(value).collect()) }
    };
    let rows: Vec<Row> = records.filter(|(_, cells)| !table::is_comment(&cells[0])).map(row).collect();
    if rows.is_empty() {
        Err(Error::new(path, "the table has a header but no rows"))
    } else {
        Ok(Table { columns, rows })
    }
}

/// Undoes a spreadsheet's decimal comma and minus sign. Among commas, "1,200" could as well be twelve hundred.
pub(crate) fn as_typed(cell: String, delimiter: u8) -> String {
    let is_ambiguous = delimiter == b',' && cell.rsplit_once(',').is_some_and(|(_, decimals)| decimals.len() == 3);
    let number = cell.replace('\u{2212}', "-").replace(',', ".");
    if number.parse::<f64>().is_ok() && !is_ambiguous { number } else { cell }
}
