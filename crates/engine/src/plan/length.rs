//! How long a patch sounds, and how late.

use super::Plan;
use node::{Length, WireType};

impl Plan {
    /// Until the last source and its tails have reached the end of their wires. Echoes round a loop are not counted.
    pub fn length(&self) -> Length {
        let mut ends = vec![Length::Silent; self.nodes.len()];
        // Each loop may hide a source behind a wire that goes back.
        for _ in 0..=self.nodes.iter().filter(|node| node.closes_loop).count() {
            for &index in &self.order {
                let node = &self.nodes[index];
                let inlets = node.feeds.iter().zip(&node.built.ports.inlets);
                let heard = inlets.filter(|(_, port)| port.wire == WireType::Audio).flat_map(|(feeds, _)| feeds);
                ends[index] = match heard.map(|feed| ends[feed.node]).fold(node.built.length, Length::max) {
                    Length::Frames(frames) => {
                        Length::Frames(frames.saturating_add(node.built.tail.max(node.cued_tail)))
                    }
                    other => other,
                };
            }
        }
        let sinks = self.nodes.iter().zip(ends).filter(|(node, _)| node.built.ports.outlets.is_empty());
        sinks.map(|(_, end)| end).max().unwrap_or(Length::Silent)
    }

    /// For how many frames a sound can still be on its way from where it was made.
    pub fn longest_tail(&self) -> u64 {
        let mut tails = vec![0; self.nodes.len()];
        for &index in &self.order {
            let node = &self.nodes[index];
            tails[index] = node.sound_feeders().map(|from| tails[from]).max().unwrap_or(0)
                + node.built.current_tail().max(node.cued_tail);
        }
        tails.into_iter().max().unwrap_or(0)
    }

    /// The most that the nodes on any way to an output have declared, in frames.
    pub fn latency(&self) -> u64 {
        let mut latencies = vec![0; self.nodes.len()];
        for &index in &self.order {
            let node = &self.nodes[index];
            latencies[index] = node.sound_feeders().map(|from| latencies[from]).max().unwrap_or(0) + node.built.latency;
        }
        let outputs = self.nodes.iter().zip(latencies);
        let outputs = outputs.filter(|(node, _)| node.built.ports.inlets.iter().any(|port| port.audible));
        outputs.map(|(_, latency)| latency).max().unwrap_or(0)
    }

    /// If sound goes round a loop: the longest that it can be in there without being heard.
    pub fn echo_gap(&self) -> Option<u64> {
        let has_loop = self.nodes.iter().any(|node| node.closes_loop);
        has_loop.then(|| self.nodes.iter().map(|node| node.built.tail).sum())
    }
}
