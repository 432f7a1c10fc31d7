//! The trials of a test, in the order that a seed gives them.

use super::{Design, Method};
use dsp::Vec3;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Trial {
    pub sound: usize,
    /// The condition behind each button: A, B and X; or the reference and then all of them; or one, two or three.
    pub buttons: Vec<usize>,
    pub direction: Option<Vec3>,
    /// In a staircase, the button whose parameter differs.
    pub odd: Option<usize>,
}

pub(super) fn schedule(design: &Design, seed: u64) -> Vec<Trial> {
    let (rng, count, mut trials) =
        (&mut fastrand::Rng::with_seed(seed).fork(), design.conditions.len(), Vec::<Trial>::new());
    // Round by round, so that tiring and learning reach every condition alike.
    for _ in 0..design.repeats {
        let mut round = Vec::new();
        for sound in 0..design.sounds.len() {
            let trial = |buttons| Trial { sound, buttons, direction: None, odd: None };
            match design.method {
                Method::Abx => (1..count).for_each(|other| {
                    let pair = if rng.bool() { [0, other] } else { [other, 0] };
                    round.push(trial(vec![pair[0], pair[1], pair[below(2, rng)]]));
                }),
                Method::Mushra => {
                    let mut buttons: Vec<_> = [0].into_iter().chain(0..count).collect();
                    shuffle(&mut buttons[1..], rng);
                    round.push(trial(buttons));
                }
                Method::Localisation => (0..count).for_each(|one| {
                    round.extend(design.directions.iter().map(|&at| Trial { direction: Some(at), ..trial(vec![one]) }));
                }),
                Method::Pairs => (0..count).for_each(|one| {
                    let mut either_way = |other| trial(if rng.bool() { vec![one, other] } else { vec![other, one] });
                    round.extend((0..one).map(&mut either_way));
                }),
                Method::Staircase => {
                    round.extend((0..count).map(|one| Trial { odd: Some(below(3, rng)), ..trial(vec![one; 3]) }));
                }
            }
        }
        shuffle(&mut round, rng);
        trials.extend(round);
    }
    trials
}

/// `Rng::usize` gives other numbers where that has 32 bits, and a page must agree with its server.
fn below(count: usize, rng: &mut fastrand::Rng) -> usize {
    rng.u64(..count as u64) as usize
}

fn shuffle<T>(items: &mut [T], rng: &mut fastrand::Rng) {
    (1..items.len()).for_each(|last| items.swap(last, below(last + 1, rng)));
}

#[cfg(test)]
mod tests {
    use super::super::design::example;
    use super::*;
    use std::collections::BTreeSet;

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
    #[cfg(target_pointer_width = "64")]
    fn a_seed_shuffles_as_it_always_has_on_a_desktop() {
        let (mut ours, mut theirs): ([usize; 50], _) = (std::array::from_fn(|at| at), Vec::from_iter(0..50));
        shuffle(&mut ours, &mut fastrand::Rng::with_seed(9));
        fastrand::Rng::with_seed(9).shuffle(&mut theirs);
        assert_eq!(ours[..], theirs);
    }

    #[test]
    fn every_pair_comes_once_in_a_round_and_either_way_round() {
        let trials = schedule(&example("method: Pairs, repeats: 30").unwrap(), 1);
        let pairs =
            |round: &[Trial]| BTreeSet::from_iter(round.iter().map(|trial| trial.buttons.iter().sum::<usize>()));
        assert!(trials.len() == 90 && trials.chunks(3).all(|round| pairs(round) == BTreeSet::from([1, 2, 3])));
        assert_eq!(BTreeSet::from_iter(trials.iter().map(|trial| &trial.buttons)).len(), 6);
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
