//! A triggered waveform, as an oscilloscope draws it.

use super::{Tape, rounded};
use crate::level::peak;

const COLUMNS: usize = 400;
/// With no trigger for this long, it runs free.
const PATIENCE_S: f64 = 1.5;
const SMALLEST_TOP: f32 = 1.0 / 4096.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// For each channel and each column, the lowest and the highest value, as shares of `top`.
    pub lanes: Vec<Vec<[f32; 2]>>,
    /// The sample value at the top of a lane.
    pub top: f32,
    pub time_ms: f32,
    /// The lane that triggered it, and the level as a share of `top`.
    pub trigger: Option<(usize, f32)>,
}

impl Sweep {
    pub const LONGEST_MS: f64 = 1000.0;
    /// The share of it that comes before the trigger.
    pub const BEFORE: f32 = 0.25;
}

pub struct Trigger {
    rate: f64,
    lane: Option<usize>,
    /// The frames for which the sound must have been below the level.
    holdoff: i64,
    scanned: i64,
    last_above: i64,
    /// When the level was crossed, between two frames.
    fired: Option<f64>,
    /// With the frame at which it was last needed.
    top: (f32, i64),
}

impl Trigger {
    /// With no lane, it always shows the newest frames.
    pub fn new(rate: f64, lane: Option<usize>, holdoff_ms: f64) -> Self {
        let holdoff = (holdoff_ms * rate / 1000.0) as i64;
        Self { rate, lane, holdoff, scanned: 0, last_above: -holdoff - 1, fired: None, top: (SMALLEST_TOP, 0) }
    }

    pub fn reach(rate: f64) -> usize {
        ((Sweep::LONGEST_MS / 1000.0 + PATIENCE_S) * rate) as usize
    }

    pub fn sweep(&mut self, tape: &Tape, time_ms: f64, level: f32) -> Sweep {
        let (end, span) = (tape.end(), time_ms * self.rate / 1000.0);
        let before = f64::from(Sweep::BEFORE) * span;
        // A trigger counts once all that follows it in the picture has come.
        let complete = end - (span - before).ceil() as i64 - 1;
        if let Some(lane) = self.lane {
            self.scan(tape, lane, complete, level);
        }
        self.fired = self.fired.filter(|&at| complete as f64 - at < PATIENCE_S * self.rate);
        let start = self.fired.map_or(end as f64 - 1.0 - span, |at| at - before);
        let cut = |lane| tape.read(lane, start.floor() as i64, span.ceil() as usize + 3);
        let lanes = Vec::from_iter((0..tape.channels()).map(cut));

        // The scale moves in octaves, and is slow to shrink, so that it does not pump with the sound.
        let needed = lanes.iter().map(|lane| peak(lane)).fold(SMALLEST_TOP, f32::max).log2().ceil().exp2();
        if needed >= self.top.0 || (end - self.top.1) as f64 > 0.4 * self.rate {
            self.top = (needed.min(f32::MAX), end);
        }
        let top = self.top.0;
        let share = |value: f32| rounded((value / top).into(), 1.0 / 256.0);
        let lane = |samples: &Vec<f32>| {
            Vec::from_iter(envelope(samples, start - start.floor(), span).map(|ends| ends.map(share)))
        };
        let trigger = self.fired.and(self.lane).map(|lane| (lane, share(level)));
        Sweep { lanes: lanes.iter().map(lane).collect(), top, time_ms: time_ms as f32, trigger }
    }

    /// Takes the rise after the longest stay below the level. That is the start of a note, and in a steady wave with
    /// several rises it is the same one each time.
    fn scan(&mut self, tape: &Tape, lane: usize, until: i64, level: f32) {
        let from = self.scanned.max(until - (PATIENCE_S * self.rate) as i64);
        let (samples, mut longest) = (tape.read(lane, from - 1, (until - from).max(0) as usize + 1), 0);
        for (frame, pair) in (from..).zip(samples.windows(2)).filter(|(_, pair)| pair[1] > level) {
            let stay = frame - std::mem::replace(&mut self.last_above, frame);
            if pair[0] <= level && stay > self.holdoff && stay >= longest {
                longest = stay;
                self.fired = Some(frame as f64 - f64::from((pair[1] - level) / (pair[1] - pair[0])));
            }
        }
        self.scanned = from.max(until);
    }
}

/// The extremes in each column of the line through the samples, so that no click falls between two columns.
fn envelope(samples: &[f32], start: f64, span: f64) -> impl Iterator<Item = [f32; 2]> {
    let value = |at: f64| {
        let share = at.fract() as f32;
        (1.0 - share) * samples[at as usize] + share * samples[at as usize + 1]
    };
    (0..COLUMNS).map(move |column| {
        let [from, to] = [column, column + 1].map(|edge| start + span * edge as f64 / COLUMNS as f64);
        let inside = samples[from as usize + 1..to as usize + 1].iter().copied();
        inside.chain([value(to)]).fold([value(from); 2], |[low, high], one| [low.min(one), high.max(one)])
    })
}
