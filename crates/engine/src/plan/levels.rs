//! Finds where a crossfade could be louder than either patch.
//!
//! While the wires fade, a node that is kept passes its new input to its old output, and its old input to its new one.
//! If a cut has moved from one side of it to the other, one of those two ways has no cut.

use super::{Plan, Planned};
use node::{Value, WireType};

/// Less than this is not worth the state that a node loses when it is built again.
const MOST_SWELL_DB: f64 = 6.0;

impl Plan {
    /// The kept nodes that have more gain on one side than before, and less on the other.
    pub(super) fn straddled(&self, before: &Self) -> Vec<usize> {
        let [old, new] = [before, self].map(|plan| plan.gains_around(before));
        let swells = |&node: &usize| {
            self.nodes[node].continues().is_some_and(|was| {
                let [ahead, behind] = [0, 1].map(|side| new[node][side] - old[was][side]);
                ahead * behind < 0.0 && (ahead + behind).is_finite() && ahead.abs().min(behind.abs()) > MOST_SWELL_DB
            })
        };
        (0..self.nodes.len()).filter(swells).collect()
    }

    /// For each node, the decibels along the loudest way to it, and along the loudest from there to an output.
    fn gains_around(&self, playing: &Self) -> Vec<[f64; 2]> {
        let own = Vec::from_iter(self.nodes.iter().map(|node| node.db(playing)));
        let mut gains = vec![[0.0, f64::NEG_INFINITY]; self.nodes.len()];
        for &node in &self.order {
            let ways = self.nodes[node].sound_feeders().map(|from| gains[from][0] + own[from]);
            gains[node][0] = ways.reduce(f64::max).unwrap_or(0.0);
        }
        for &node in self.order.iter().rev() {
            if self.nodes[node].built.ports.inlets.iter().any(|port| port.audible) {
                gains[node][1] = 0.0;
            }
            for from in self.nodes[node].sound_feeders() {
                gains[from][1] = gains[from][1].max(gains[node][1] + own[node]);
            }
        }
        gains
    }
}

impl Planned {
    pub(super) fn sound_feeders(&self) -> impl Iterator<Item = usize> {
        let inlets = self.feeds.iter().zip(&self.built.ports.inlets);
        inlets.filter(|(_, port)| port.wire == WireType::Audio).flat_map(|(feeds, _)| feeds).map(|from| from.node)
    }

    /// The sum of its levels, as they are written or have been set.
    fn db(&self, playing: &Plan) -> f64 {
        let namesake = self.forerunner(playing);
        let level = |(inlet, param): (usize, usize)| {
            let unchanged = namesake.filter(|old| old.values[param] == self.values[param]);
            let value = unchanged.and_then(|old| old.outside.get(&(inlet, None))).unwrap_or(&self.values[param]);
            value.items().iter().map(Value::number).reduce(f64::max).unwrap_or(0.0)
        };
        let live = self.built.ports.inlets.iter().enumerate().filter_map(|(inlet, port)| Some((inlet, port.param?)));
        live.filter(|&(_, param)| self.built.kind.params[param].is_level).map(level).sum()
    }
}
