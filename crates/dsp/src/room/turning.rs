//! Plays a scan to a head that turns, nods and changes its seat.

use super::circular::{BUMP_WIDTH, Grid, highest_order};
use super::long::{LongConvolver, Pace, Path, Plan, Response};
use super::{Ring, Scan, Span};
use crate::geometry::{wrapped, yaw_pitch_roll};
use crate::level::ease;
use crate::{Buffer, Pose, Vec3};
use std::sync::Arc;

/// The bumps, and one standing by on each side.
const MOST_IN_RING: usize = BUMP_WIDTH + 2;
/// Those of the rings above and below the nose, and a static tail.
const MOST_RESPONSES: usize = 2 * MOST_IN_RING + 1;
/// Another seat takes over once it is this much nearer, so that a head on the border does not flutter between two.
const NEARER: f64 = 0.9;
/// The turning part gives way to the static tail over this long, after the mixing time.
const HANDOVER_S: f64 = 0.005;
/// A slight turn is followed closely, and any other change takes long enough not to click.
const FADE_S: [f64; 2] = [0.0025, 0.01];
const CHANGE_FADE_S: f64 = 0.025;

/// What is heard between a scan's angles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Between {
    /// The fit of circular harmonics up to an order, or to the highest that a ring supports. Two pitches are blended.
    Harmonics(usize),
    Nearest,
}

/// A scan's filters, ready to play in one way.
pub struct Bank {
    responses: Vec<Response>,
    seats: Vec<Seat>,
    between: Between,
}

struct Seat {
    at: Vec3,
    /// From the lowest pitch up.
    levels: Vec<Level>,
    /// The number of the static tail's response.
    tail: Option<usize>,
}

/// A ring, whose responses are numbered from `first`.
struct Level {
    pitch: f64,
    first: usize,
    layout: Layout,
}

enum Layout {
    Bumps { grid: Grid, order: usize },
    Measured { yaws: Vec<f64> },
}

/// Where a head is in a bank.
#[derive(Clone, Copy, PartialEq)]
struct Aim {
    seat: usize,
    /// Between two of the seat's levels, it has a fraction.
    level: f64,
    yaw: f64,
}

impl Bank {
    /// How to cut the banks of scans of up to `taps`.
    pub fn plan(taps: usize, speakers: usize, block: usize) -> Plan {
        Plan::new(taps, 2 * speakers * (MOST_IN_RING + 1), block)
    }

    /// After `mixing_taps`, each seat has the response that was measured nearest to straight ahead. The first of its
    /// rings is the most level.
    pub fn new(rings: &[Ring], plan: &Plan, between: Between, mixing_taps: Option<usize>, gain: f32) -> Self {
        let (mut responses, mut seats) = (Vec::new(), Vec::<Seat>::new());
        for &Ring { seat: at, pitch, ref scan } in rings {
            let (yaws, handover) = (scan.yaws(), HANDOVER_S * f64::from(scan.rate()));
            let mixing = mixing_taps.filter(|&taps| taps < scan.taps());
            let tail_share =
                |tap: usize| mixing.map_or(0.0, |start| ease((tap as f64 - start as f64) / handover) as f32);
            let early_taps = mixing.map_or(scan.taps(), |start| scan.taps().min(start + handover.ceil() as usize));
            let early: Vec<_> = (0..early_taps).map(|tap| 1.0 - tail_share(tap)).collect();
            let response = |recipe: &[(usize, f32)], window: &[f32]| {
                let filters = blend(scan, recipe, window);
                let paths =
                    filters.channels().enumerate().map(|(at, taps)| Path { input: at / 2, output: at % 2, taps });
                Response::new(plan, paths, gain)
            };

            let seat = seats.iter().position(|seat| seat.at == at).unwrap_or_else(|| {
                let tail = mixing.map(|_| {
                    let window = Vec::from_iter((0..scan.taps()).map(tail_share));
                    responses.push(response(&[(nearest(&yaws, 0.0), 1.0)], &window));
                    responses.len() - 1
                });
                seats.push(Seat { at, levels: Vec::new(), tail });
                seats.len() - 1
            });
            let (layout, recipes) = Layout::new(yaws, between);
            seats[seat].levels.push(Level { pitch, first: responses.len(), layout });
            responses.extend(recipes.iter().map(|recipe| response(recipe, &early)));
        }
        seats.iter_mut().for_each(|seat| seat.levels.sort_by(|a, b| a.pitch.total_cmp(&b.pitch)));
        Self { responses, seats, between }
    }

