//! Plays a scan to a head that turns.

use super::circular::{BUMP_WIDTH, Grid};
use super::long::{LongConvolver, Pace, Path, Plan, Response};
use super::{Scan, Span};
use crate::Buffer;
use crate::geometry::wrapped;
use crate::level::ease;

/// The bumps, one standing by on each side, and a static tail.
const MOST_RESPONSES: usize = BUMP_WIDTH + 3;
/// The turning part gives way to the static tail over this long, after the mixing time.
const HANDOVER_S: f64 = 0.005;
/// A slight turn is followed closely, and any other change takes long enough not to click.
const FADE_S: [f64; 2] = [0.0025, 0.01];
const CHANGE_FADE_S: f64 = 0.025;

/// What is heard between a scan's yaws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Between {
    /// The fit of circular harmonics up to an order that the scan supports.
    Harmonics(usize),
    Nearest,
}

/// A scan's filters, ready to play in one way.
pub struct Bank {
    responses: Vec<Response>,
    /// The last response is the static tail, if there is one.
    has_tail: bool,
    layout: Layout,
}

enum Layout {
    Bumps { grid: Grid, order: usize },
    Measured { yaws: Vec<f64> },
}

impl Bank {
    /// How to cut the banks of scans of up to `taps`.
    pub fn plan(taps: usize, speakers: usize, block: usize) -> Plan {
        Plan::new(taps, 2 * speakers * MOST_RESPONSES, block)
    }

    /// After `mixing_taps`, every yaw has the response that was measured nearest to straight ahead.
    pub fn new(scan: &Scan, plan: &Plan, between: Between, mixing_taps: Option<usize>, gain: f32) -> Self {
        let (yaws, handover) = (scan.yaws(), HANDOVER_S * f64::from(scan.rate()));
        let mixing = mixing_taps.filter(|&taps| taps < scan.taps());
        let tail_share = |tap: usize| mixing.map_or(0.0, |start| ease((tap as f64 - start as f64) / handover) as f32);
        let early_taps = mixing.map_or(scan.taps(), |start| scan.taps().min(start + handover.ceil() as usize));
        let early: Vec<_> = (0..early_taps).map(|tap| 1.0 - tail_share(tap)).collect();
        let response = |recipe: &[(usize, f32)], window: &[f32]| {
            let filters = blend(scan, recipe, window);
            let paths = filters.channels().enumerate().map(|(at, taps)| Path { input: at / 2, output: at % 2, taps });
            Response::new(plan, paths, gain)
        };

        let ahead = nearest(&yaws, 0.0);
        let (recipes, layout): (Vec<Vec<_>>, _) = match between {
            Between::Nearest => ((0..yaws.len()).map(|index| vec![(index, 1.0)]).collect(), Layout::Measured { yaws }),
            Between::Harmonics(order) => {
                let grid = Grid::new(Span::of(&yaws), order);
                let shares = grid.recipes(&yaws, order);
                let recipes = shares.row_iter().map(|row| row.iter().map(|&share| share as f32).enumerate().collect());
                (recipes.collect(), Layout::Bumps { grid, order })
            }
        };
        let mut responses: Vec<_> = recipes.iter().map(|recipe| response(recipe, &early)).collect();
        responses
            .extend(mixing.map(|_| response(&[(ahead, 1.0)], &(0..scan.taps()).map(tail_share).collect::<Vec<_>>())));
        Self { responses, has_tail: mixing.is_some(), layout }
    }

    fn mix(&self, yaw: f64) -> [Option<(usize, f32)>; MOST_RESPONSES] {
        let mut mix = [None; MOST_RESPONSES];
        match &self.layout {
            Layout::Measured { yaws } => mix[0] = Some((nearest(yaws, yaw), 1.0)),
            Layout::Bumps { grid, .. } => mix
                .iter_mut()
                .zip(grid.around(yaw))
                .for_each(|(to, (point, weight))| *to = Some((point, weight as f32))),
        }
        mix[MOST_RESPONSES - 1] = self.has_tail.then_some((self.responses.len() - 1, 1.0));
        mix
    }

