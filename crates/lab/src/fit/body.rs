//! Finds the CIPIC subjects whose heads and ears measure most like the listener's.

use super::Database;
use crate::table::{mean, rounded};
use platform::{Failure, FilePath, Outcome};

pub(super) const FILE: &str = "anthro.mat";
/// Each with its array in that file, and its column there. `D` has eight for the left ear and then eight for the right.
pub const MEASUREMENTS: [(&str, &str, usize); 9] = [
    ("head_width_cm", "X", 0),
    ("head_height_cm", "X", 1),
    ("head_depth_cm", "X", 2),
    ("head_circumference_cm", "X", 15),
    ("concha_height_cm", "D", 0),
    ("concha_width_cm", "D", 2),
    ("fossa_height_cm", "D", 3),
    ("pinna_height_cm", "D", 4),
    ("pinna_width_cm", "D", 5),
];
/// A subject who was not measured counts as this many squared deviations away.
const UNKNOWN: f64 = 4.0;

/// Each subject's number, and their [`MEASUREMENTS`], which are NaN where they were not taken.
pub struct Bodies(Vec<(u8, [f64; MEASUREMENTS.len()])>);

impl Bodies {
    /// Those in a database's folder or beside it, or else CIPIC's own.
    pub fn of(folder: Option<&FilePath>) -> Outcome<Self> {
        let places = folder
            .iter()
            .flat_map(|folder| [".", "..", "anthropometry", "../anthropometry"].map(|place| folder.child(place)));
        places
            .map(|place| place.child(FILE))
            .find(FilePath::is_file)
            .map_or_else(|| Ok(Self::builtin()), |path| Self::read(&path))
    }

    fn builtin() -> Self {
        let row = |line: &str| {
            let mut cells = line.split(',').map(|cell| cell.parse().unwrap_or(f64::NAN));
            (cells.next().unwrap_or(0.0) as u8, MEASUREMENTS.map(|_| cells.next().unwrap_or(f64::NAN)))
        };
        Self(include_str!("../../data/cipic-bodies.csv").lines().skip(1).map(row).collect())
    }

    pub fn read(path: &FilePath) -> Outcome<Self> {
        let arrays = formats::mat::read(path)?;
        let array = |name: &str| arrays.iter().find(|array| array.name == name).map_or(&[][..], |array| &array.values);
        let count = array("id").len();
        let value = |row: usize, (_, of, column): (&str, &str, usize)| {
            let cells = [column, column + if of == "D" { 8 } else { 0 }].map(|at| array(of).get(at * count + row));
            mean(cells.into_iter().flatten().map(|&cm| cm.into()).filter(|cm: &f64| cm.is_finite()))
        };
        Ok(Self(
            array("id").iter().zip(0..).map(|(&id, row)| (id as u8, MEASUREMENTS.map(|one| value(row, one)))).collect(),
        ))
    }

    /// As the built-in ones are kept.
    pub fn csv(&self) -> String {
        let cell = |cm: f64| if cm.is_finite() { rounded(cm, 2).to_string() } else { String::new() };
        let rows = self.0.iter().map(|(number, values)| format!("{number},{}\n", values.map(cell).join(",")));
        format!("subject,{}\n{}", MEASUREMENTS.map(|one| one.0).join(","), String::from_iter(rows))
    }

    /// Nothing, if that subject was not measured.
    pub fn measurement(&self, number: u8, name: &str) -> Option<f64> {
        let column = MEASUREMENTS.iter().position(|known| known.0 == name)?;
        Some(self.0.iter().find(|body| body.0 == number)?.1[column]).filter(|cm| cm.is_finite())
    }

    /// For each subject, the log of how alike they are.
    pub fn nearness(&self, database: &Database, measured: &[(String, f64)]) -> Outcome<Vec<f32>> {
        let numbers = Vec::from_iter(database.subjects.iter().map(|subject| subject.cipic_number()));
        if !self.0.iter().any(|body| numbers.contains(&Some(body.0))) {
            return Err(Failure::input("--measured needs a database of CIPIC's subjects, named as in `subject_003`"));
        }
        let mut distances = vec![0.0; numbers.len()];
        for (name, given) in measured {
            let known = Vec::from_iter(self.0.iter().filter_map(|body| self.measurement(body.0, name)));
            let usual = mean(known.iter().copied());
            let deviation = mean(known.iter().map(|cm| (cm - usual).powi(2))).sqrt();
            if !deviation.is_normal() {
                return Err(Failure::input(format!("the database's {FILE} has no measurements of {name}")));
            }
            if (given - usual).abs() > 5.0 * deviation {
                return Err(Failure::input(format!(
                    "{name} is about {usual:.1} in people, so {given} cannot be right"
                )));
            }
            for (distance, number) in distances.iter_mut().zip(&numbers) {
                let own = number.and_then(|number| self.measurement(number, name));
                *distance += own.map_or(UNKNOWN, |cm| ((cm - given) / deviation).powi(2));
            }
        }
        let nearest = distances.iter().copied().fold(f64::MAX, f64::min);
        Ok(distances.iter().map(|distance| ((nearest - distance) / measured.len() as f64) as f32).collect())
    }
}
