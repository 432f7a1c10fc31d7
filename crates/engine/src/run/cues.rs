//! Sets inlets by the clock. What an inlet gets depends only on the time, so a jump needs no history.

use super::Way;
use node::{Clock, Signal};
use patch::graph::End;

#[derive(Clone)]
pub(crate) struct CuedInlet {
    pub end: End,
    /// What the patch says.
    written: Signal,
    changes: Vec<Change>,
    /// How many changes it has been given in full. In a fade, none that it could have.
    given: Option<usize>,
    /// The clock's jumps, and the frame up to which its cues have been taken.
    passed: Option<(u32, u64)>,
    now: Signal,
}

#[derive(Clone)]
struct Change {
    frame: u64,
    fade_frames: u64,
    from: Signal,
    to: Signal,
}

impl CuedInlet {
    pub fn new(end: End, written: Signal) -> Self {
        Self { end, now: written.clone(), written, changes: Vec::new(), given: Some(0), passed: None }
    }

    /// In order of time. A fade starts from wherever the one before it has got to.
    pub fn push(&mut self, frame: u64, fade_frames: u64, to: Signal) {
        self.go_to(frame);
        self.changes.push(Change { frame, fade_frames, from: self.now.clone(), to });
    }

    /// What the inlet is to be set to for this block, if anything. A cue falls on the nearest start of a block.
    pub fn follow(&mut self, clock: Clock, frames: usize) -> Option<&Signal> {
        let middle = clock.frame + frames as u64 / 2;
        let due = self.changes.partition_point(|change| change.frame <= middle);
        if let Signal::Bang(_) = self.written {
            let from = self.passed.filter(|passed| passed.0 == clock.jumps).map_or(clock.frame, |passed| passed.1);
            self.passed = Some((clock.jumps, if clock.is_moving { middle + 1 } else { from }));
            let last = self.changes[..due].last().filter(|last| clock.is_moving && last.frame >= from);
            return last.map(|last| &last.to);
        }
        let has_jumped = self.passed.replace((clock.jumps, middle)).is_some_and(|(jumps, _)| jumps != clock.jumps);
        if self.given == Some(due) && !has_jumped {
            return None;
        }
        self.given = self.go_to(middle).then_some(due);
        Some(&self.now)
    }

    /// Says whether the value has settled there.
    fn go_to(&mut self, frame: u64) -> bool {
        let due = self.changes.partition_point(|change| change.frame <= frame);
        let Some(Change { frame: start, fade_frames, from, to }) = self.changes[..due].last() else {
            self.now.copy_from(&self.written);
            return true;
        };
        let has_settled = frame - start >= *fade_frames;
        let share = if has_settled { 1.0 } else { (frame - start) as f64 / *fade_frames as f64 };
        match to {
            Signal::Number(_) | Signal::Numbers(_) | Signal::Positions(_) => {
                Way::Even.mix(from, to, share, &mut self.now)
            }
            _ => self.now.copy_from(to),
        }
        has_settled
    }
}
