//! Values that come from outside the patch while it plays: the window, OSC, or a program that embeds the engine.

use crate::plan::{Plan, Planned};
use crate::run::Message;
use node::host::Built;
use node::{ParamType, Shape, Signal, Value, WireType, suggestion};
use patch::graph::End;
use std::collections::BTreeMap;

/// A value for an inlet, which lasts until the patch itself changes that value. Any value bangs a bang inlet.
#[derive(Clone, Debug, PartialEq)]
pub struct LiveValue {
    /// Within a subpatch, as in `ears.level`.
    pub node: String,
    pub inlet: String,
    /// Which of a list's positions or numbers this is, from 0, if it is not all of them.
    pub item: Option<usize>,
    pub value: Value,
}

/// What has been set in a node, by inlet and item. A whole list sorts before its items.
pub(crate) type Outside = BTreeMap<(usize, Option<usize>), Value>;

impl Plan {
    /// The inlets that a name stands for: a subpatch's inlet may lead to several.
    pub fn inlets_called(&self, node: &str, inlet: &str) -> Result<Vec<End>, String> {
        let node = self.aliases.full_names.get(node).map_or(node, String::as_str);
        let mut owners = node.match_indices('.').map(|(dot, _)| &node[..dot]).chain([node]);
        if owners.any(|owner| self.aliases.resting.contains(owner)) {
            return Ok(Vec::new());
        } else if let Some(ends) = self.aliases.inlets.get(&(node.to_owned(), inlet.to_owned())) {
            return Ok(ends.clone());
        }
        let Some(&index) = self.by_name.get(node) else {
            let own = self.aliases.inlets.keys().filter(|(subpatch, _)| subpatch == node).map(|(_, name)| name);
            return Err(match suggestion(inlet, own) {
                None => with_fix(format!("there is no node named `{node}`"), suggestion(node, self.by_name.keys())),
                fix => with_fix(format!("`{node}` has no inlet `{inlet}`"), fix),
            });
        };
        let Built { ports, kind, .. } = &*self.nodes[index].built;
        match ports.inlets.iter().position(|port| port.name == inlet) {
            Some(port) => Ok(vec![End { node: index, port }]),
            None if kind.param_index(inlet).is_some() => {
                Err(format!("`{node}.{inlet}` cannot change while playing, so it can only be written in the patch"))
            }
            None => {
                let live = ports.inlets.iter().filter(|port| port.wire != WireType::Audio).map(|port| &port.name);
                Err(with_fix(format!("`{node}` has no live parameter `{inlet}`"), suggestion(inlet, live)))
            }
        }
    }

    /// The outlet that a name stands for.
    pub fn outlet_called(&self, node: &str, outlet: &str) -> Result<End, String> {
        let node = self.aliases.full_names.get(node).map_or(node, String::as_str);
        let of_subpatch = self.aliases.outlets.iter().filter(|((subpatch, _), _)| subpatch == node);
        let mut outlets = Vec::from_iter(of_subpatch.map(|((_, name), &end)| (name, end)));
        if let Some(&index) = self.by_name.get(node) {
            let ports = self.nodes[index].built.ports.outlets.iter().enumerate();
            outlets.extend(ports.map(|(port, outlet)| (&outlet.name, End { node: index, port })));
        } else if outlets.is_empty() {
            return Err(with_fix(format!("there is no node named `{node}`"), suggestion(node, self.by_name.keys())));
        }
        outlets.iter().find(|(name, _)| *name == outlet).map(|&(_, end)| end).ok_or_else(|| {
            with_fix(format!("`{node}` has no outlet `{outlet}`"), suggestion(outlet, outlets.iter().map(|one| one.0)))
        })
    }

    /// All that has been set from outside, and still holds.
    pub fn live_values(&self) -> Vec<LiveValue> {
        let of_node = |Planned { built, outside, .. }: &Planned| {
            Vec::from_iter(outside.iter().map(|(&(port, item), value)| {
                let (node, inlet) = (built.name.clone(), built.ports.inlets[port].name.clone());
                LiveValue { node, inlet, item, value: value.clone() }
            }))
        };
        self.nodes.iter().flat_map(of_node).collect()
    }

    /// What a parameter with no wire has been set to, or else what the patch says.
    pub fn present_value(&self, End { node, port }: End) -> Option<Signal> {
        let Planned { built, values, feeds, outside, .. } = &self.nodes[node];
        let param = built.ports.inlets[port].param.filter(|_| feeds[port].is_empty())?;
        let mut signal = signal_for(built, port, None, &values[param]).ok()?;
        for (&(_, item), value) in outside.iter().filter(|((inlet, _), _)| *inlet == port) {
            signal.copy_at(item.unwrap_or(0), &signal_for(built, port, item, value).ok()?);
        }
        Some(signal)
    }

