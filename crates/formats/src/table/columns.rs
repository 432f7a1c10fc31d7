//! What a column's name says: the quantity, and the unit in brackets or after it.

/// The words of a name in lower case, joined by `_`: `Yaw (°)` is `yaw_deg`.
pub(super) fn normalised(cell: &str) -> String {
    let cell = cell.replace(['°', 'º'], " deg").replace(['µ', 'μ'], "u");
    let words = cell.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// Each unit's name, and its size in our own unit, which comes first.
type Units = &'static [(&'static str, f64)];

const RADIAN: f64 = 180.0 / std::f64::consts::PI;
const ANGLES: Units = &[
    ("deg", 1.0),
    ("degree", 1.0),
    ("degrees", 1.0),
    ("rad", RADIAN),
    ("radian", RADIAN),
    ("radians", RADIAN),
    ("", 1.0),
];
const LENGTHS: Units = &[("m", 1.0), ("cm", 0.01), ("mm", 0.001)];
const TIMES: Units = &[
    ("", 1.0),
    ("s", 1.0),
    ("sec", 1.0),
    ("seconds", 1.0),
    ("ms", 1e-3),
    ("milliseconds", 1e-3),
    ("us", 1e-6),
    ("microseconds", 1e-6),
    ("ns", 1e-9),
    ("nanoseconds", 1e-9),
];

/// What a column may be called. Where a table has several such columns, earlier names and units win.
#[derive(Clone, Copy)]
pub(crate) struct Quantity {
    names: &'static [&'static str],
    units: Units,
}

impl Quantity {
    pub const TIME: Self =
        Self { names: &["t", "time", "timestamp", "time_stamp", "elapsed", "elapsed_time"], units: TIMES };

    pub const fn angle(names: &'static [&'static str]) -> Self {
        Self { names, units: ANGLES }
    }

    pub const fn length(names: &'static [&'static str]) -> Self {
        Self { names, units: LENGTHS }
    }

    pub const fn duration(names: &'static [&'static str]) -> Self {
        Self { names, units: TIMES }
    }

    pub const fn plain(names: &'static [&'static str]) -> Self {
        Self { names, units: &[("", 1.0)] }
    }

    /// How good a name is for it, with 0 the best, and the name's unit.
    pub(super) fn rank(&self, name: &str) -> Option<(usize, (&'static str, f64))> {
        self.names.iter().enumerate().find_map(|(place, own)| {
            let unit = name.strip_prefix(own)?;
            let unit = if unit.is_empty() { unit } else { unit.strip_prefix('_')? };
            let found = self.units.iter().position(|known| known.0 == unit.trim_start_matches("in_"))?;
            Some((place * self.units.len() + found, self.units[found]))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Column {
    pub place: usize,
    /// Takes its numbers to our own unit.
    pub scale: f64,
    pub has_unit: bool,
}
