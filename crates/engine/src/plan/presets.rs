//! Ties presets to the inlets that they set, and recalls and blends them.

use super::live_values::signal_for;
use super::{Plan, Planned};
use crate::run::{Glide, Message, Way};
use node::{ParamSpec, ParamType, Signal, Value, quoted_list};
use patch::graph::{End, Graph, check_one};
use patch::limits::MOST_MISTAKES_TOLD;
use patch::{Diagnostic, Place, PresetValue, Severity};
use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) struct Preset {
    pub name: String,
    /// By node and inlet.
    settings: BTreeMap<(usize, usize), Setting>,
}

struct Setting {
    value: Value,
    place: Place,
    /// Whether the command line gives that parameter a value.
    is_overridden: bool,
}

/// How the values of a parameter lie between two others.
pub(super) fn way_of(spec: &ParamSpec) -> Way {
    match spec.param_type {
        ParamType::Bool | ParamType::Whole | ParamType::Text | ParamType::Choice(_) => Way::Step,
        _ if spec.unit == "Hz" => Way::Ratio,
        _ => Way::Even,
    }
}

/// Nothing lies between a value and none, or a file.
fn is_blank(value: &Value) -> bool {
    match value {
        Value::First(inner) | Value::Second(inner) => is_blank(inner),
        other => matches!(other, Value::None | Value::File(_)),
    }
}

impl Plan {
    /// Gives what is wrong with them. A value that the wiring has no use for just now is left out, with a warning.
    pub(super) fn take_presets(&mut self, graph: &Graph) -> Vec<Diagnostic> {
        let (mut presets, mut found) = (Vec::new(), Vec::new());
        for patch::Preset { name, values } in &graph.presets {
            let mut settings = BTreeMap::new();
            for written in values {
                if found.len() >= MOST_MISTAKES_TOLD / 4 && found.iter().any(Diagnostic::is_error) {
                    return found;
                }
                let ends = self.inlets_called(&written.node, &written.param);
                for end in ends.map_err(|cause| found.push(written.target.error(cause))).unwrap_or_default() {
                    let setting = self.setting(graph, end, written).map_err(|mistakes| found.extend(mistakes));
                    settings.extend(setting.map(|setting| ((end.node, end.port), setting)));
                }
            }
            found.extend(self.doubts(name, &settings));
            presets.push(Preset { name: name.clone(), settings });
        }
        self.presets = presets.into();
        found
    }

    fn setting(
        &self,
        graph: &Graph,
        End { node, port }: End,
        written: &PresetValue,
    ) -> Result<Setting, Vec<Diagnostic>> {
        let (planned, text, target) = (&self.nodes[node], &graph.nodes[node].text, written.target.text());
        let error = |cause: &str| vec![written.target.error(format!("`{target}` {cause}"))];
        let warning = |cause: &str| {
            let found = written.value.place.error(format!("`{target}` {cause}, so this value is not used"));
            vec![Diagnostic { severity: Severity::Warning, ..found }]
        };
        let param = planned.built.ports.inlets[port].param.ok_or_else(|| error("has no value to keep in a preset"))?;
        let spec = &planned.built.kind.params[param];
        let value = check_one(spec, &written.value)?;
        if is_blank(&value) && value != Value::None {
            return Err(error("cannot be given a file while playing"));
        } else if !planned.feeds[port].is_empty() {
            return Err(warning("has a wire"));
        }
        signal_for(&planned.built, port, None, &value).map_err(|cause| warning(&cause))?;
        let is_from_elsewhere =
            |field: &patch::Field| text.is_laid_over(field) && !Arc::ptr_eq(&field.name.source, &written.target.source);
        Ok(Setting {
            value,
            place: written.value.place.clone(),
            is_overridden: text.field(spec.name).is_some_and(is_from_elsewhere),
        })
    }

    /// For each node that would have to be built again to follow a preset.
    fn doubts(&self, preset: &str, settings: &BTreeMap<(usize, usize), Setting>) -> Vec<Diagnostic> {
        let doubt = |own: &[(&(usize, usize), &Setting)]| {
            let Planned { built, values, .. } = &self.nodes[own[0].0.0];
            let mut values = values.clone();
            for &(&(_, port), setting) in own {
                values[built.ports.inlets[port].param?] = setting.value.clone();
            }
            let cause = format!("`{}` cannot follow the preset `{preset}` all the way while playing", built.name);
            let found = own[0]
                .1
                .place
                .error(cause)
                .fix("its values are beyond what it was built for, such as a delay's `max_ms` or a room's walls");
            (!built.conditions.iter().all(|holds| holds(&values)))
                .then_some(Diagnostic { severity: Severity::Warning, ..found })
        };
        Vec::from_iter(settings).chunk_by(|a, b| a.0.0 == b.0.0).filter_map(doubt).collect()
    }

