//! Makes seconds from the start out of a table's times, which may be a computer's clock in any unit.

use super::{Column, Table};

/// A first time beyond this is a clock's, and not a wait. For our own `t`, only a date is.
const LATEST_START_S: f64 = 3600.0;
const LATEST_OWN_START_S: f64 = 1e8;

pub(crate) struct Clock {
    latest_start_s: f64,
    has_unit: bool,
    /// The first time, and the size of its unit.
    origin: Option<(f64, f64)>,
}

impl Clock {
    pub fn new(table: &Table, time: Column) -> Self {
        let name = &table.header.names[time.place];
        let latest_start_s = match () {
            () if name.contains("stamp") => f64::NEG_INFINITY,
            () if name == "t" => LATEST_OWN_START_S,
            () => LATEST_START_S,
        };
        Self { latest_start_s, has_unit: time.has_unit, origin: None }
    }

    pub fn seconds(&mut self, time: f64) -> f64 {
        let (first, unit) = *self.origin.get_or_insert_with(|| {
            // A date in seconds has ten digits, so more of them tell the unit.
            let units = [(1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3)];
            let unit = units.into_iter().find(|unit| time > unit.0 && !self.has_unit).map_or(1.0, |unit| unit.1);
            (if time > self.latest_start_s { time } else { 0.0 }, unit)
        });
        (time - first) * unit
    }
}
