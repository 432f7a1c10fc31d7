//! A listening test in the page.

use super::participant::{AtPage, Update};
use crate::browser::microphone::BLOCK;
use crate::browser::{in_background, platform};
use crate::exports::thrown;
use lab::listen::{Checks, Conditions, Course, Enrolment, Response, Rows, Sitting, TestFile};
use node::Mode;
use platform::{Failure, Outcome};
use serde::Deserialize;
use session::Config;
use wasm_bindgen::prelude::*;

/// What the page has kept of a sitting.
#[derive(Deserialize)]
pub struct Kept {
    seed: u32,
    /// What the field for it holds at first.
    name: String,
    enrolment: Option<Enrolment>,
    responses: Vec<String>,
}

fn find(path: &str) -> Outcome<TestFile> {
    TestFile::find(&platform().path(path), Failure::input)
}

/// As JSON, whose type is in `page/trials/test.js`.
#[wasm_bindgen(js_name = describeTest)]
pub async fn describe_test(path: String) -> Result<String, JsError> {
    let design = in_background(move || find(&path).map(|test| test.design)).await.map_err(thrown)?;
    let (title, trials) = (&design.title, Course::new(design.clone(), 0, &[]).trial_count());
    let facts =
        serde_json::json!({"title": title, "test": design.fingerprint, "trials": trials, "headers": Rows::headers()});
    Ok(facts.to_string())
}

/// Says whether the participant has consented.
pub fn run(path: &str, rate: u32, kept: Kept, participant: &mut AtPage) -> Outcome<bool> {
    let test = find(path)?;
    let blinded = |failure: Failure| {
        let numbered = test.design.conditions.iter().zip(1..);
        let hide = |cause: String, (condition, number): (&lab::listen::Condition, u32)| {
            cause.replace(&format!("`{}`", condition.name), &number.to_string())
        };
        Failure::new(failure.kind, numbered.fold(failure.cause, hide))
    };
    sit(&test, rate, kept, participant).map_err(blinded)
}

fn sit(test: &TestFile, rate: u32, kept: Kept, participant: &mut AtPage) -> Outcome<bool> {
    let config = Config { allow_send: true, ..Config::new(Mode::Live, platform()).with_rate_and_block(rate, BLOCK)? };
    let (mut conditions, switcher) = Conditions::load(&test.design, &test.patches(&nodes::registry(), &config, &[])?)?;
    let mut course = Course::new(test.design.clone(), kept.seed, &[]);
    kept.responses.iter().try_for_each(|json| course.accept(&Response::from_json(json.as_bytes())?).map(drop))?;
    participant.tracker = conditions.tracker.take().map(|tracker| lab::tracker_at_home(Some(tracker), &platform()));
    participant.play(switcher);

    let (updates, checks) =
        (participant.updates.clone(), Checks { headphones: true, tracker: participant.tracker.is_some() });
    let mut sitting = Sitting { course, conditions: &mut conditions, listener: participant };
    let enrolment = match kept.enrolment {
        Some(enrolment) => sitting.welcome_back(&enrolment).map(|()| Some(enrolment)),
        None => sitting.enrol(kept.name, checks),
    };
    let Some(enrolment) = enrolment? else { return Ok(false) };
    updates.send(Update::Enrolled { enrolment: &enrolment });
    sitting.trials(&enrolment, |response, rows| {
        updates.send(Update::Answered { trial: response.trial, response: response.json(), rows });
        Ok(())
    })?;
    Ok(true)
}