    /// Notes a value, and gives the messages that carry it out.
    pub fn set(&mut self, LiveValue { node, inlet, item, value }: &LiveValue) -> Result<Vec<Message>, String> {
        let message = |&end: &End| {
            let planned = &self.nodes[end.node];
            if !planned.feeds[end.port].is_empty() && planned.built.inlet_shapes[end.port] != Shape::Bang {
                return Err("has a wire, which takes the place of any value".into());
            }
            message(&planned.built, end, *item, value)
        };
        let ends = self.inlets_called(node, inlet)?;
        let messages: Result<_, String> = ends.iter().map(message).collect();
        let messages = messages.map_err(|cause| format!("`{node}.{inlet}` {cause}"))?;
        for End { node, port } in ends {
            self.nodes[node].note(port, *item, value.clone());
        }
        Ok(messages)
    }

    /// Takes over what was set in the plan before and has not been written anew. Gives the messages for the nodes that
    /// were built again: a level that fell back to the patch's could blast.
    pub fn inherit_live_values(&mut self, before: &Self) -> Vec<Message> {
        let mut messages = Vec::new();
        for (node, new) in self.nodes.iter_mut().enumerate() {
            let Some(old) = new.forerunner(before) else { continue };
            for (&(old_port, item), value) in &old.outside {
                let inlet = &old.built.ports.inlets[old_port];
                if let Some(port) = new.built.ports.inlets.iter().position(|port| port.name == inlet.name)
                    && inlet.param.map(|param| &old.values[param])
                        == new.built.ports.inlets[port].param.map(|param| &new.values[param])
                    && new.built.inlet_shapes[port] != Shape::Bang
                    && let Ok(message) = message(&new.built, End { node, port }, item, value)
                {
                    new.outside.insert((port, item), value.clone());
                    messages.extend(new.kept_from.is_none().then_some(message));
                }
            }
        }
        messages
    }
}

impl Planned {
    /// Remembers what has been set, for the node that may take this one's place.
    pub(super) fn note(&mut self, port: usize, item: Option<usize>, value: Value) {
        if self.built.inlet_shapes[port] != Shape::Bang {
            self.outside.retain(|&(inlet, _), _| inlet != port || item.is_some());
            self.outside.insert((port, item), value);
        }
    }
}

fn with_fix(cause: String, fix: Option<String>) -> String {
    fix.iter().fold(cause, |cause, fix| format!("{cause}; {fix}"))
}

/// The message that gives an inlet a value.
pub(crate) fn message(built: &Built, end: End, item: Option<usize>, value: &Value) -> Result<Message, String> {
    let signal = signal_for(built, end.port, item, value)?;
    Ok(Message::Set { node: end.node, inlet: end.port, first: item.unwrap_or(0), signal })
}

/// What an inlet reads of a value, if that is finite and has the inlet's type and width.
pub(super) fn signal_for(built: &Built, inlet: usize, item: Option<usize>, value: &Value) -> Result<Signal, String> {
    let (shape, param) = (&built.inlet_shapes[inlet], built.ports.inlets[inlet].param);
    let choices = param.map_or(&[][..], |param| ParamType::choices(&built.kind.params[param].param_type));
    let value = match value {
        Value::Text(name) if !choices.is_empty() => {
            let index = choices.iter().position(|(choice, _)| choice.eq_ignore_ascii_case(name));
            &Value::Number(index.ok_or_else(|| format!("cannot be `{name}`"))? as f64 + 1.0)
        }
        other => &param.map_or_else(|| other.clone(), |param| built.kind.params[param].on_wire(other)),
    };
    let is_of_its_type = |item: &Value| match (shape.wire(), item) {
        (WireType::Number, Value::Number(number)) => number.is_finite(),
        (WireType::Positions, Value::Position(position)) => position.is_finite(),
        (WireType::Number, Value::None) | (WireType::Text, Value::Text(_)) => true,
        _ => false,
    };
    let count = value.items().len();
    let fits = item.map_or(count == shape.width(), |item| count == 1 && item < shape.width());
    match shape {
        Shape::Bang => Ok(Signal::Bang(true)),
        _ if fits && value.items().iter().all(is_of_its_type) => Ok(Signal::of(value)),
        Shape::Number => Err("takes one number".into()),
        Shape::Audio(_) | Shape::Pose => Err("only takes a wire".into()),
        _ => Err(format!("takes {shape}")),
    }
}
