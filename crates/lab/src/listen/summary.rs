//! Pools the answers of any number of sittings.

use super::Method;
use super::scores::{Detail, Score, read};
use super::staircase::threshold;
use crate::plot::{Figure, Marks, Panel};
use crate::statistics::{bradley_terry, chance_of_at_least, mean_interval, share_interval};
use crate::table::{Table, mean, rounded, significant};
use crate::{Report, row};
use formats::text::printable;
use platform::{Failure, FilePath, Outcome};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};

const SIGNIFICANT: f64 = 0.05;

/// What the answers show of one condition.
struct Finding {
    middle: f64,
    interval: Option<[f64; 2]>,
    /// The same figure for each participant.
    each: Vec<f64>,
    /// The method's own cells.
    rest: Vec<Value>,
}

pub fn summary(files: &[FilePath]) -> Outcome<Report> {
    let mut warnings = Vec::new();
    let scores = pool(files, &mut warnings)?;
    let (title, method) = scores.first().ok_or_else(|| Failure::input("there are no answers yet"))?.test.clone();
    let mut names =
        Vec::from_iter(BTreeSet::from_iter(scores.iter().map(|score| (!score.is_reference, &*score.condition))));
    names.sort_by_key(|&(is_other, name)| (is_other, natural(name)));
    let names = Vec::from_iter(names.into_iter().map(|name| name.1));

    let (mut rows, mut dots, mut bars, mut thresholds) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let short = |value| if method == Method::Staircase { significant(value, 3) } else { rounded(value, 1) };
    let scale = if method == Method::Pairs { scale_of_pairs(&scores, &names) } else { Vec::new() };
    for (index, &name) in names.iter().enumerate() {
        let own: Vec<_> = scores.iter().filter(|score| score.condition == name).collect();
        let Finding { middle, interval, each, rest } = match method {
            Method::Abx => above_chance(&own),
            Method::Mushra => means(&own, 100.0),
            Method::Localisation => Finding { rest: row![confusions_percent(&own)], ..means(&own, 180.0) },
            Method::Pairs => Finding { rest: row![rounded(scale[index], 2)], ..percent(&own) },
            Method::Staircase => find_thresholds(&own, &mut thresholds, &mut warnings),
        };
        let (x, [low, high]) = (index as f64, [0, 1].map(|end| interval.map(|ends| short(ends[end]))));
        rows.push([row![name, each.len(), own.len(), short(middle), low, high], rest].concat());
        dots.extend(each.iter().map(|&value| [x + 0.12, value]));
        bars.push([x, middle, low.unwrap_or(middle), high.unwrap_or(middle)]);
    }
    let (columns, axis) = headings(method);
    let mut panel = Panel::new("Means, with 95 % confidence intervals", "", axis).reaching([0.0, 0.0]);
    panel = panel.of_categories(&names);
    if matches!(method, Method::Abx | Method::Mushra | Method::Pairs) {
        panel = panel.reaching([0.0, 100.0]);
    }
    if matches!(method, Method::Abx | Method::Pairs) {
        panel = panel.with("guessing", 6, Marks::Dashes(vec![[-0.5, 50.0], [names.len() as f64 - 0.5, 50.0]]));
    }
    panel = panel.with("participants", 1, Marks::Dots(dots)).with("all", 0, Marks::Intervals(bars));

    let (table, count) = (Table::new(columns, rows), by_participant(&scores).len());
    let doubted = if method == Method::Mushra { doubted(&scores) } else { Vec::new() };
    let notes = doubted.iter().map(|name| format!("\n{} often rated the hidden reference below 90", printable(name)));
    let notes = notes.chain(warnings.iter().map(|warning| format!("\nwarning: {warning}")));
    let mut summary = json!({
        "test": title, "method": method.name(), "participants": count, "doubted": doubted, "warnings": warnings,
    });
    if method == Method::Staircase {
        summary["thresholds"] =
            Table::new(&["condition", "participant", "threshold", "low", "high"], thresholds).json();
    }
    Ok(Report {
        text: format!("{}, with 95 % intervals\n{}{}", printable(&title), table.text(), String::from_iter(notes)),
        summary,
        table,
        figure: Figure { title, panels: vec![panel] },
    })
}

/// The table's columns, and the plot's axis.
fn headings(method: Method) -> (&'static [&'static str], &'static str) {
    match method {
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
        Method::Pairs => {
            (&["condition", "participants", "answers", "chosen_percent", "low", "high", "log_odds"], "chosen (%)")
        }
        Method::Staircase => (&["condition", "participants", "answers", "threshold", "low", "high"], "threshold"),
    }
}

