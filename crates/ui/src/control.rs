//! A parameter as boxes, the inspector and panels all show and set it.

use crate::app::App;
use document::{Jack, write};
use dsp::Vec3;
use node::{Face, ParamSpec, ParamType, Value};
use patch::graph::{End, GraphNode};
use session::{NodeReading, Reading};

/// A range wider than this is a limit, not something to slide over.
const WIDEST_SLIDER: f64 = 2000.0;

/// How a slider's travel, from 0 to 1, maps to values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Taper {
    ends: [f64; 2],
    is_logarithmic: bool,
    step: Option<f64>,
}

impl Taper {
    pub fn of(node: &GraphNode, spec: &ParamSpec) -> Option<Self> {
        let linear = |ends, step| Some(Self { ends, is_logarithmic: false, step });
        if document::layout::face_of(node) == Face::Slider && spec.wire.is_some() {
            let [min, max, step] = ["min", "max", "step"].map(|name| node.value(name).map_or(0.0, Value::number));
            return linear([min, max], (step > 0.0).then_some(step));
        }
        let (least, most) = match spec.param_type {
            ParamType::Bool => return linear([0.0, 1.0], Some(1.0)),
            ParamType::Choice(choices) => return linear([1.0, choices.len() as f64], Some(1.0)),
            _ => spec.slider.or(spec.range.filter(|(least, most)| most - least <= WIDEST_SLIDER))?,
        };
        let step = spec.param_type.holds(&ParamType::Whole).then_some(1.0);
        Some(Self { ends: [least, most], is_logarithmic: least > 0.0 && most / least >= 100.0 && step.is_none(), step })
    }

    /// For a drag of a number that has no slider: its own size to either side, within its range.
    fn around(value: f64, spec: &ParamSpec) -> Self {
        let (reach, (least, most)) = (value.abs().max(10.0), spec.range.unwrap_or((f64::MIN, f64::MAX)));
        let step = spec.param_type.holds(&ParamType::Whole).then_some(1.0);
        Self { ends: [(value - reach).max(least), (value + reach).min(most)], is_logarithmic: false, step }
    }

    pub fn share(&self, value: f64) -> f64 {
        let [from, to] = self.ends;
        let share =
            if self.is_logarithmic { (value / from).ln() / (to / from).ln() } else { (value - from) / (to - from) };
        if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }

    /// With no more decimals than a hand can mean.
    pub fn value(&self, share: f64) -> f64 {
        let ([from, to], share) = (self.ends, share.clamp(0.0, 1.0));
        let value = if self.is_logarithmic { from * (to / from).powf(share) } else { from + share * (to - from) };
        let size = if self.is_logarithmic { 10.0 * value } else { (to - from).abs() };
        let decimals = (3.0 - size.log10().ceil()).clamp(0.0, 12.0) as i32;
        let (value, scale) =
            self.step.map_or((value, 10f64.powi(decimals)), |step| ((value / step).round() * step, 1e9));
        (value * scale).round() / scale + 0.0
    }

    /// The share that one press of an arrow key moves.
    pub fn stride(&self) -> f64 {
        self.step.map_or(0.0, |step| step / (self.ends[1] - self.ends[0]).abs()).max(0.02)
    }
}

#[derive(Clone)]
pub struct Control<'a> {
    app: &'a App,
    /// By the names in the patch that is shown.
    pub jack: Jack,
    /// For a subpatch's inlet, these are of the parameter that it leads to.
    pub node: &'a GraphNode,
    pub spec: &'a ParamSpec,
    running: Option<&'a NodeReading>,
}

impl App {
    pub fn control(&self, jack: &Jack) -> Option<Control<'_>> {
        let graph = self.document.graph();
        let (name, spec) = graph.parameter(&jack.node, &jack.port)?;
        Some(Control { app: self, jack: jack.clone(), node: graph.reach(&name)?, spec, running: self.reading(&name) })
    }
}

impl<'a> Control<'a> {
    pub fn is_live(&self) -> bool {
        self.spec.wire.is_some()
    }

    pub fn taper(&self) -> Option<Taper> {
        Taper::of(self.node, self.spec)
    }

