//! Pools the answers of any number of sittings.

use super::Method;
use super::record::HEAD_ENDING;
use crate::plot::{Figure, Marks, Panel};
use crate::statistics::{chance_of_at_least, degrees_between, is_confused, mean_interval, share_interval};
use crate::table::{Table, mean, rounded};
use crate::{Report, row};
use dsp::geometry::direction;
use formats::text::printable;
use platform::{Failure, FilePath, Outcome};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

const SIGNIFICANT: f64 = 0.05;

struct Score {
    test: (String, Method),
    participant: String,
    condition: String,
    is_reference: bool,
    /// 1 for a right answer, a rating, or an error in degrees.
    value: f64,
    is_confused: Option<bool>,
}

pub fn summary(files: &[FilePath]) -> Outcome<Report> {
    let (mut scores, mut warnings) = (Vec::<Score>::new(), Vec::new());
    for file in files {
        let more = read(file, &mut warnings)?;
        if let Some(first) = scores.first().or(more.first())
            && let Some(other) = more.iter().find(|score| score.test != first.test)
        {
            let cause = format!("`{}` and `{}` are different tests; sum up one at a time", other.test.0, first.test.0);
            return Err(formats::Error::new(file, cause).into());
        }
        scores.extend(more);
    }
    let (title, method) = scores.first().ok_or_else(|| Failure::input("there are no answers yet"))?.test.clone();
    let mut names =
        Vec::from_iter(BTreeSet::from_iter(scores.iter().map(|score| (!score.is_reference, &*score.condition))));
    names.sort_by_key(|&(is_other, name)| (is_other, natural(name)));

    let (mut rows, mut dots, mut bars) = (Vec::new(), Vec::new(), Vec::new());
    let scale = if method == Method::Abx { 100.0 } else { 1.0 };
    for (&(_, name), x) in names.iter().zip(0..) {
        let own: Vec<_> = scores.iter().filter(|score| score.condition == name).collect();
        let people = by_participant(own.iter().copied());
        let means: Vec<_> = people.values().map(|values| mean(values.iter().copied())).collect();
        let (middle, interval, rest) = figures(method, &own, &people, &means);
        let [low, high] = [0, 1].map(|end| interval.map(|ends| rounded(scale * ends[end], 1)));
        rows.push([row![name, people.len(), own.len(), rounded(scale * middle, 1), low, high], rest].concat());
        dots.extend(means.iter().map(|value| [f64::from(x) + 0.12, scale * value]));
        bars.push([x.into(), scale * middle, low.unwrap_or(scale * middle), high.unwrap_or(scale * middle)]);
    }
    let (columns, axis): (&[&str], _) = match method {
        Method::Abx => (
            &[
                "condition",
                "participants",
                "answers",
                "correct_percent",
                "low",
                "high",
                "p",
                "participants_above_chance",
            ],
            "right answers (%)",
        ),
        Method::Mushra => (&["condition", "participants", "answers", "rating", "low", "high"], "rating"),
        Method::Localisation => (
            &["condition", "participants", "answers", "error_deg", "low", "high", "front_back_percent"],
            "error (degrees)",
        ),
    };
    let mut panel = Panel::new("Means, with 95 % confidence intervals", "", axis).reaching([0.0, 0.0]);
    panel = panel.of_categories(names.iter().map(|name| name.1));
    panel = if method == Method::Localisation { panel } else { panel.reaching([0.0, 100.0]) };
    if method == Method::Abx {
        panel = panel.with("guessing", 6, Marks::Dashes(vec![[-0.5, 50.0], [names.len() as f64 - 0.5, 50.0]]));
    }
    panel = panel.with("participants", 1, Marks::Dots(dots)).with("all", 0, Marks::Intervals(bars));

    let (table, count) = (Table::new(columns, rows), by_participant(&scores).len());
    let doubted = if method == Method::Mushra { doubted(&scores) } else { Vec::new() };
    let notes = doubted.iter().map(|name| format!("\n{} often rated the hidden reference below 90", printable(name)));
    let notes = notes.chain(warnings.iter().map(|warning| format!("\nwarning: {warning}")));
    Ok(Report {
        text: format!("{}, with 95 % intervals\n{}{}", printable(&title), table.text(), String::from_iter(notes)),
        summary: serde_json::json!({
            "test": title, "method": method.name(), "participants": count, "doubted": doubted, "warnings": warnings,
        }),
        table,
        figure: Figure { title, panels: vec![panel] },
    })
}

