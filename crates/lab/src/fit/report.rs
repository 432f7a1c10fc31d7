//! How a run went.

use super::run::Entry;
use super::{Comparison, Run};
use crate::fit::model::grid::angles;
use crate::plot::{Figure, Marks, Panel};
use crate::statistics::{degrees_between, is_confused, mean_interval};
use crate::table::{Table, mean, rounded};
use crate::{Report, files, row};
use platform::{FilePath, Outcome};
use serde_json::json;

const COLUMNS: [&str; 8] = [
    "trial",
    "sound",
    "azimuth_deg",
    "elevation_deg",
    "answer_azimuth_deg",
    "answer_elevation_deg",
    "error_deg",
    "front_back_confusion",
];
/// How many trials each point of a running mean takes in.
const RUNNING: usize = 8;
/// Two trials count as being in one direction within this many degrees.
const SAME_DEGREES: f64 = 20.0;

/// Its numbers, beside the run's trials. Gives that folder.
pub fn save_report<'a>(run: &'a Run, report: &Report) -> Outcome<&'a FilePath> {
    let folder = run.folder.as_ref().expect("it was opened in one");
    files::save_text(&folder.child("trials.csv"), &report.table.csv())?;
    files::save_json(&folder.child("report.json"), &report.json()).map(|()| &**folder)
}
const SHIFTS: [&str; 4] = ["up, left", "up, right", "down, left", "down, right"];

fn error(entry: &Entry) -> f64 {
    let [target, answer] = entry.directions();
    degrees_between(target, answer)
}

fn confusion(entry: &Entry) -> Option<f64> {
    let [target, answer] = entry.directions();
    is_confused(target, answer).map(|is_confused| 100.0 * f64::from(is_confused))
}

pub fn report(name: &str, run: &Run, comparison: Option<&Comparison>) -> Report {
    let trials = &run.log.trials;
    let rows = trials.iter().zip(1..).map(|(entry, number)| {
        let (Entry { target, answer, .. }, sound) = (entry, if entry.is_fit { "fit" } else { "probe" });
        let is_confused = confusion(entry).map(|percent| u8::from(percent > 0.0));
        row![number, sound, target[0], target[1], answer[0], answer[1], rounded(error(entry), 1), is_confused]
    });
    let (components, explained) = (run.components.axes.len(), rounded(100.0 * run.components.explained, 1));
    let mut summary = run.findings();
    let mut lines = vec![format!("{name}: fitted in {} trials, from {}", trials.len(), summary["base"])];
    lines.extend(summary["frequency_scale"].as_f64().map(|scale| format!("frequency scale {scale}")));
    let size = |cm: f64| format!("head radius {cm:.1} cm, or about {:.0} cm round", std::f64::consts::TAU * cm);
    lines.extend(summary["head_radius_m"].as_f64().map(|radius| size(100.0 * radius)));
    lines.push(format!("{components} principal components explain {explained} % of the database's variance"));

    let fits = Vec::from_iter(trials.iter().filter(|entry| entry.is_fit));
    let halves: [_; 2] = fits.split_at(fits.len() / 2).into();
    let errors = halves.map(|half| rounded(mean(half.iter().map(|entry| error(entry))), 1));
    let confusions = halves.map(|half| rounded(mean(half.iter().filter_map(|entry| confusion(entry))), 1));
    if errors.iter().chain(&confusions).all(|figure| figure.is_finite()) {
        let errors = format!("error {:.0}° to {:.0}°", errors[0], errors[1]);
        let confusions = format!("front-back confusions {:.0} % to {:.0} %", confusions[0], confusions[1]);
        let span = format!("in the {} trials of the fit itself, from the first half to the second", fits.len());
        lines.push(format!("{span}: {errors}, {confusions}"));
    }
    lines.push(comparison.map_or("It was not compared with the generic head.".into(), Comparison::verdict));
    let shifts = shifts(trials, components);
    let more = json!({
        "file": name, "method": run.log.settings.method, "seed": run.log.seed, "trials": trials.len(),
        "components": components, "explained_percent": explained, "error_by_half_deg": errors,
        "confusions_by_half_percent": confusions,
        "weight_changes": serde_json::Value::from_iter(SHIFTS.into_iter().zip(shifts.clone())),
        "comparison": comparison.map(|all| json!({"errors_deg": all.0, "gain_deg": all.gain(), "is_better": all.gain()[0] > 0.0})),
    });
    more.as_object().into_iter().flatten().for_each(|(key, value)| summary[key] = value.clone());

    let mut panels = vec![
        over_time(trials, "Failure over time", "error (°)", |entry| Some(error(entry))),
        over_time(trials, "Front-back confusions", "share (%)", confusion).reaching([1.0, 100.0]),
        against_targets(trials, "Left and right", 0, [-90.0, 90.0]),
        against_targets(trials, "Front (0°), above (90°) and back (180°)", 1, [-90.0, 270.0]),
        weights_panel(&shifts),
    ];
    panels.extend(comparison.map(comparison_panel));
    let (table, figure) = (Table::new(&COLUMNS, rows), Figure { title: name.into(), panels });
    Report { text: lines.join("\n  "), summary, table, figure }
}