    /// Seats are not blended, since their direct sounds come at different times and would make a comb filter.
    fn aim(&self, head: &Pose, turn: f64, before: Option<Aim>) -> Aim {
        let distance = |seat: &usize| self.seats[*seat].at.distance(head.position);
        let nearest = (0..self.seats.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        let kept = before.map(|aim| aim.seat).filter(|seat| NEARER * distance(seat) <= distance(&nearest));
        let (seat, [yaw, pitch, _]) = (kept.unwrap_or(nearest), yaw_pitch_roll(head.orientation));
        let share = |pair: &[Level]| ((pitch - pair[0].pitch) / (pair[1].pitch - pair[0].pitch)).clamp(0.0, 1.0);
        let level: f64 = self.seats[seat].levels.windows(2).map(share).sum();
        Aim { seat, level: if self.between == Between::Nearest { level.round() } else { level }, yaw: yaw - turn }
    }

    fn mix(&self, Aim { seat, level, yaw }: Aim) -> [Option<(usize, f32)>; MOST_RESPONSES] {
        let (Seat { levels, tail, .. }, mut mix) = (&self.seats[seat], [None; MOST_RESPONSES]);
        let heard = levels[level as usize..].iter().zip([1.0 - level.fract(), level.fract()]);
        for (mix, (Level { first, layout, .. }, share)) in mix.chunks_mut(MOST_IN_RING).zip(heard) {
            match layout {
                _ if share == 0.0 => {}
                Layout::Measured { yaws } => mix[0] = Some((first + nearest(yaws, yaw), share as f32)),
                Layout::Bumps { grid, .. } => mix
                    .iter_mut()
                    .zip(grid.around(yaw))
                    .for_each(|(to, (point, weight))| *to = Some((first + point, (share * weight) as f32))),
            }
        }
        mix[MOST_RESPONSES - 1] = tail.map(|tail| (tail, 1.0));
        mix
    }

    fn fade_s(&self, from: Aim, to: Aim) -> f64 {
        match self.seats[to.seat].levels[to.level as usize].layout {
            _ if from.seat != to.seat => CHANGE_FADE_S,
            Layout::Measured { .. } => FADE_S[1],
            Layout::Bumps { order, .. } => {
                let turning = FADE_S[1] * wrapped(to.yaw - from.yaw).abs().to_radians() * order.max(8) as f64 / 2.0;
                turning.max(FADE_S[1] * (to.level - from.level).abs()).clamp(FADE_S[0], FADE_S[1])
            }
        }
    }
}

impl Layout {
    /// With how much of each measurement each of its responses has.
    fn new(yaws: Vec<f64>, between: Between) -> (Self, Vec<Vec<(usize, f32)>>) {
        match between {
            Between::Harmonics(order) if yaws.len() > 1 => {
                let order = order.min(highest_order(&yaws));
                let grid = Grid::new(Span::of(&yaws), order);
                let shares = grid.recipes(&yaws, order);
                let recipes = shares.row_iter().map(|row| row.iter().map(|&share| share as f32).enumerate().collect());
                (Self::Bumps { grid, order }, recipes.collect())
            }
            _ => {
                let recipes = (0..yaws.len()).map(|index| vec![(index, 1.0)]).collect();
                (Self::Measured { yaws }, recipes)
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

/// What a player is made for.
#[derive(Clone, Copy)]
pub struct ScanSize {
    /// Of the room. They share its filters, and each can be turned about the listener.
    pub copies: usize,
    pub speakers: usize,
    /// Whether a seat may have several.
    pub has_pitches: bool,
}

impl ScanSize {
    fn most_responses(self) -> usize {
        if self.has_pitches { MOST_RESPONSES } else { MOST_RESPONSES - MOST_IN_RING }
    }

    /// About what a player takes, beside its banks. Two mixes may be heard, and each response has two jobs of six blocks.
    pub fn bytes(self, plan: &Plan) -> f64 {
        let blocks = |partitions: usize| 2 * self.most_responses() * 12 + self.speakers * (2 * partitions + 8);
        let floats = plan.partitions().map(|(size, partitions)| size as f64 * blocks(partitions) as f64);
        4.0 * self.copies as f64 * floats.sum::<f64>()
    }
}

/// A channel for each loudspeaker in, and two ears out. Nothing is allocated or freed after `new`.
pub struct ScanPlayer {
    copies: Vec<Room>,
    /// How many of them have been played.
    in_use: usize,
    /// The bank in use, and one that is fading out. A response's number is twice its index, plus its bank's.
    banks: [Option<Arc<Bank>>; 2],
    /// Its own first bank, once it has taken over another player's.
    unheard: Option<Arc<Bank>>,
    current: usize,
    rate: f64,
    ears: Buffer,
}

struct Room {
    convolver: LongConvolver,
    input: Buffer,
    /// What the current bank was last mixed for.
    aim: Option<Aim>,
}

impl ScanPlayer {
    pub fn new(bank: Bank, plan: &Plan, size: ScanSize, rate: f64, pace: Pace) -> Self {
        let copy = |_| Room {
            convolver: LongConvolver::new(plan, [size.speakers, 2], size.most_responses(), pace),
            input: Buffer::new(size.speakers, plan.block()),
            aim: None,
        };
        let (copies, banks) = ((0..size.copies).map(copy).collect(), [Some(Arc::new(bank)), None]);
        Self { copies, in_use: 0, banks, unheard: None, current: 0, rate, ears: Buffer::new(2, plan.block()) }
    }

    /// Before its first block, takes the banks of a player with the same plan, and some of its copies as they ring.
    /// Each pair is a copy of this player and one of `old`.
    pub fn take_over(&mut self, old: &mut Self, copies: impl Iterator<Item = [usize; 2]>) {
        self.unheard = self.banks[self.current].take();
        (self.banks, self.current) = (old.banks.clone(), old.current);
        for [new, was] in copies {
            std::mem::swap(&mut self.copies[new], &mut old.copies[was]);
            self.in_use = self.in_use.max(if was < old.in_use { new + 1 } else { 0 });
        }
    }

    /// Whether the last bank has taken over, and the one before it has been [retired](Self::retire).
    pub fn is_free(&self) -> bool {
        self.banks[1 - self.current].is_none()
    }

    /// When free, starts to fade to a bank with the same plan. What is ringing goes on in the new one.
    pub fn change(&mut self, bank: Arc<Bank>) {
        assert!(self.is_free());
        self.current = 1 - self.current;
        self.copies.iter_mut().for_each(|copy| copy.aim = None);
        self.banks[self.current] = Some(bank);
    }

    /// Hands back a bank that is no longer heard.
    pub fn retire(&mut self) -> Option<Arc<Bank>> {
        let has_left = |copy: &Room| copy.aim.is_some() && copy.convolver.is_settled();
        let is_unheard = self.copies[..self.in_use].iter().all(has_left);
        self.unheard.take().or_else(|| self.banks[1 - self.current].take_if(|_| is_unheard))
    }

    /// `input` has the loudspeakers of one copy after another, and `turns` how far each copy is turned to the left.
    /// Copies that have no turn yet cost no time.
    pub fn process(&mut self, input: &Buffer, head: &Pose, turns: &[f64], ears: &mut Buffer) {
        let bank = |slot: usize| self.banks[slot].as_deref().expect("a bank stays while it is heard");
        let mut channels = input.channels();
        self.in_use = turns.len();
        for (number, (Room { convolver, input, aim }, &turn)) in self.copies.iter_mut().zip(turns).enumerate() {
            // An old bank is retired between two fades, so turning waits a block for that.
            let may_turn = aim.is_none() || self.banks[1 - self.current].is_none();
            let (now, before) = (bank(self.current), *aim);
            let wanted = (convolver.is_settled() && may_turn).then(|| now.aim(head, turn, before));
            if let Some(wanted) = wanted.filter(|&wanted| aim.replace(wanted) != Some(wanted)) {
                let mix = now.mix(wanted);
                if before.is_none_or(|before| now.mix(before) != mix) {
                    let seconds = before.map_or(CHANGE_FADE_S, |before| now.fade_s(before, wanted));
                    let numbered = mix.into_iter().flatten().map(|(index, weight)| (2 * index + self.current, weight));
                    convolver.fade_to(numbered, (seconds * self.rate) as usize);
                }
            }
            input.channels_mut().zip(&mut channels).for_each(|(to, from)| to.copy_from_slice(from));
            let response = |key: usize| &bank(key % 2).responses[key / 2];
            if number == 0 {
                convolver.process(input, response, ears);
            } else {
                convolver.process(input, response, &mut self.ears);
                super::add_scaled(self.ears.samples(), 1.0, ears.samples_mut());
            }
        }
    }

    pub fn clear(&mut self) {
        self.copies.iter_mut().for_each(|copy| copy.convolver.clear());
    }
}
