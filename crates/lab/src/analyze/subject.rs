//! Something that can be heard from any direction: a set, or a patch whose source is moved.

use super::bench::{Bench, render};
use dsp::Vec3;
use dsp::fourier::convolve;
use dsp::hrir::{Head, Interpolation};
use node::Mode;
use platform::{Failure, Outcome};

/// The time that a patch is given to move its source.
const SETTLE_S: f64 = 0.25;
/// Keeps a limiter or a script in the patch well within its range.
const LEVEL: f32 = 0.1;

pub enum Subject {
    Set { name: String, head: Box<Head> },
    Patch(Box<Bench>),
}

impl Subject {
    pub fn name(&self) -> &str {
        match self {
            Self::Set { name, .. } => name,
            Self::Patch(bench) => bench.name(),
        }
    }

    pub fn rate(&self) -> u32 {
        match self {
            Self::Set { head, .. } => head.set().rate(),
            Self::Patch(bench) => bench.config().rate,
        }
    }

    /// The directions that a set was measured in.
    pub fn directions(&self) -> Option<Vec<Vec3>> {
        match self {
            Self::Set { head, .. } => Some(head.set().directions().to_vec()),
            Self::Patch(_) => None,
        }
    }

    /// Plays a sound from each direction, and measures what the ears get.
    pub(super) fn hear<T>(
        &mut self,
        sound: &[f32],
        directions: &[Vec3],
        measure: impl Fn([&[f32]; 2]) -> T,
    ) -> Outcome<Vec<T>> {
        let head = match self {
            Self::Set { head, .. } => head,
            Self::Patch(bench) => return hear_patch(bench, sound, directions, measure),
        };
        let hear = |(index, &direction): (usize, &Vec3)| {
            let pair = if head.set().directions().get(index) == Some(&direction) {
                head.set().pair(index).map(<[f32]>::to_vec)
            } else {
                let pair = head.responses(direction, Interpolation::Smooth);
                [0, 1].map(|ear| pair.channel(ear).to_vec())
            };
            let [left, right] = if sound == [1.0] { pair } else { pair.map(|ear| convolve(&ear, sound)) };
            measure([&left, &right])
        };
        Ok(directions.iter().enumerate().map(hear).collect())
    }
}

/// The sound is looped, and the source moves in the silence before each round.
fn hear_patch<T>(
    bench: &mut Bench,
    sound: &[f32],
    directions: &[Vec3],
    measure: impl Fn([&[f32]; 2]) -> T,
) -> Outcome<Vec<T>> {
    let (rate, block) = (bench.config().rate as usize, bench.config().block);
    let movers = bench.take_over_positions()?;
    let settle = ((SETTLE_S * rate as f64) as usize).next_multiple_of(block);
    let period = (settle + sound.len() + bench.tail()?.clamp(rate / 50, 3 * rate)).next_multiple_of(block);
    let round: Vec<f32> =
        crate::signals::excerpt(sound, -(settle as isize), period).iter().map(|x| LEVEL * x).collect();
    bench.play(&round, true)?;
    let (mut session, mut sound) = bench.load(Mode::Render)?;
    let refuse = |cause: &str| Err(Failure::input(format!("{} {cause}", bench.name())));
    let hear = |&direction: &Vec3| {
        movers.point(&mut session, direction);
        let mut heard = render(&mut session, &mut sound, period / block)?;
        heard.iter_mut().flatten().for_each(|sample| *sample /= LEVEL);
        match &heard[..] {
            [left, right] if dsp::level::peak(left).max(dsp::level::peak(right)) > 0.0 => {
                Ok(measure([&left[settle..], &right[settle..]]))
            }
            [_, _] => refuse("is silent with this source; choose another with --source-node"),
            all => refuse(&format!("gives {} channels, not two ears", all.len())),
        }
    };
    directions.iter().map(hear).collect()
}

impl Bench {
    /// The patch's response to an impulse, with everything where the patch has it.
    pub fn response(&mut self) -> Outcome<Vec<Vec<f32>>> {
        let rate = self.config().rate as usize;
        let frames = self.tail()?.clamp(rate / 10, 30 * rate);
        self.play(&[LEVEL], false)?;
        let (mut session, mut sound) = self.load(Mode::Render)?;
        render(&mut session, &mut sound, frames.div_ceil(self.config().block))
    }
}
