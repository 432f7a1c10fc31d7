//! Finds the CIPIC subjects whose heads and ears measure most like the listener's.

use super::Database;
use crate::table::mean;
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

/// For each subject, the log of how alike they are. The measurements are in the database's folder, or beside it.
pub fn nearness(database: &Database, folder: &FilePath, measured: &[(String, f64)]) -> Outcome<Vec<f32>> {
    let places = [".", "..", "anthropometry", "../anthropometry"].map(|place| folder.child(place).child(FILE));
    let missing = || Failure::input(format!("--measured needs CIPIC's {FILE} in {}", folder.display()));
    let path = places.iter().find(|path| path.is_file()).ok_or_else(missing)?;
    let arrays = formats::mat::read(path)?;
    let array = |name: &str| arrays.iter().find(|array| array.name == name).map_or(&[][..], |array| &array.values);
    let ids = array("id");
    let row_of = |name: &str| {
        let id: f32 = name.to_lowercase().strip_prefix("subject_")?.get(..3)?.parse().ok()?;
        ids.iter().position(|&known| known == id)
    };
    let rows = Vec::from_iter(database.subjects.iter().map(|subject| row_of(&subject.name)));
    if rows.iter().all(Option::is_none) {
        return Err(formats::Error::new(path, "none of its subjects is here, named as in `subject_003`").into());
    }
    let mut distances = vec![0.0; rows.len()];
    for (name, given) in measured {
        let &(_, of, column) = MEASUREMENTS.iter().find(|known| known.0 == name).expect("the names have been checked");
        let value = |row: usize| {
            let cells = [column, column + if of == "D" { 8 } else { 0 }].map(|at| array(of).get(at * ids.len() + row));
            Some(mean(cells.into_iter().flatten().map(|&cm| cm.into()).filter(|cm: &f64| cm.is_finite())))
                .filter(|cm| cm.is_finite())
        };
        let known = Vec::from_iter((0..ids.len()).filter_map(value));
        let usual = mean(known.iter().copied());
        let deviation = mean(known.iter().map(|cm| (cm - usual).powi(2))).sqrt();
        if !deviation.is_normal() {
            return Err(formats::Error::new(path, format!("it has no measurements of {name}")).into());
        }
        if (given - usual).abs() > 5.0 * deviation {
            return Err(Failure::input(format!("{name} is about {usual:.1} in people, so {given} cannot be right")));
        }
        for (distance, row) in distances.iter_mut().zip(&rows) {
            *distance += row.and_then(value).map_or(UNKNOWN, |cm| ((cm - given) / deviation).powi(2));
        }
    }
    let nearest = distances.iter().copied().fold(f64::MAX, f64::min);
    Ok(distances.iter().map(|distance| ((nearest - distance) / measured.len() as f64) as f32).collect())
}