    pub fn taper_for_drag(&self) -> Option<Taper> {
        let value = self.number()?;
        // A drag must start from the value, even if that lies beyond the slider.
        let holds_it = |taper: &Taper| (value - taper.ends[0]) * (value - taper.ends[1]) <= 0.0;
        Some(self.taper().filter(holds_it).unwrap_or_else(|| Taper::around(value, self.spec)))
    }

    /// The node whose wire sets it.
    pub fn feeder(&self) -> Option<&'a str> {
        let graph = self.app.document.graph();
        let node = graph.find(&self.jack.node)?;
        let inlet = End { node, port: graph.nodes[node].inlet_index(&self.jack.port)? };
        graph.feeding(inlet).next().map(|link| &*graph.nodes[link.from.node].text.name)
    }

    /// What a panel has set, or else what the patch says.
    pub fn value(&self) -> Option<Value> {
        let played = self.app.panel.setting(&self.app.full_name(&self.jack.node), &self.jack.port);
        let value = played.and_then(|text| patch::graph::read_value(self.spec, text).ok());
        value.or_else(|| self.node.value(self.spec.name).cloned())
    }

    /// As it is now. A truth is 0 or 1, a choice counts from 1, and a list gives its first.
    pub fn number(&self) -> Option<f64> {
        let is_from_outside = self.feeder().is_some() || self.jack.node != self.node.text.name;
        let running = self.running.and_then(|node| {
            let is_flipped = document::layout::face_of(self.node) == Face::Toggle;
            let flipped = if let [Reading::Number(on)] = node.outlets[..] { Some(on) } else { None };
            let live = || node.number(self.spec.name).filter(|_| is_from_outside);
            flipped.filter(|_| is_flipped).or_else(|| node.number_set(self.spec.name)).or_else(live)
        });
        running.or_else(|| first_number(&self.value()?))
    }

    pub fn positions(&self) -> Option<Vec<Vec3>> {
        if let Reading::Positions(now) = self.running.map_or(&Reading::Nothing, |node| node.inlet(self.spec.name)) {
            return Some(now.clone());
        }
        let position = |item: &Value| if let Value::Position(at) = item { Some(*at) } else { None };
        self.value()?.items().iter().map(position).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
    }

    /// Only if there is just one.
    pub fn position(&self) -> Option<Vec3> {
        self.positions().filter(|all| all.len() == 1).map(|all| all[0])
    }

    pub fn is_list(&self) -> bool {
        self.value().is_some_and(|value| value.items().len() > 1)
    }

    /// A number as the patch would have it.
    pub fn written(&self, number: f64) -> String {
        match self.spec.param_type {
            ParamType::Bool => (number >= 0.5).to_string(),
            ParamType::Choice(choices) => choices[(number as usize).clamp(1, choices.len()) - 1].0.into(),
            _ => write::number(number, 9),
        }
    }

    /// In a few letters.
    pub fn brief(&self) -> Option<String> {
        let number = self.number()?;
        Some(match self.spec.param_type {
            ParamType::Bool => if number >= 0.5 { "on" } else { "off" }.into(),
            ParamType::Choice(_) => self.written(number),
            _ => brief(number) + if self.is_list() { "…" } else { "" },
        })
    }
}

fn first_number(value: &Value) -> Option<f64> {
    match value {
        Value::Number(number) => Some(*number),
        Value::List(items) => first_number(items.first()?),
        Value::First(inner) | Value::Second(inner) => first_number(inner),
        _ => None,
    }
}

/// To three figures, or all those before the point.
pub fn brief(number: f64) -> String {
    write::number(number, (2.0 - number.abs().log10().floor()).clamp(0.0, 4.0) as i32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_of_a_taper_is_the_mean_of_its_ends_or_their_geometric_mean() {
        let linear = Taper { ends: [-60.0, 12.0], is_logarithmic: false, step: None };
        let logarithmic = Taper { ends: [20.0, 20_000.0], is_logarithmic: true, step: None };
        assert_eq!((linear.value(0.5), logarithmic.value(0.5)), (-24.0, (20.0f64 * 20_000.0).sqrt().round()));
        assert!((logarithmic.share(200.0) - 1.0 / 3.0).abs() < 1e-12);
        assert_eq!(Taper { step: Some(0.1), ends: [0.0, 1.0], ..linear }.value(0.31), 0.3);
        assert_eq!(Taper { ends: [1.0, 1.0], ..linear }.share(1.0), 0.0);
    }
}
