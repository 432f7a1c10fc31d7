//! Reads tables of answers.

use super::Method;
use super::record::HEAD_ENDING;
use crate::statistics::{degrees_between, is_confused};
use dsp::geometry::direction;
use platform::{FilePath, Outcome};
use std::collections::BTreeMap;

/// With fewer poses a second than this, a turn is heard in steps.
const LEAST_FPS: f64 = 15.0;
const LEAST_TRACKED_PERCENT: f64 = 80.0;

pub(super) struct Score {
    pub test: (String, Method),
    pub participant: String,
    pub condition: String,
    pub is_reference: bool,
    /// 1 for a right answer or a choice, a rating, or an error in degrees.
    pub value: f64,
    pub detail: Detail,
    /// For an answer from a page, which may have been both sent and downloaded: its seed, trial and button.
    pub origin: Option<[String; 3]>,
    pub had_dropout: bool,
    pub was_badly_tracked: bool,
}

/// What only one method has.
pub(super) enum Detail {
    None,
    IsConfused(bool),
    Against(String),
    Difference(f64),
}

/// A folder stands for the answers in it. No file comes twice.
pub fn answer_files(paths: &[FilePath]) -> Outcome<Vec<FilePath>> {
    let mut files = BTreeMap::new();
    for path in paths {
        let is_answers = |file: &FilePath| {
            let stem = file.file_stem().unwrap_or_default().to_string_lossy();
            stem.starts_with(|first: char| first.is_ascii_digit()) && file.extension().is_some_and(|end| end == "csv")
        };
        let inside = path.children().map(|all| all.into_iter().filter(is_answers).collect());
        for file in inside.unwrap_or_else(|_| vec![path.clone()]) {
            if !file.to_string_lossy().ends_with(HEAD_ENDING) {
                files.insert(file.identity().to_path_buf(), file);
            }
        }
    }
    Ok(files.into_values().collect())
}

/// It may have been through a spreadsheet.
pub(super) fn read(path: &FilePath, warnings: &mut Vec<String>) -> Outcome<Vec<Score>> {
    let text = formats::text::read(path)?;
    // A browser numbers a file that is downloaded twice, as in `7-head (1).csv`.
    if path.to_string_lossy().contains("-head") && text.starts_with("t,yaw_deg,") {
        return Ok(Vec::new());
    }
    let records = |delimiter: u8| {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
        let all = builder.from_reader(text.as_bytes()).into_records().flatten();
        let mut rest = all.skip_while(|record| !record.iter().any(|cell| cell.eq_ignore_ascii_case("participant")));
        Some((rest.next().filter(|header| header.len() > 1)?, rest))
    };
    let found = b",;\t|".iter().find_map(|&delimiter| records(delimiter));
    let (header, rows) =
        found.ok_or_else(|| formats::Error::new(path, "these are not the answers of `earpatch listen`"))?;
    let score = |row: &csv::StringRecord| -> Outcome<Score> {
        let fail =
            |cause: String| formats::Error::at_line(path, row.position().map_or(1, |at| at.line()) as usize, cause);
        let text = |name: &str| {
            let cell = header.iter().position(|column| column.eq_ignore_ascii_case(name)).and_then(|at| row.get(at));
            let cell = cell.filter(|cell| !cell.is_empty()).ok_or_else(|| fail(format!("{name} is missing")))?;
            Ok::<_, formats::Error>(cell.strip_prefix('\'').unwrap_or(cell).to_owned())
        };
        let number = |name: &str, least: f64, most: f64| {
            let number = text(name)?.replace(',', ".").replace('\u{2212}', "-").parse().ok();
            let number = number.filter(|number| (least..=most).contains(number));
            number.ok_or_else(|| fail(format!("{name} must be a number from {least} to {most}")))
        };
        if row.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
            return Err(fail(format!("this row has {} cells, and the header {}", row.len(), header.len())).into());
        }
        let named = text("method")?;
        let method = Method::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(&named));
        let method = method.ok_or_else(|| fail(format!("there is no method `{named}`")))?;
        let (value, detail) = match method {
            Method::Abx => (number("correct", 0.0, 1.0)?.round(), Detail::None),
            Method::Mushra => (number("rating", 0.0, 100.0)?, Detail::None),
            Method::Pairs => (number("chosen", 0.0, 1.0)?.round(), Detail::Against(text("against")?)),
            Method::Staircase => {
                (number("correct", 0.0, 1.0)?.round(), Detail::Difference(number("difference", 1e-10, 1e7)?))
            }
            Method::Localisation => {
                let [target, answer] = ["", "answer_"].map(|whose| {
                    let azimuth = number(&format!("{whose}azimuth_deg"), -360.0, 360.0)?;
                    number(&format!("{whose}elevation_deg"), -90.0, 90.0).map(|elevation| direction(azimuth, elevation))
                });
                let (target, answer) = (target?, answer?);
                (degrees_between(target, answer), is_confused(target, answer).map_or(Detail::None, Detail::IsConfused))
            }
        };
        let title = text("test").map(|test| text("set").map_or(test.clone(), |set| format!("{test}, with {set}")))?;
        let (test, participant, condition) = ((title, method), text("participant")?, text("condition")?);
        let origin =
            text("browser").ok().map(|_| ["seed", "trial", "button"].map(|name| text(name).unwrap_or_default()));
        let had_dropout = number("dropouts", 1.0, f64::MAX).is_ok();
        let is_lost = number("head_tracked_percent", 0.0, 100.0).is_ok_and(|share| share < LEAST_TRACKED_PERCENT);
        // A tracker that gives no new pose for a head at rest is not a slow one.
        let is_slow = |fps| fps < LEAST_FPS && number("head_turned_deg", 10.0, f64::MAX).is_ok();
        let was_badly_tracked = number("tracker_fps", 0.0, f64::MAX).is_ok_and(|fps| is_lost || is_slow(fps));
        let is_reference = condition == text("reference")?;
        Ok(Score { test, participant, is_reference, condition, value, detail, origin, had_dropout, was_badly_tracked })
    };
    let mut rows = Vec::from_iter(rows.filter(|row| row.iter().any(|cell| !cell.is_empty())));
    // A full disk ends a file anywhere: inside a number, or in the name of the set.
    let first_test = rows.first().and_then(|row| Some(score(row).ok()?.test));
    let is_cut = |row: &mut csv::StringRecord| match score(row) {
        Ok(last) => row.len() + 1 < header.len() || Some(last.test) != first_test,
        Err(_) => row.len() < header.len() || row.iter().next_back() == Some(""),
    };
    if !text.ends_with('\n') && rows.pop_if(is_cut).is_some() {
        warnings.push(formats::Error::new(path, "its last row is cut short, and is left out").to_string());
    }
    rows.iter().map(score).collect()
}