fn pool(files: &[FilePath], warnings: &mut Vec<String>) -> Outcome<Vec<Score>> {
    let (mut scores, mut seen) = (Vec::<Score>::new(), BTreeSet::new());
    for file in files {
        let mut more = read(file, warnings)?;
        if let Some(first) = scores.first().or(more.first())
            && let Some(other) = more.iter().find(|score| score.test != first.test)
        {
            let cause = format!("`{}` and `{}` are different tests; sum up one at a time", other.test.0, first.test.0);
            return Err(formats::Error::new(file, cause).into());
        }
        let all = more.len();
        more.retain(|score| score.origin.clone().is_none_or(|origin| seen.insert((score.participant.clone(), origin))));
        let count = |holds: fn(&Score) -> bool| more.iter().filter(|score| holds(score)).count();
        for (count, what) in [
            (all - more.len(), "were read before, and count once"),
            (count(|score| score.had_dropout), "had a dropout"),
            (count(|score| score.was_badly_tracked), "had a tracker that was off or slow, or lost the head"),
        ] {
            let warning = || formats::Error::new(file, format!("{count} of its {all} answers {what}")).to_string();
            warnings.extend((count > 0).then(warning));
        }
        scores.extend(more);
    }
    let sittings = Vec::from_iter(BTreeSet::from_iter(seen.iter().map(|(name, [seed, ..])| (name, seed))));
    for namesakes in sittings.chunk_by(|one, other| one.0 == other.0).filter(|all| all.len() > 1) {
        let (count, name) = (namesakes.len(), printable(namesakes[0].0));
        warnings.push(format!("{count} sittings are by `{name}`, and count as one person's; rename any that are not"));
    }
    Ok(scores)
}

type People<'a> = BTreeMap<&'a str, Vec<f64>>;

fn by_participant<'a>(scores: impl IntoIterator<Item = &'a Score>) -> People<'a> {
    let mut people = People::new();
    scores.into_iter().for_each(|score| people.entry(&score.participant).or_default().push(score.value));
    people
}

fn mean_of_each(scores: &[&Score]) -> Vec<f64> {
    by_participant(scores.iter().copied()).into_values().map(mean).collect()
}

fn percent(scores: &[&Score]) -> Finding {
    let count = scores.iter().filter(|score| score.value == 1.0).count();
    Finding {
        middle: 100.0 * (count as f64 / scores.len() as f64),
        interval: Some(share_interval(count, scores.len()).map(|end| 100.0 * end)),
        each: mean_of_each(scores).into_iter().map(|share| 100.0 * share).collect(),
        rest: Vec::new(),
    }
}

fn above_chance(scores: &[&Score]) -> Finding {
    let chance = |values: &[f64]| chance_of_at_least(values.iter().sum::<f64>() as usize, values.len(), 0.5);
    let above = by_participant(scores.iter().copied()).values().filter(|values| chance(values) < SIGNIFICANT).count();
    let of_all = chance(&Vec::from_iter(scores.iter().map(|score| score.value)));
    Finding { rest: row![rounded(of_all.max(1e-4), 4), above], ..percent(scores) }
}

fn means(scores: &[&Score], most: f64) -> Finding {
    let (each, all) = (mean_of_each(scores), Vec::from_iter(scores.iter().map(|score| score.value)));
    // One person's answers are not independent of each other, so with several people each counts once.
    let interval = mean_interval(if each.len() > 1 { &each } else { &all });
    let interval = interval.map(|ends| ends.map(|end| end.clamp(0.0, most)));
    Finding { middle: mean(each.iter().copied()), interval, each, rest: Vec::new() }
}

fn confusions_percent(scores: &[&Score]) -> f64 {
    let confused = |score: &&Score| if let Detail::IsConfused(is) = score.detail { Some(f64::from(is)) } else { None };
    rounded(100.0 * mean(scores.iter().filter_map(confused)), 1)
}

fn scale_of_pairs(scores: &[Score], names: &[&str]) -> Vec<f64> {
    let (mut wins, index) =
        (vec![vec![0.0; names.len()]; names.len()], |name: &str| names.iter().position(|one| *one == name));
    for score in scores {
        if let Detail::Against(other) = &score.detail
            && let Some((own, other)) = index(&score.condition).zip(index(other))
        {
            wins[own][other] += score.value;
        }
    }
    bradley_terry(&wins)
}

/// Each participant's also goes into `rows`. Thresholds spread by ratios, so their mean is the geometric one.
fn find_thresholds(scores: &[&Score], rows: &mut Vec<Vec<Value>>, warnings: &mut Vec<String>) -> Finding {
    let (mut people, condition) = (BTreeMap::<_, Vec<_>>::new(), &scores[0].condition);
    for score in scores {
        if let Detail::Difference(difference) = score.detail {
            people.entry(&score.participant).or_default().push((difference, score.value == 1.0));
        }
    }
    let found = Vec::from_iter(people.values().map(|trials| threshold(trials)));
    for ((participant, trials), figures) in people.iter().zip(&found) {
        rows.push([row![condition, participant], figures.map(|value| significant(value, 3).into()).into()].concat());
        if [f64::lt, f64::gt].iter().any(|is_beyond| trials.iter().all(|trial| is_beyond(&figures[0], &trial.0))) {
            let whose = printable(&format!("{participant}'s threshold in `{condition}`"));
            warnings.push(format!("{whose} lies beyond the differences that were played, so it is only a bound"));
        }
    }
    let logs = Vec::from_iter(found.iter().map(|figures| figures[0].ln()));
    let interval = mean_interval(&logs).map_or([found[0][1], found[0][2]], |ends| ends.map(f64::exp));
    let each = found.iter().map(|figures| figures[0]).collect();
    Finding { middle: mean(logs).exp(), interval: Some(interval), each, rest: Vec::new() }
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
