//! Writes into the patch which MIDI knob turns which parameter.

use crate::{Command, Document, Jack, Refusal, write};
use node::{ParamType, Value, WireType};
use patch::Form;
use patch::graph::GraphNode;
use session::MidiControl;

impl Document {
    /// The edit that has a knob turn a live parameter over its slider's range, in place of any knob that did.
    pub fn learning(&self, jack: &Jack, control: &MidiControl) -> Result<Vec<Command>, Refusal> {
        let target = format!("{}.{}", jack.node, jack.port);
        let [least, most] = self.travel_of(jack, &target)?;
        let knob = format!("({}, {}, {least}, {most})", control.controller, write::quoted(&target));
        let hears_it = |node: &GraphNode| {
            let device = node.value("device");
            matches!(device, Some(Value::Text(part)) if control.device.to_lowercase().contains(&part.to_lowercase()))
                && node
                    .value("channel")
                    .is_some_and(|one| [Value::None, Value::Number(control.channel.into())].contains(one))
        };
        let maps = Vec::from_iter(self.graph().nodes.iter().filter(|node| node.value("knobs").is_some()));
        let chosen = maps.iter().find(|node| hears_it(node)).map(|node| &node.text.name);
        let mut commands = Vec::new();
        for GraphNode { text, .. } in &maps {
            let is_chosen = chosen == Some(&text.name);
            let old = text.field("knobs").map_or(&[][..], |knobs| knobs.value.items());
            let gives_way = |parts: &[patch::Syntax]| {
                is_chosen && parts[0].form == Form::Number(control.controller.into())
                    || parts[1].form == Form::Text(target.clone())
            };
            let stays = |knob: &&patch::Syntax| !matches!(&knob.form, Form::Tuple(_, parts) if parts.len() > 1 && gives_way(parts));
            if is_chosen || !old.iter().all(|knob| stays(&knob)) {
                let written = text.field("knobs").map(|knobs| &knobs.value);
                let list = crate::splice::relisted(written, |index| !stays(&&old[index]), is_chosen.then_some(&*knob));
                commands.push(Command::set(&text.name, "knobs", list));
            }
        }
        if chosen.is_none() {
            let node = format!(
                "MidiMap(device: {}, channel: {}, knobs: [{knob}])",
                write::quoted(&control.device),
                control.channel
            );
            commands.push(Command::Add { name: self.fresh_name("knobs", &[]), node });
        }
        Ok(commands)
    }

    /// The values at the two ends of a knob's travel.
    fn travel_of(&self, Jack { node: name, port }: &Jack, target: &str) -> Result<[f64; 2], Refusal> {
        let graph = self.graph();
        let node = graph.reach(name).ok_or_else(|| format!("There is no node named `{name}`."))?;
        let not_live = || format!("`{target}` cannot change while playing, so no knob can turn it.");
        let inlet = &node.ports.inlets[node.inlet_index(port).ok_or_else(not_live)?];
        match inlet.wire {
            WireType::Bang => return Ok([0.0, 1.0]),
            WireType::Number if inlet.takes_one || inlet.param.is_some() || node.inside.is_some() => {}
            other => return Err(format!("`{target}` takes {other}, and a knob gives one number.")),
        }
        let (owner, spec) = graph.parameter(name, port).ok_or_else(|| format!("`{target}` only takes a wire."))?;
        let flat = graph.flattened();
        let real = flat.find(&owner).ok_or_else(|| format!("`{name}` is not playing."))?;
        if flat.links.iter().any(|link| link.to.node == real && flat.inlet(link.to).name == spec.name) {
            return Err(format!("`{target}` has a wire, which takes the place of any knob."));
        }
        let real = &flat.nodes[real];
        if real.value(spec.name).is_some_and(|value| spec.on_wire(value).items().len() > 1) {
            return Err(format!("`{target}` is several numbers, and a knob gives one."));
        }
        let ends = real.value("min").zip(real.value("max")).filter(|_| real.knob().is_some());
        let (least, most) = match &spec.param_type {
            ParamType::Bool => (0.0, 1.0),
            ParamType::Choice(choices) => (1.0, choices.len() as f64),
            _ => {
                ends.map(|(min, max)| (min.number(), max.number())).or(spec.slider).or(spec.range).unwrap_or((0.0, 1.0))
            }
        };
        Ok([least, most])
    }
}
