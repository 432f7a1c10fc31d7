//! The time and the level between the ears and the pinna's detail, by direction, and how far a renderer's cues are from
//! a reference's.

use super::Subject;
use crate::plot::{Figure, Marks, Panel};
use crate::table::{Table, mean, rounded};
use crate::{Report, row};
use dsp::Vec3;
use dsp::analysis::{LONGEST_ITD_S, ild_db, itd_us_within, pinna_detail_db};
use dsp::fourier::{Fourier, band_levels_db, centres};
use dsp::geometry::aed;
use platform::{Failure, Outcome};
use serde_json::json;

const CUE_COLUMNS: [&str; 5] = ["azimuth_deg", "elevation_deg", "itd_us", "ild_db", "pinna_detail_db"];
const COMPARISON_COLUMNS: [&str; 7] =
    ["azimuth_deg", "elevation_deg", "itd_us", "ild_db", "reference_itd_us", "reference_ild_db", "spectral_error_db"];
const TONE_S: f64 = 0.1;
/// The rings that are drawn, where there are directions near them.
const RINGS: [f64; 6] = [0.0, 30.0, 60.0, -30.0, 45.0, -45.0];

struct Cues {
    itd_us: f64,
    ild_db: f64,
    /// The mean of the ears'. A tone shows none.
    pinna_detail_db: Option<f64>,
    /// Each ear's third octaves, one ear after the other.
    levels_db: Vec<f64>,
}

fn measure(subject: &mut Subject, directions: &[Vec3], tone_hz: Option<f64>, bands: &[f64]) -> Outcome<Vec<Cues>> {
    let rate = subject.rate();
    if tone_hz.is_some_and(|hz| hz >= 0.5 * f64::from(rate)) {
        return Err(Failure::input(format!("{} is at {rate} Hz, which cannot hold that tone", subject.name())));
    }
    let frames = (TONE_S * f64::from(rate)) as usize;
    let tone = |hz: f64| {
        (0..frames).map(move |frame| (std::f64::consts::TAU * hz * frame as f64 / f64::from(rate)).sin() as f32)
    };
    let mut sound: Vec<f32> = tone_hz.map_or(vec![1.0], |hz| tone(hz).collect());
    let edge = sound.len() / 2;
    crate::signals::fade(&mut sound, edge, edge);
    // A patch may double the difference. But one that is compared is meant to give a head's, and so wide a search
    // could land on another cycle of a tone.
    let longest_itd_s = if bands.is_empty() && tone_hz.is_none() { 2.0 * LONGEST_ITD_S } else { LONGEST_ITD_S };
    subject.hear(&sound, directions, |ears| {
        let levels = |ear| band_levels_db(&Fourier::new(ears[0].len().max(4096)).powers(ear), rate, bands, 3.0);
        // A room's tail has no ITD, and would only blur that of the sound before it.
        let early = ears.map(|ear| &ear[..ear.len().min(sound.len() + rate as usize / 10)]);
        let levels_db = if bands.is_empty() { Vec::new() } else { ears.map(levels).concat() };
        let itd_us = itd_us_within(early, rate.into(), longest_itd_s);
        let detail = |ear| pinna_detail_db(ear, rate);
        let details = tone_hz.is_none().then(|| Some(mean([detail(early[0])?, detail(early[1])?])));
        Cues { itd_us, ild_db: ild_db(ears), pinna_detail_db: details.flatten(), levels_db }
    })
}

fn angles(direction: Vec3) -> [f64; 2] {
    let [azimuth, elevation, _] = aed(direction);
    [rounded(azimuth, 4), rounded(elevation, 4)]
}

/// A line against azimuth for each of a few elevations. A dashed one is the reference's.
fn panel(title: &str, unit: &'static str, directions: &[Vec3], values: &[f64], reference: Option<&[f64]>) -> Panel {
    let (mut panel, mut drawn) = (Panel::new(title, "azimuth (°)", unit), Vec::new());
    let places: Vec<_> = directions.iter().map(|&direction| angles(direction)).collect();
    for wanted in RINGS.into_iter().take(if reference.is_some() { 3 } else { RINGS.len() }) {
        let off = places.iter().map(|place| (place[1] - wanted).abs()).fold(f64::INFINITY, f64::min);
        let near =
            |reach: f64| Vec::from_iter((0..places.len()).filter(|&at| (places[at][1] - wanted).abs() <= off + reach));
        // Some grids have no rings.
        let mut ring = if near(0.01).len() >= 6 { near(0.01) } else { near(3.0) };
        ring.sort_by(|&a, &b| places[a][0].total_cmp(&places[b][0]));
        let elevation = rounded(mean(ring.iter().map(|&at| places[at][1])), 0);
        if !drawn.contains(&elevation) {
            let points = |values: &[f64]| ring.iter().map(|&at| [places[at][0], values[at]]).collect();
            panel = panel.with(&format!("elevation {elevation}°"), drawn.len(), Marks::Line(points(values)));
            panel =
                reference.into_iter().fold(panel, |panel, all| panel.with("", drawn.len(), Marks::Dashes(points(all))));
            drawn.push(elevation);
        }
    }
    panel
}

