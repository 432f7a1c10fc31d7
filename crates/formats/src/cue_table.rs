//! Cues as CSV: a time, a parameter, a value and a fade to a row.

use crate::settings_table::as_typed;
use crate::table::{Quantity, Table};
use crate::{Error, text};
use platform::FilePath;

const COLUMNS: [&str; 4] = ["t", "set", "value", "fade_s"];
const QUANTITIES: [Quantity; 4] =
    [Quantity::TIME, Quantity::plain(&["set"]), Quantity::plain(&["value"]), Quantity::duration(&["fade"])];
const MOST_CUES: usize = 100_000;
const LATEST_S: f64 = 1e6;

#[derive(Debug, PartialEq)]
pub struct Row {
    pub line: usize,
    pub time_s: f64,
    pub set: String,
    pub value: String,
    pub fade_s: f64,
}

/// In the order of the file. A fade that is left out is 0.
pub fn read(path: &FilePath) -> Result<Vec<Row>, Error> {
    let table = Table::open(path, &QUANTITIES, &COLUMNS)?;
    let columns = table.columns(QUANTITIES)?;
    let [Some(time), Some(set), Some(value), fade] = columns else {
        let missing = COLUMNS.iter().zip(columns).find(|(_, column)| column.is_none()).map_or("", |(name, _)| name);
        return Err(table.lacks(&format!("no column {missing}; cues have the columns {}", COLUMNS.join(",")), &columns));
    };
    if let Some(others) = table.passed_over(&columns, |name| name.starts_with("fade")) {
        return Err(Error::new(path, format!("the column {others} is not understood; a fade's is called fade_s")));
    }
    let row = |(count, (line, cells)): (usize, (usize, Vec<String>))| {
        let cell = |place: usize| cells.get(place).map_or("", String::as_str);
        let seconds = |name: &str, cell: &str, scale: f64| match text::number(cell).map(|number| scale * number) {
            Some(seconds @ 0.0..=LATEST_S) => Ok(seconds),
            Some(_) => Err(format!("{name} is {cell}, and has to be from 0 to {LATEST_S} s")),
            None => Err(format!("{name} is {cell:?}, which is not a number")),
        };
        let read = || {
            if count == MOST_CUES {
                return Err(format!("a table may have {MOST_CUES} cues"));
            }
            table.check_width(&cells).map_err(|cause| format!("{cause}; put a value that has commas in quotes"))?;
            let fade = fade.filter(|fade| !cell(fade.place).is_empty());
            Ok(Row {
                line,
                time_s: seconds("t", cell(time.place), time.scale)?,
                set: cell(set.place).to_owned(),
                value: as_typed(cell(value.place).to_owned(), table.delimiter()),
                fade_s: fade.map_or(Ok(0.0), |fade| seconds("fade_s", cell(fade.place), fade.scale))?,
            })
        };
        read().map_err(|cause| Error::at_line(path, line, cause))
    };
    table.rows().enumerate().map(row).collect()
}
