//! A room's decay times, clarity and interaural correlation, by octave.

use crate::plot::{Figure, Marks, Panel};
use crate::signals::acoustics::{Decay, iacc, octave};
use crate::signals::{excerpt, sweep::arrival};
use crate::table::{Table, mean, rounded};
use crate::{Report, row};
use platform::{Failure, Outcome};

const COLUMNS: [&str; 8] = ["band_hz", "edt_s", "t20_s", "t30_s", "c50_db", "drr_db", "iacc_early", "iacc_late"];
const OCTAVES_HZ: [u32; 7] = [125, 250, 500, 1000, 2000, 4000, 8000];
const EARLY_S: f64 = 0.08;

/// Two channels are ears, and their figures are averaged. Of any other number, the first is taken.
pub fn room(name: &str, channels: &[Vec<f32>], rate: u32) -> Outcome<Report> {
    let channels = &channels[..if channels.len() == 2 { 2 } else { 1 }];
    if channels.iter().any(|channel| dsp::level::peak(channel) == 0.0) {
        return Err(Failure::input(format!("{name} has a silent channel")));
    }
    let onset = channels.iter().map(|channel| arrival(channel, channel.len()).max(0.0) as usize).min().unwrap_or(0);
    let bands = Vec::from_iter(OCTAVES_HZ.into_iter().filter(|hz| 3 * hz < rate).map(Some).chain([None]));
    let measure = |band: &Option<u32>| {
        let filter = |channel: &Vec<f32>| {
            band.map_or_else(|| channel.clone(), |hz| octave(channel, hz.into(), rate)).split_off(onset)
        };
        let sounds: Vec<_> = channels.iter().map(filter).collect();
        let decays: Vec<_> = sounds.iter().map(|sound| Decay::new(sound, rate)).collect();
        let both = |of: &dyn Fn(&Decay) -> Option<f64>| decays.iter().map(of).collect::<Option<Vec<_>>>().map(mean);
        let correlation = |from: f64, to: f64| {
            let [from, to] = [from, to].map(|seconds| (seconds * f64::from(rate)) as usize);
            let [left, right] = [sounds.first()?, sounds.get(1)?].map(|ear| excerpt(ear, from as isize, to - from));
            iacc([&left, &right], rate)
        };
        let [edt, t20, t30] = [[0.0, 10.0], [5.0, 25.0], [5.0, 35.0]].map(|depths| both(&|decay| decay.time_s(depths)));
        // An octave filter rings for longer than the direct sound lasts.
        let direct = both(&Decay::direct_to_reverberant_db).filter(|_| band.is_none_or(|hz| hz >= 2000));
        let clarity = both(&|decay| decay.clarity_db(0.05));
        let figures = [edt, t20, t30, clarity, direct, correlation(0.0, EARLY_S), correlation(EARLY_S, 0.75)];
        let curve = decays[0].curve_db().enumerate().step_by(rate as usize / 200).take_while(|point| point.1 > -70.0);
        (figures, Vec::from_iter(curve.map(|(frame, db)| [frame as f64 / f64::from(rate), db])))
    };
    let results: Vec<_> = bands.iter().map(measure).collect();
    let labels: Vec<_> = bands.iter().map(|band| band.map_or("all".into(), |hz| hz.to_string())).collect();
    let rows = bands.iter().zip(&results).map(|(band, (figures, _))| {
        let label = band.map_or(row!["all"], |hz| row![hz]);
        label.into_iter().chain(figures.map(|figure| figure.map(|value| rounded(value, 3)).into())).collect()
    });
    let table = Table::new(&COLUMNS, rows);

    let by_band = |title, unit, names: &[(&str, usize)]| {
        let panel = Panel::new(title, "octave (Hz)", unit).of_categories(&labels).reaching([0.0, 0.0]);
        names.iter().enumerate().fold(panel, |panel, (colour, &(name, column))| {
            let points: Vec<_> =
                results.iter().zip(0..).filter_map(|(one, x)| Some([x.into(), one.0[column]?])).collect();
            let octaves = points.iter().copied().filter(|point| point[0] < (bands.len() - 1) as f64).collect();
            panel.with(name, colour, Marks::Dots(points)).with("", colour, Marks::Line(octaves))
        })
    };
    let curves = results.iter().zip(&labels).enumerate().take(bands.len() - 1);
    let panels = vec![
        curves.fold(Panel::new("Energy left", "time (s)", "level (dB)"), |panel, (colour, (one, label))| {
            panel.with(&format!("{label} Hz"), colour, Marks::Line(one.1.clone()))
        }),
        by_band("Decay times", "time (s)", &[("EDT", 0), ("T20", 1), ("T30", 2)]),
        by_band("Early against late energy", "ratio (dB)", &[("C50", 3), ("direct", 4)]),
        by_band("Interaural correlation", "IACC", &[("to 80 ms", 5), ("later", 6)]),
    ];
    Ok(Report {
        text: format!("{name}\n{}", table.text()),
        summary: serde_json::json!({"subject": name, "arrival_s": onset as f64 / f64::from(rate)}),
        table,
        figure: Figure { title: name.into(), panels },
    })
}