fn columns(all: &[Cues]) -> (Vec<f64>, Vec<f64>) {
    all.iter().map(|cues| (cues.itd_us, cues.ild_db)).unzip()
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

pub fn cues(subject: &mut Subject, directions: &[Vec3], tone_hz: Option<f64>) -> Outcome<Report> {
    let all = measure(subject, directions, tone_hz, &[])?;
    let (itds, ilds) = columns(&all);
    let details: Option<Vec<f64>> = all.iter().map(|cues| cues.pinna_detail_db).collect();
    let detail = details.as_ref().map(|details| rounded(mean(details.iter().copied()), 1));
    let rows = directions.iter().map(|&direction| angles(direction)).zip(&all).map(|(angles, cues)| {
        row![angles[0], angles[1], cues.itd_us, rounded(cues.ild_db, 3), cues.pinna_detail_db.map(|db| rounded(db, 3))]
    });
    let (name, count, itd, ild) = (subject.name(), directions.len(), largest(&itds), rounded(largest(&ilds), 1));
    let mut panels = vec![
        panel("Time difference, left ear first", "ITD (µs)", directions, &itds, None),
        panel("Level difference, left ear louder", "ILD (dB)", directions, &ilds, None),
    ];
    panels.extend(details.map(|details| panel("Pinna's detail, 4 to 16 kHz", "RMS (dB)", directions, &details, None)));
    let pinna = detail.map_or(String::new(), |db| format!("; the pinna's detail is {db} dB on average"));
    Ok(Report {
        text: format!("{name}: {count} directions, with an ITD of up to {itd} µs and an ILD of up to {ild} dB{pinna}"),
        summary: json!({"subject": name, "largest_itd_us": itd, "largest_ild_db": ild, "mean_pinna_detail_db": detail}),
        table: Table::new(&CUE_COLUMNS, rows),
        figure: Figure { title: name.into(), panels },
    })
}

pub fn compare(
    renderer: &mut Subject,
    reference: &mut Subject,
    directions: &[Vec3],
    tone_hz: Option<f64>,
) -> Outcome<Report> {
    let top = 0.4 * f64::from(renderer.rate().min(reference.rate()));
    let bands = tone_hz.map_or_else(|| centres(250.0, top.min(16_001.0), 3.0), |hz| vec![hz]);
    let (got, wanted) =
        (measure(renderer, directions, tone_hz, &bands)?, measure(reference, directions, tone_hz, &bands)?);
    let differences =
        |(got, wanted): (&Cues, &Cues)| Vec::from_iter(got.levels_db.iter().zip(&wanted.levels_db).map(|(a, b)| a - b));
    let differences: Vec<_> = got.iter().zip(&wanted).map(differences).collect();
    // A renderer's volume is no error.
    let gain_db = mean(differences.iter().flatten().copied());
    let spectral: Vec<f64> =
        differences.iter().map(|all| mean(all.iter().map(|db| (db - gain_db).powi(2))).sqrt()).collect();
    let ((itds, ilds), (true_itds, true_ilds)) = (columns(&got), columns(&wanted));
    let error = |got: &[f64], wanted: &[f64]| mean(got.iter().zip(wanted).map(|(a, b)| (a - b).abs()));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let share = dot(&itds, &true_itds) / dot(&true_itds, &true_itds).max(1e-9);
    let (itd, ild, colour) = (error(&itds, &true_itds), error(&ilds, &true_ilds), mean(spectral.iter().copied()));

    let rows = directions.iter().enumerate().map(|(at, &direction)| {
        let ([azimuth, elevation], db) = (angles(direction), |all: &[f64]| rounded(all[at], 3));
        row![azimuth, elevation, itds[at], db(&ilds), true_itds[at], db(&true_ilds), db(&spectral)]
    });
    let in_band = |band: usize| differences.iter().flat_map(move |all| [all[band], all[band + all.len() / 2]]);
    let by_band = |of: fn(f64) -> f64| {
        Vec::from_iter((0..bands.len()).map(|band| [band as f64 / 3.0, mean(in_band(band).map(|db| of(db - gain_db)))]))
    };
    let octaves = Panel::new("Spectral error by frequency", "frequency (Hz)", "error (dB)")
        .of_categories(bands.iter().step_by(3).map(|hz| format!("{hz:.0}")))
        .with("mean size", 0, Marks::Line(by_band(f64::abs)))
        .with("mean", 1, Marks::Line(by_band(|db| db)));
    let panels = vec![
        panel("Time difference; dashes are the reference", "ITD (µs)", directions, &itds, Some(&true_itds)),
        panel("Level difference; dashes are the reference", "ILD (dB)", directions, &ilds, Some(&true_ilds)),
        panel("Spectral error by direction", "RMS error (dB)", directions, &spectral, None),
        octaves,
    ];
    let title = format!("{} against {}", renderer.name(), reference.name());
    Ok(Report {
        text: format!(
            "{title}, in {} directions:\n  ITD error {itd:.0} µs ({:.0} % of the reference's ITD)\n  ILD error {ild:.1} dB\n  \
             spectral error {colour:.1} dB, leaving aside a gain of {gain_db:+.1} dB",
            directions.len(),
            100.0 * share
        ),
        summary: json!({
            "subject": renderer.name(), "reference": reference.name(), "itd_error_us": itd, "itd_share": share,
            "ild_error_db": ild, "spectral_error_db": colour, "gain_db": gain_db,
        }),
        table: Table::new(&COMPARISON_COLUMNS, rows),
        figure: Figure { title, panels },
    })
}
