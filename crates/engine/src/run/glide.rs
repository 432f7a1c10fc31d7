//! Takes an inlet from wherever it is to a new value, over some time.

use node::Signal;

/// How values lie between two others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Way {
    /// None do, as for a switch or a choice. It changes half way.
    Step,
    /// Positions go round the origin, and not through the head.
    Even,
    /// In equal ratios, as for frequencies.
    Ratio,
}

impl Way {
    pub fn number(self, from: f64, to: f64, share: f64) -> f64 {
        match self {
            _ if share >= 1.0 || self == Self::Step && share >= 0.5 => to,
            Self::Step => from,
            Self::Ratio if from > 0.0 && to > 0.0 => from * (to / from).powf(share),
            _ => from + (to - from) * share,
        }
    }

    /// All three have one shape.
    pub fn mix(self, from: &Signal, to: &Signal, share: f64, now: &mut Signal) {
        now.copy_from(if share < 0.5 { from } else { to });
        match now {
            _ if self == Self::Step || share <= 0.0 || share >= 1.0 => {}
            Signal::Positions(now) => {
                let ends = from.positions().iter().zip(to.positions());
                now.iter_mut()
                    .zip(ends)
                    .for_each(|(now, (&from, &to))| *now = dsp::path::round_the_origin(from, to, share));
            }
            Signal::Number(_) | Signal::Numbers(_) => {
                let ends = from.numbers().iter().zip(to.numbers());
                now.numbers_mut()
                    .iter_mut()
                    .zip(ends)
                    .for_each(|(now, (&from, &to))| *now = self.number(from, to, share));
            }
            _ => {}
        }
    }
}

pub(crate) struct Glide {
    /// The audio thread fills this in.
    pub(super) from: Signal,
    pub(super) to: Signal,
    way: Way,
    pub(super) frames: u64,
    done: u64,
}

impl Glide {
    pub fn new(to: Signal, way: Way, frames: u64) -> Self {
        Self { from: to.clone(), to, way, frames: frames.max(1), done: 0 }
    }

    pub(super) fn is_over(&self) -> bool {
        self.done >= self.frames
    }

    /// Gives the value for the end of a block.
    pub(super) fn advance(&mut self, frames: usize, now: &mut Signal) {
        self.done += frames as u64;
        self.way.mix(&self.from, &self.to, self.done as f64 / self.frames as f64, now);
    }
}