    pub fn preset(&self, name: &str) -> Result<usize, String> {
        let names = || self.presets.iter().map(|preset| &*preset.name);
        names().position(|known| known == name).ok_or_else(|| no_such_preset(name, names()))
    }

    /// Whether all is still as that preset left it.
    pub fn is_as_in(&self, preset: usize) -> bool {
        let mut settings = self.presets[preset].settings.iter();
        settings.all(|(&(node, port), setting)| {
            let mut set = self.nodes[node].outside.range((port, None)..(port + 1, None));
            set.next().is_some_and(|(_, value)| *value == setting.value) && set.next().is_none()
        })
    }

    /// At the start, what the command line says comes first.
    pub fn recall(&mut self, preset: usize, frames: u64, is_start: bool) -> Vec<Message> {
        let presets = self.presets.clone();
        let settings = presets[preset].settings.iter().filter(|(_, setting)| !(is_start && setting.is_overridden));
        let message = |(&(node, inlet), Setting { value, .. }): (&(usize, usize), &Setting)| {
            let (end, planned) = (End { node, port: inlet }, &self.nodes[node]);
            let now = planned.outside.get(&(inlet, None)).or(self.written(end))?;
            let (way, signal) =
                (self.way_between(end, now, value), signal_for(&planned.built, inlet, None, value).ok()?);
            self.nodes[node].note(inlet, None, value.clone());
            Some(match frames {
                0 => Message::Set { node, inlet, first: 0, signal },
                _ => Message::Glide { node, inlet, glide: Some(Box::new(Glide::new(signal, way, frames))) },
            })
        };
        settings.filter_map(message).collect()
    }

    /// What only one of them names is in the other as the patch says.
    pub fn blend(&mut self, both: [usize; 2], amount: f64) -> Vec<Message> {
        let presets = self.presets.clone();
        let both = both.map(|preset| &presets[preset].settings);
        let inlets = both[0].keys().chain(both[1].keys().filter(|inlet| !both[0].contains_key(inlet)));
        let message = |&(node, inlet): &(usize, usize)| {
            let end = End { node, port: inlet };
            let written = self.written(end)?;
            let [from, to] =
                both.map(|settings| settings.get(&(node, inlet)).map_or(written, |setting| &setting.value));
            let [start, finish] = [from, to].map(|value| signal_for(&self.nodes[node].built, inlet, None, value).ok());
            let (way, mut signal) = (self.way_between(end, from, to), start.clone()?);
            way.mix(&start?, &finish?, amount, &mut signal);
            let value = match &signal {
                _ if way == Way::Step => if amount < 0.5 { from } else { to }.clone(),
                Signal::Positions(positions) => Value::List(positions.iter().copied().map(Value::Position).collect()),
                numbers => Value::List(numbers.numbers().iter().copied().map(Value::Number).collect()),
            };
            self.nodes[node].note(inlet, None, value);
            Some(Message::Set { node, inlet, first: 0, signal })
        };
        inlets.filter_map(message).collect()
    }

    pub(super) fn spec(&self, End { node, port }: End) -> Option<&ParamSpec> {
        let built = &self.nodes[node].built;
        Some(&built.kind.params[built.ports.inlets[port].param?])
    }

    fn written(&self, End { node, port }: End) -> Option<&Value> {
        Some(&self.nodes[node].values[self.nodes[node].built.ports.inlets[port].param?])
    }

    fn way_between(&self, inlet: End, from: &Value, to: &Value) -> Way {
        self.spec(inlet).filter(|_| !is_blank(from) && !is_blank(to)).map_or(Way::Step, way_of)
    }
}

pub fn no_such_preset<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    match Vec::from_iter(known) {
        none if none.is_empty() => format!("there is no preset `{name}`; this patch has none"),
        known => format!("there is no preset `{name}`; this patch has {}", quoted_list(known)),
    }
}