    fn fade_s(&self, turn: f64) -> f64 {
        match self.layout {
            Layout::Measured { .. } => FADE_S[1],
            Layout::Bumps { order, .. } => {
                (FADE_S[1] * turn.abs().to_radians() * order.max(8) as f64 / 2.0).clamp(FADE_S[0], FADE_S[1])
            }
        }
    }
}

fn nearest(yaws: &[f64], yaw: f64) -> usize {
    let distance = |index: &usize| wrapped(yaws[*index] - yaw).abs();
    (0..yaws.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
}

/// A weighted sum of measurements under a window: both ears of the first loudspeaker, then of the next.
fn blend(scan: &Scan, recipe: &[(usize, f32)], window: &[f32]) -> Buffer {
    let mut filters = Buffer::new(2 * scan.speakers().len(), window.len());
    for (at, sums) in filters.channels_mut().enumerate() {
        for &(index, share) in recipe {
            super::add_scaled(scan.speakers()[at / 2].pair(index)[at % 2], share, sums);
        }
        sums.iter_mut().zip(window).for_each(|(sum, share)| *sum *= share);
    }
    filters
}

/// A channel for each loudspeaker in, and two ears out. Nothing is allocated or freed after `new`.
pub struct ScanPlayer {
    convolver: LongConvolver,
    /// The bank in use, and one that is fading out. A response's number is twice its index, plus its bank's.
    banks: [Option<Box<Bank>>; 2],
    current: usize,
    /// The yaw that the current bank was last mixed for.
    yaw: Option<f64>,
    rate: f64,
}

impl ScanPlayer {
    pub fn new(bank: Bank, plan: &Plan, speakers: usize, rate: f64, pace: Pace) -> Self {
        let convolver = LongConvolver::new(plan, [speakers, 2], MOST_RESPONSES, pace);
        Self { convolver, banks: [Some(Box::new(bank)), None], current: 0, yaw: None, rate }
    }

    /// Whether the last bank has taken over, and the one before it has been [retired](Self::retire).
    pub fn is_free(&self) -> bool {
        self.banks[1 - self.current].is_none()
    }

    /// When free, starts to fade to a bank with the same plan. What is ringing goes on in the new one.
    pub fn change(&mut self, bank: Box<Bank>) {
        assert!(self.is_free());
        (self.current, self.yaw) = (1 - self.current, None);
        self.banks[self.current] = Some(bank);
    }

    /// Hands back a bank that is no longer heard.
    pub fn retire(&mut self) -> Option<Box<Bank>> {
        self.banks[1 - self.current].take_if(|_| self.yaw.is_some() && self.convolver.is_settled())
    }

    pub fn process(&mut self, input: &Buffer, yaw: f64, ears: &mut Buffer) {
        let bank = |slot: usize| self.banks[slot].as_deref().expect("a bank stays while it is heard");
        // An old bank is retired between two fades, so turning waits a block for that.
        let may_turn = self.yaw.is_none() || self.banks[1 - self.current].is_none();
        if self.convolver.is_settled() && may_turn && self.yaw != Some(yaw) {
            let (now, before) = (bank(self.current), self.yaw.replace(yaw));
            let mix = now.mix(yaw);
            if before.is_none_or(|before| now.mix(before) != mix) {
                let seconds = before.map_or(CHANGE_FADE_S, |before| now.fade_s(wrapped(yaw - before)));
                let numbered = mix.into_iter().flatten().map(|(index, weight)| (2 * index + self.current, weight));
                self.convolver.fade_to(numbered, (seconds * self.rate) as usize);
            }
        }
        self.convolver.process(input, |key| &bank(key % 2).responses[key / 2], ears);
    }

    pub fn clear(&mut self) {
        self.convolver.clear();
    }
}
