//! The trials of a test, in the order that a seed gives them.

use super::{Design, Method};
use dsp::Vec3;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trial {
    pub sound: usize,
    /// The condition behind each button: A, B and X; or the reference and then all of them; or just the one.
    pub buttons: Vec<usize>,
    pub direction: Option<Vec3>,
}

pub(super) fn schedule(design: &Design, seed: u64) -> Vec<Trial> {
    let (rng, count, mut trials) =
        (&mut fastrand::Rng::with_seed(seed).fork(), design.conditions.len(), Vec::<Trial>::new());
    // Round by round, so that tiring and learning reach every condition alike.
    for _ in 0..design.repeats {
        let mut round = Vec::new();
        for sound in 0..design.sounds.len() {
            let mut add = |buttons, direction| round.push(Trial { sound, buttons, direction });
            match design.method {
                Method::Abx => (1..count).for_each(|other| {
                    let pair = if rng.bool() { [0, other] } else { [other, 0] };
                    add(vec![pair[0], pair[1], pair[rng.usize(..2)]], None);
                }),
                Method::Mushra => {
                    let mut buttons: Vec<_> = [0].into_iter().chain(0..count).collect();
                    rng.shuffle(&mut buttons[1..]);
                    add(buttons, None);
                }
                Method::Localisation => {
                    (0..count).for_each(|one| design.directions.iter().for_each(|&at| add(vec![one], Some(at))));
                }
            }
        }
        rng.shuffle(&mut round);
        trials.extend(round);
    }
    trials
}

#[cfg(test)]
mod tests {
    use super::super::design::example;
    use super::*;

    #[test]
    fn a_seed_gives_one_order_in_which_x_cannot_be_guessed() {
        let design = example("method: Abx, repeats: 100").unwrap();
        let trials = schedule(&design, 1);
        assert!(trials == schedule(&design, 1) && trials != schedule(&design, 2));
        let count = |holds: fn(&[usize]) -> bool| trials.iter().filter(|trial| holds(&trial.buttons)).count();
        assert_eq!(count(|abx| abx.contains(&0) && abx.contains(&2)), 100);
        for halves in [count(|abx| abx[0] == 0), count(|abx| abx[2] == abx[0]), count(|abx| abx[2] == 0)] {
            assert!((80..120).contains(&halves), "{halves}");
        }
    }

    #[test]
    fn mushra_hides_the_reference_among_the_others() {
        let trials = schedule(&example("method: Mushra, repeats: 20").unwrap(), 1);
        assert!(
            trials.iter().all(|trial| trial.buttons[0] == 0 && (0..3).all(|one| trial.buttons[1..].contains(&one)))
        );
        assert!((1..4).all(|place| trials.iter().any(|trial| trial.buttons[place] == 0)));
    }
}
