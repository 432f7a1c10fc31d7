//! Where things are in a module's memory: the givens, the controls, the channels, the constants, and then for each run
//! its states, delay lines and tables. Sound is `f32`, and all else `f64`.

use super::Surroundings;
use super::graph::{GIVENS, Graph, Key};
use crate::glide::Glide;
use std::collections::HashMap;
use std::ops::Range;

pub const CONTROLS_AT: usize = 8 * GIVENS;

/// Numbers that last from one sample to the next.
#[derive(Clone, Copy)]
pub struct Store {
    /// From the start of a run's memory.
    pub at: usize,
    /// For a delay line, a power of two. It holds each sample at its count, modulo that.
    pub length: usize,
    /// How much of a delay line is read.
    pub reach: Option<usize>,
}

pub struct Layout {
    pub block: usize,
    pub runs: usize,
    pub controls: usize,
    pub inlets: Vec<Range<usize>>,
    pub outlets: Vec<Range<usize>>,
    pub sound_at: usize,
    pub constants_at: usize,
    pub runs_at: usize,
    pub run_bytes: usize,
    pub lines: Vec<Store>,
    pub tables: Vec<Store>,
    pub by_key: HashMap<Key, Store>,
}

impl Layout {
    pub fn of(graph: &Graph, around: &Surroundings) -> Result<Self, String> {
        let sound_at = CONTROLS_AT + size_of::<Glide>() * graph.controls;
        let sound_bytes = 4.0 * graph.channels as f64 * around.block as f64;
        let (mut run_bytes, mut by_key) = (0.0, HashMap::new());
        let mut place = |key: Option<Key>, length: usize, reach| {
            let store = Store { at: run_bytes as usize, length, reach };
            run_bytes += 8.0 * length as f64;
            by_key.extend(key.map(|key| (key, store)));
            store
        };
        graph.states.iter().for_each(|state| _ = place(state.key, 1, None));
        let lines =
            graph.lines.iter().map(|line| place(Some(line.key), line.reach.next_power_of_two(), Some(line.reach)));
        let lines = lines.collect();
        let tables = graph.tables.iter().map(|table| place(Some(table.key), table.length, None)).collect();
        let shared_bytes = sound_at as f64 + sound_bytes + 8.0 * graph.constants.len() as f64;
        if let Some(cause) = crate::too_large(shared_bytes + run_bytes * around.runs as f64) {
            return Err(cause);
        }
        Ok(Self {
            block: around.block,
            runs: around.runs,
            controls: graph.controls,
            inlets: graph.inlets.clone(),
            outlets: graph.outlets.clone(),
            sound_at,
            constants_at: sound_at + sound_bytes as usize,
            runs_at: shared_bytes as usize,
            run_bytes: run_bytes as usize,
            lines,
            tables,
            by_key,
        })
    }

    pub fn channel_at(&self, channel: usize) -> usize {
        self.sound_at + 4 * self.block * channel
    }

    pub fn run_at(&self, run: usize) -> usize {
        self.runs_at + self.run_bytes * run
    }

    pub fn bytes(&self) -> usize {
        self.run_at(self.runs)
    }

    /// What an edit can keep for a store of this key and reach: a delay line only if it holds enough.
    pub fn keepable(&self, key: Key, reach: Option<usize>) -> Option<Store> {
        self.by_key
            .get(&key)
            .copied()
            .filter(|old| old.reach.is_some() == reach.is_some() && old.length >= reach.unwrap_or(0))
    }
}
