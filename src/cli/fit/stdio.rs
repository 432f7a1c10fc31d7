//! Trials that another program answers.

use crate::cli::print;
use dsp::geometry::direction;
use lab::fit::Run;
use platform::{Failure, Outcome};

#[derive(serde::Deserialize)]
struct Answer {
    azimuth: f64,
    elevation: f64,
}

pub fn trials(run: &mut Run, count: usize) -> Outcome {
    let mut lines =
        std::io::stdin().lines().zip(1..).filter(|(line, _)| !line.as_ref().is_ok_and(|line| line.trim().is_empty()));
    while run.answered() < count {
        let (trial, number) = (run.pick(), run.answered() + 1);
        let file = run.folder.as_ref().expect("it was opened in one").child(format!("trial-{number}.wav"));
        let file = file.identity();
        lab::files::save_wav(&file, &run.sound(&trial.voicing), lab::fit::model::RATE)?;
        print(format_args!(r#"{{"trial": {number}, "sound": {}}}"#, serde_json::json!(file.to_string_lossy())))?;

        let line = lines.next();
        _ = std::fs::remove_file(&file);
        let kept = "the same command resumes";
        let (line, place) = line.ok_or_else(|| Failure::input(format!("trial {number} got no answer; {kept}")))?;
        let parsed =
            line.ok().and_then(|line| serde_json::from_str::<Answer>(line.trim_start_matches('\u{feff}')).ok());
        let answer = parsed
            .filter(|answer| answer.elevation.abs() <= 90.0 && answer.azimuth.abs() <= 720.0)
            .ok_or_else(|| {
                let wanted = r#"{"azimuth": 30, "elevation": 10}, with an elevation from -90 to 90"#;
                Failure::input(format!("line {place} of the input is not like {wanted}; {kept}"))
            })?;
        run.answer(&trial, direction(answer.azimuth, answer.elevation))?;
    }
    Ok(())
}