/// The fit's own trials and the probes each have a running mean.
fn over_time(trials: &[Entry], title: &str, unit: &'static str, of: fn(&Entry) -> Option<f64>) -> Panel {
    let series = |panel: Panel, (colour, name): (usize, &str)| {
        let own = trials.iter().zip(1..).filter(|(entry, _)| entry.is_fit == (colour == 0));
        let points = Vec::from_iter(own.filter_map(|(entry, number)| Some([number.into(), of(entry)?])));
        let middle = |run: &[[f64; 2]]| [0, 1].map(|axis| mean(run.iter().map(|point| point[axis])));
        let line = points.windows(RUNNING.min(points.len()).max(1)).map(middle).collect();
        let name = if points.is_empty() { "" } else { name };
        panel.with(name, colour, Marks::Dots(points)).with("", colour, Marks::Line(line))
    };
    let panel = Panel::new(title, "trial", unit).reaching([1.0, 0.0]);
    ["the fit so far", "probes"].into_iter().enumerate().fold(panel, series)
}

fn against_targets(trials: &[Entry], title: &str, angle: usize, ends: [f64; 2]) -> Panel {
    let dots = |is_fit: bool| {
        let own = trials.iter().filter(|entry| entry.is_fit == is_fit);
        Marks::Dots(own.map(|entry| entry.directions().map(|toward| angles(toward)[angle])).collect())
    };
    let panel =
        Panel::new(title, "target (°)", "answer (°)").with("", 6, Marks::Dashes(ends.map(|end| [end; 2]).into()));
    panel.with("", 1, dots(false)).with("", 0, dots(true))
}

/// The mean change of each weight between two trials in one direction, by the way that the answer then moved.
/// A move of over 90° is left out.
fn shifts(trials: &[Entry], components: usize) -> [Vec<f64>; 4] {
    let mut changes: [Vec<[&Entry; 2]>; 4] = Default::default();
    for (index, now) in trials.iter().enumerate() {
        let [target, answer] = now.directions();
        let is_near = |earlier: &&Entry| degrees_between(earlier.directions()[0], target) < SAME_DEGREES;
        let Some(before) = trials[..index].iter().rfind(is_near) else { continue };
        let [old_target, old_answer] = before.directions();
        let moved = (answer - target) - (old_answer - old_target);
        if degrees_between(answer, old_answer) <= 90.0 {
            changes[2 * usize::from(moved.z < 0.0) + usize::from(moved.y < 0.0)].push([before, now]);
        }
    }
    changes.map(|pairs| {
        let change =
            |at: usize| mean(pairs.iter().map(|[before, now]| f64::from(now.weights[at] - before.weights[at])));
        (0..components).map(|at| rounded(change(at), 3)).collect()
    })
}

fn weights_panel(shifts: &[Vec<f64>; 4]) -> Panel {
    let panel = Panel::new("Weights against the shift in answers", "principal component", "change (deviations)");
    SHIFTS.into_iter().zip(shifts).enumerate().fold(panel, |panel, (colour, (name, changes))| {
        let points = changes.iter().zip(1..).map(|(&change, at)| [at.into(), change]);
        panel.with(name, colour + 2, Marks::Line(points.collect()))
    })
}

fn comparison_panel(comparison: &Comparison) -> Panel {
    let bar = |head: usize| {
        let errors = Vec::from_iter(comparison.0.iter().map(|errors| errors[head]));
        let [low, high] = mean_interval(&errors).unwrap_or_default();
        [head as f64, comparison.means()[head], low.max(0.0), high]
    };
    let panel = Panel::new("The blind comparison", "", "error (°)").of_categories(["the fit", "the generic head"]);
    panel.reaching([0.0, 0.0]).with("", 0, Marks::Intervals(vec![bar(0), bar(1)]))
}
