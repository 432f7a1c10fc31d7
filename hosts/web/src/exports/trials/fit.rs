//! A fit in the page. Its trials and its result are files in the browser's storage.

use super::participant::{AtPage, Update};
use crate::browser::microphone::BLOCK;
use crate::browser::platform;
use formats::Draft;
use lab::clips::Player;
use lab::fit::model::RATE;
use lab::fit::{Database, MOST_TRIALS, Run, Settings, Sitting, USUAL_TRIALS, report, save_report};
use lab::participant::{Action, Answer, Page, Participant, Question};
use platform::{Failure, Outcome};
use wasm_bindgen::prelude::*;

const FIRST_RESULT: &str = "/my-fit.sofa";
const CHOICE: &str = "You will point at sounds for about ten minutes, and get a head that suits your ears. All of it stays \
    in this browser.\n\nYou can point on the screen, or turn to face each sound while the camera follows you.";

#[wasm_bindgen(js_name = fitRate)]
pub fn rate() -> u32 {
    RATE
}

pub fn run(trials: Option<usize>, participant: &mut AtPage) -> Outcome {
    let (trials, platform) = (trials.unwrap_or(USUAL_TRIALS), platform());
    if !(1..=MOST_TRIALS).contains(&trials) {
        return Err(Failure::input(format!("a fit has 1 to {MOST_TRIALS} trials")));
    }
    let first = platform.path(FIRST_RESULT);
    let output = formats::numbered(&first).find(|path| !path.exists()).expect("the numbers do not run out");
    let (mut run, (player, remote)) =
        (Run::open(&output, Database::builtin(first.files())?, Settings::default(), None)?, Player::new(RATE, BLOCK));
    participant.play(player);
    if wants_tracker(participant)? {
        participant.tracker = Some(lab::tracker_at_home(None, &platform));
        participant.start_tracker();
    }

    let updates = participant.updates.clone();
    let mut sitting = Sitting::new(participant, &*platform.clock, remote);
    sitting.trials(&mut run, trials)?;
    Draft::write(&output, &run.sofa(platform.clock.date())).map_err(|cause| Failure::writing(&output, &cause))?;
    let path = output.display().to_string();
    run.finish().and_then(|()| save_report(&run, &report(&path, &run, None)))?;
    updates.send(Update::Fitted { path: path.clone() });
    let comparison = sitting.compare(&run)?;
    save_report(&run, &report(&path, &run, Some(&comparison))).map(drop)
}

fn wants_tracker(participant: &mut AtPage) -> Outcome<bool> {
    participant.show(Page::new("Your own ears", CHOICE, Question::Choice(&["Point on the screen", "Use the camera"])));
    loop {
        if let Some(Action::Answer(answer)) = participant.action()? {
            return Ok(answer == Answer::Choice(1));
        }
    }
}
