//! Ties the cues that nodes declare to the inlets that they set.

use super::Plan;
use super::live_values::{message, signal_for};
use crate::run::{CuedInlet, Message};
use node::host::Config;
use node::{Cue, Prop, Shape, Signal, Value, WireType};
use patch::Diagnostic;
use patch::graph::{End, Graph, read_value};
use patch::limits::MOST_MISTAKES_TOLD;
use std::collections::BTreeMap;

impl Plan {
    pub(super) fn take_cues(&mut self, graph: &Graph, config: &Config) -> Result<(), Vec<Diagnostic>> {
        let mut tails = Vec::new();
        let (mut by_inlet, mut mistakes) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for (node, text) in self.nodes.iter().zip(graph.nodes.iter().map(|node| &node.text)) {
            let sheets =
                node.built.props.iter().filter_map(|prop| if let Prop::Cues(cues) = prop { Some(cues) } else { None });
            let subpatch = text.name.rfind('.').map_or("", |dot| &text.name[..=dot]);
            for cue in sheets.flat_map(|cues| cues.iter()) {
                match self.signals_of(cue, subpatch) {
                    Ok(signals) => signals.into_iter().for_each(|(End { node, port }, signal, tail)| {
                        tails.push((node, tail));
                        by_inlet.entry((node, port)).or_default().push((cue, signal));
                    }),
                    Err(cause) => {
                        let place = text.place_of(if text.field("file").is_some() { "file" } else { "cues" });
                        mistakes.push(place.error(format!("{}: {cause}", cue.place)).on_node(&text.name));
                    }
                }
                if mistakes.len() == MOST_MISTAKES_TOLD / 4 {
                    return Err(mistakes);
                }
            }
        }
        let inlet = |((node, port), mut cues): (_, Vec<(&Cue, Signal)>)| {
            let (end, frames) = (End { node, port }, |seconds: f64| (seconds * f64::from(config.rate)).round() as u64);
            let mut inlet = CuedInlet::new(end, self.written_signal(end));
            cues.sort_by(|a, b| a.0.time_s.total_cmp(&b.0.time_s));
            cues.into_iter().for_each(|(cue, to)| inlet.push(frames(cue.time_s), frames(cue.fade_s), to));
            inlet
        };
        self.cued = by_inlet.into_iter().map(inlet).collect();
        tails.into_iter().for_each(|(node, tail)| self.nodes[node].cued_tail = self.nodes[node].cued_tail.max(tail));
        if mistakes.is_empty() { Ok(()) } else { Err(mistakes) }
    }

    /// Each inlet that a cue sets, with its signal and how long its node then rings.
    fn signals_of(
        &self,
        Cue { set, value, fade_s, .. }: &Cue,
        subpatch: &str,
    ) -> Result<Vec<(End, Signal, u64)>, String> {
        let (node, inlet) = set.rsplit_once('.').ok_or_else(|| format!("`{set}` is not node.parameter"))?;
        let signal = |end: End| {
            let (node, shape) = (&self.nodes[end.node], &self.nodes[end.node].built.inlet_shapes[end.port]);
            let value = match node.built.ports.inlets[end.port].param {
                _ if *shape == Shape::Bang => Value::None,
                _ if !node.feeds[end.port].is_empty() => {
                    return Err(format!("`{set}` has a wire, which takes the place of any cue"));
                }
                None => return Err(format!("`{set}` only takes a wire")),
                Some(_) if value.is_empty() => return Err(format!("`{set}` needs a value")),
                Some(param) if *fade_s > 0.0 && node.values[param] == Value::None => {
                    return Err(format!("`{set}` has no value to fade from; write one in its node"));
                }
                Some(param) => read_value(&node.built.kind.params[param], value)?,
            };
            if matches!(&value, Value::Second(inner) if matches!(**inner, Value::File(_))) {
                return Err(format!("`{set}` cannot be given a file while playing"));
            }
            let signal = signal_for(&node.built, end.port, None, &value).map_err(|cause| format!("`{set}` {cause}"))?;
            let Some((tail_with, param)) = node
                .built
                .tail_with
                .as_ref()
                .zip(node.built.ports.inlets[end.port].param)
                .filter(|_| shape.wire() == WireType::Number)
            else {
                return Ok((end, signal, 0));
            };
            let mut values = node.values.clone();
            values[param] = value;
            Ok((end, signal, tail_with(&values).map_err(|fault| format!("`{set}`: {}", fault.cause))? as u64))
        };
        self.inlets_called(&format!("{subpatch}{node}"), inlet)?.into_iter().map(signal).collect()
    }

    /// What an inlet reads before its first cue.
    fn written_signal(&self, End { node, port }: End) -> Signal {
        let node = &self.nodes[node];
        let written = node.built.ports.inlets[port]
            .param
            .and_then(|param| signal_for(&node.built, port, None, &node.values[param]).ok());
        written.unwrap_or(Signal::Bang(false))
    }

    /// Puts back the patch's values where cues of the plan before may have left their own, and hands over the new cues.
    pub fn cue_messages(&self, before: Option<&Self>) -> Vec<Message> {
        let old = before.map_or(&[][..], |before| &before.cued);
        let restore = |inlet: &CuedInlet| {
            let (node, port) =
                (self.nodes.iter().position(|node| node.kept_from == Some(inlet.end.node))?, inlet.end.port);
            let planned = &self.nodes[node];
            let written = &planned.values[planned.built.ports.inlets[port].param?];
            message(&planned.built, End { node, port }, None, planned.outside.get(&(port, None)).unwrap_or(written))
                .ok()
        };
        let new = (old.len() + self.cued.len() > 0).then(|| Message::Cues(self.cued[..].into()));
        old.iter().filter_map(restore).chain(new).collect()
    }
}