type People<'a> = BTreeMap<&'a str, Vec<f64>>;

fn by_participant<'a>(scores: impl IntoIterator<Item = &'a Score>) -> People<'a> {
    let mut people = People::new();
    scores.into_iter().for_each(|score| people.entry(&score.participant).or_default().push(score.value));
    people
}

/// The mean, its interval, and the method's own columns.
fn figures(method: Method, scores: &[&Score], people: &People, means: &[f64]) -> (f64, Option<[f64; 2]>, Vec<Value>) {
    let all: Vec<_> = scores.iter().map(|score| score.value).collect();
    if method == Method::Abx {
        let right = |values: &[f64]| values.iter().sum::<f64>() as usize;
        let chance = |values: &[f64]| chance_of_at_least(right(values), values.len(), 0.5);
        let above = people.values().filter(|values| chance(values) < SIGNIFICANT).count();
        let interval = share_interval(right(&all), all.len());
        return (mean(all.iter().copied()), Some(interval), row![rounded(chance(&all).max(1e-4), 4), above]);
    }
    let confusions = mean(scores.iter().filter_map(|score| score.is_confused).map(f64::from));
    let rest = if method == Method::Mushra { Vec::new() } else { row![rounded(100.0 * confusions, 1)] };
    // One person's answers are not independent of each other, so with several people each counts once.
    let most = if method == Method::Mushra { 100.0 } else { 180.0 };
    let interval = mean_interval(if means.len() > 1 { means } else { &all });
    (mean(means.iter().copied()), interval.map(|ends| ends.map(|end| end.clamp(0.0, most))), rest)
}

/// Those whom ITU-R BS.1534 would leave out.
fn doubted(scores: &[Score]) -> Vec<&str> {
    let people = by_participant(scores.iter().filter(|score| score.is_reference));
    let misses = |ratings: &[f64]| mean(ratings.iter().map(|&rating| f64::from(rating < 90.0)));
    people.into_iter().filter(|(_, ratings)| misses(ratings) > 0.15).map(|(name, _)| name).collect()
}

/// Puts `order 7` before `order 12`.
fn natural(name: &str) -> String {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(String::from_utf8_lossy);
    runs.map(|run| if run.parse::<u64>().is_ok() { format!("{run:0>20}") } else { run.into() }).collect()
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
fn read(path: &FilePath, warnings: &mut Vec<String>) -> Outcome<Vec<Score>> {
    let text = formats::text::read(path)?;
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
        let (value, is_confused) = match method {
            Method::Abx => (number("correct", 0.0, 1.0)?.round(), None),
            Method::Mushra => (number("rating", 0.0, 100.0)?, None),
            Method::Localisation => {
                let [target, answer] = ["", "answer_"].map(|whose| {
                    let azimuth = number(&format!("{whose}azimuth_deg"), -360.0, 360.0)?;
                    number(&format!("{whose}elevation_deg"), -90.0, 90.0).map(|elevation| direction(azimuth, elevation))
                });
                let (target, answer) = (target?, answer?);
                (degrees_between(target, answer), is_confused(target, answer))
            }
        };
        let title = text("test").map(|test| text("set").map_or(test.clone(), |set| format!("{test}, with {set}")))?;
        let (test, participant, condition) = ((title, method), text("participant")?, text("condition")?);
        Ok(Score { test, participant, is_reference: condition == text("reference")?, condition, value, is_confused })
    };
    let mut rows = Vec::from_iter(rows.filter(|row| row.iter().any(|cell| !cell.is_empty())));
    // A full disk ends a file anywhere: inside a number, or in the name of the set, which comes last.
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
