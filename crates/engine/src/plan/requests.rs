//! What nodes ask of the rest of the patch, such as a MIDI knob that turns a parameter.

use super::presets::way_of;
use super::{LiveValue, Plan};
use crate::run::Way;
use node::{Request, Requests, Shape, Value};
use patch::graph::Graph;
use patch::{Diagnostic, Severity};

impl Plan {
    pub(super) fn check_requests(&self, graph: &Graph) -> Vec<Diagnostic> {
        let mut found = Vec::new();
        for (node, text) in self.nodes.iter().zip(graph.nodes.iter().map(|node| &node.text)) {
            for (param, request) in node.built.published::<Requests>().iter().flat_map(|requests| &requests.foreseen) {
                let checked = match request {
                    Request::Turn { target, ends, .. } => self.check_turn(&text.name, target, *ends),
                    Request::Blend { from, to, .. } => {
                        self.preset(from).and(self.preset(to)).map(drop).map_err(|cause| (Severity::Error, cause))
                    }
                    Request::Recall { .. } => Ok(()),
                };
                let told = |(severity, cause)| Diagnostic {
                    severity,
                    ..text.place_of(param).error(cause).on_node(&text.name)
                };
                found.extend(checked.err().map(told));
            }
        }
        found
    }

    fn check_turn(&self, asker: &str, target: &str, ends: [f64; 2]) -> Result<(), (Severity, String)> {
        let error = |cause| (Severity::Error, cause);
        let (node, inlet) = named(asker, target).map_err(error)?;
        for end in self.inlets_called(&node, inlet).map_err(error)? {
            let planned = &self.nodes[end.node];
            let range = self.spec(end).map(|spec| spec.range.unwrap_or((f64::MIN, f64::MAX)));
            match (&planned.built.inlet_shapes[end.port], range) {
                (Shape::Bang, _) => {}
                _ if !planned.feeds[end.port].is_empty() => {
                    return Err((Severity::Warning, format!("`{target}` has a wire, so its knob does nothing")));
                }
                (Shape::Number, Some((least, most))) if ends.iter().all(|end| (least..=most).contains(end)) => {}
                (Shape::Number, Some((least, most))) => {
                    return Err(error(format!("`{target}` goes from {least} to {most}")));
                }
                (Shape::Number, None) => return Err(error(format!("`{target}` only takes a wire"))),
                (shape, _) => return Err(error(format!("`{target}` takes {shape}, and a knob gives one number"))),
            }
        }
        Ok(())
    }

    /// The value that a knob's position stands for, if there is one.
    pub fn turned(&self, asker: &str, target: &str, [least, most]: [f64; 2], share: f64) -> Option<LiveValue> {
        let (node, inlet) = named(asker, target).ok()?;
        let value = match self.spec(*self.inlets_called(&node, inlet).ok()?.first()?).map(way_of) {
            None => Some(Value::None).filter(|_| share >= 0.5)?,
            Some(Way::Step) => Value::Number(Way::Even.number(least, most, share).round()),
            Some(way) => Value::Number(way.number(least, most, share)),
        };
        Some(LiveValue { node, inlet: inlet.into(), item: None, value })
    }
}

/// A node names others from the subpatch that it is in.
fn named<'a>(asker: &str, target: &'a str) -> Result<(String, &'a str), String> {
    let (node, inlet) = target.rsplit_once('.').ok_or_else(|| format!("`{target}` is not node.parameter"))?;
    Ok((format!("{}{node}", asker.rfind('.').map_or("", |dot| &asker[..=dot])), inlet))
}
