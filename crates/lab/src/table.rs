//! Rows of results, as CSV or JSON.

use formats::text::printable;
use serde_json::Value;

/// A row of a [`Table`], from anything that has a JSON form.
#[macro_export]
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$(serde_json::json!($cell)),*] };
}

pub struct Table {
    pub columns: &'static [&'static str],
    pub rows: Vec<Vec<Value>>,
}

impl Table {
    pub fn new(columns: &'static [&'static str], rows: impl IntoIterator<Item = Vec<Value>>) -> Self {
        Self { columns, rows: rows.into_iter().collect() }
    }

    pub fn csv(&self) -> String {
        self.columns.join(",") + "\n" + &String::from_iter(self.rows.iter().map(|row| csv_line(row)))
    }

    pub fn json(&self) -> Value {
        let named = |row: &Vec<Value>| Value::from_iter(self.columns.iter().copied().zip(row.iter().cloned()));
        self.rows.iter().map(named).collect()
    }

    /// In aligned columns, for a terminal.
    pub fn text(&self) -> String {
        let shown = |cell: &Value| match cell {
            Value::Null => "-".into(),
            Value::String(text) => printable(text),
            other => other.to_string(),
        };
        let mut lines = vec![Vec::from_iter(self.columns.iter().map(|&name| name.to_owned()))];
        lines.extend(self.rows.iter().map(|row| row.iter().map(shown).collect()));
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let padded = |(column, cell): (usize, &String)| format!("{cell:>0$}", width(column));
        Vec::from_iter(lines.iter().map(|line| Vec::from_iter(line.iter().enumerate().map(padded)).join("  ")))
            .join("\n")
    }
}

/// Text that a spreadsheet would take for a formula, a number or a day gets an apostrophe before it.
pub fn csv_line(cells: &[Value]) -> String {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => {
            let text = printable(text);
            // Such as 3-1 or 5%. A whole date with its time is longer, and is meant to be read as one.
            let is_figure = text.len() <= 12 && text.contains(char::is_numeric) && !text.contains(char::is_alphabetic);
            let is_live =
                text.trim_start().starts_with(['=', '+', '-', '@', '\'']) || is_figure || text.parse::<f64>().is_ok();
            let text = if is_live { format!("'{text}") } else { text };
            // Some spreadsheets split at a semicolon.
            if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
        }
        other => other.to_string(),
    };
    Vec::from_iter(cells.iter().map(cell)).join(",") + "\n"
}

pub fn rounded(value: f64, decimals: i32) -> f64 {
    (value * 10f64.powi(decimals)).round() / 10f64.powi(decimals) + 0.0
}

/// To so many significant digits.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.0$e}", digits - 1).parse().unwrap_or(value)
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_stays_text_and_numbers_stay_numbers() {
        let cells = row!["=1+1", " @a;b", "007", "say \"hi\"\n", -1.5, None::<f64>];
        assert_eq!(super::csv_line(&cells), "'=1+1,\"' @a;b\",'007,\"say \"\"hi\"\" \",-1.5,\n");
        let cells = row!["3-1", "5%", "P-1", "2026-01-02 03:04:05"];
        assert_eq!(super::csv_line(&cells), "'3-1,'5%,P-1,2026-01-02 03:04:05\n");
    }
}
