//! What an analysis gives.

use crate::plot::Figure;
use crate::table::Table;
use serde_json::Value;

pub struct Report {
    /// What a person is told.
    pub text: String,
    /// An object with the same figures, for a program.
    pub summary: Value,
    pub table: Table,
    pub figure: Figure,
}

impl Report {
    pub fn json(&self) -> Value {
        let mut all = self.summary.clone();
        (all["version"], all["rows"]) = (1.into(), self.table.json());
        all
    }
}
