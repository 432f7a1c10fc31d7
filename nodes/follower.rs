//! Tells a node that keeps a time of its own when to take the clock's.

use node::{Block, Setup};
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Follower {
    jumps: Option<u32>,
    joins_in_step: bool,
}

struct WasFollowing;

impl Follower {
    /// One that an edit of its node does not put back to the start, even if the clock has never been used.
    pub fn through_edits(setup: &mut Setup) -> Self {
        setup.publish(Arc::new(WasFollowing));
        Self { jumps: None, joins_in_step: setup.inherit::<WasFollowing>().is_some() }
    }

    /// Whether the clock has jumped, or the node is to start where that is. Call it for every block.
    #[inline]
    pub fn has_jumped(&mut self, Block { clock, .. }: Block) -> bool {
        self.jumps.replace(clock.jumps).map_or(self.joins_in_step || clock.is_in_use, |jumps| jumps != clock.jumps)
    }
}

/// The seconds by which the clock goes on in a block.
pub(crate) fn step_s(block: Block) -> f64 {
    if block.clock.is_moving { block.duration() } else { 0.0 }
}
