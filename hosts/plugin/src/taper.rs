//! What a host parameter's travel, from 0 to 1, stands for. Automation is stored as travel, so these curves never change.

use node::{Face, ParamSpec, ParamType, Value};
use patch::graph::GraphNode;

#[derive(Clone, Debug, PartialEq)]
pub struct Taper {
    ends: [f64; 2],
    curve: Curve,
    step: Option<f64>,
    unit: &'static str,
    /// Of the steps, if they have any.
    names: Vec<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Curve {
    Even,
    Logarithmic,
    /// Fine near its start, and yet it reaches 0.
    Square,
}

impl Taper {
    pub fn even(ends: [f64; 2], unit: &'static str) -> Self {
        Self { ends, curve: Curve::Even, step: None, unit, names: Vec::new() }
    }

    fn named(first: f64, names: Vec<&'static str>) -> Self {
        Self { step: Some(1.0), names: names.clone(), ..Self::even([first, first + names.len() as f64 - 1.0], "") }
    }

    pub fn switch() -> Self {
        Self::named(0.0, vec!["off", "on"])
    }

    pub fn position() -> [(&'static str, Self); 3] {
        let distance = Self { curve: Curve::Square, ..Self::even([0.0, 100.0], "m") };
        [
            ("azimuth", Self::even([-180.0, 180.0], "°")),
            ("elevation", Self::even([-90.0, 90.0], "°")),
            ("distance", distance),
        ]
    }

    /// That of its slider, or else of its range.
    pub fn of(node: &GraphNode, spec: &ParamSpec) -> Option<Self> {
        if node.kind.as_ref()?.face == Face::Slider {
            let [min, max, step] = ["min", "max", "step"].map(|name| node.value(name).map_or(0.0, Value::number));
            return Some(Self { step: (step > 0.0).then_some(step), ..Self::even([min, max], "") });
        }
        match spec.param_type {
            ParamType::Bool => Some(Self::switch()),
            ParamType::Choice(choices) => Some(Self::named(1.0, choices.iter().map(|choice| choice.0).collect())),
            _ => {
                let (least, most) = spec.slider.or(spec.range).filter(|(least, most)| (most - least).is_finite())?;
                let curve = if least > 0.0 && most / least >= 100.0 { Curve::Logarithmic } else { Curve::Even };
                let step = spec.param_type.holds(&ParamType::Whole).then_some(1.0);
                Some(Self { curve, step, ..Self::even([least, most], spec.unit) })
            }
        }
    }

    pub fn value(&self, share: f64) -> f64 {
        let [from, to] = self.ends;
        let value = match self.curve {
            Curve::Even => from + share * (to - from),
            Curve::Logarithmic => from * (to / from).powf(share),
            Curve::Square => from + share * share * (to - from),
        };
        self.step.map_or(value, |step| (value / step).round() * step)
    }

    pub fn share(&self, value: f64) -> f64 {
        let [from, to] = self.ends;
        let share = match self.curve {
            Curve::Even => (value - from) / (to - from),
            Curve::Logarithmic => (value / from).ln() / (to / from).ln(),
            Curve::Square => ((value - from) / (to - from)).sqrt(),
        };
        if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }
    }

    pub fn text(&self, share: f64) -> String {
        let value = self.value(share);
        if let Some(name) = self.names.get((value - self.ends[0]) as usize) {
            return (*name).into();
        }
        let size = if self.curve == Curve::Even { (self.ends[1] - self.ends[0]).abs() } else { 10.0 * value };
        let scale = 10f64.powf((4.0 - size.log10().ceil()).clamp(0.0, 6.0));
        let gap = if ["", "°"].contains(&self.unit) { "" } else { " " };
        format!("{}{gap}{}", (value * scale).round() / scale + 0.0, self.unit)
    }

    /// The share for what the user has typed, with or without the unit.
    pub fn read(&self, text: &str) -> Option<f64> {
        let text = text.trim();
        let named = self.names.iter().position(|name| name.eq_ignore_ascii_case(text));
        let number = || text.strip_suffix(self.unit).unwrap_or(text).trim().parse().ok();
        let value = named.map(|index| self.ends[0] + index as f64).or_else(number);
        value.filter(|value| value.is_finite()).map(|value| self.share(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn travel_is_shown_with_its_unit_and_what_is_shown_can_be_typed() {
        let frequency = Taper { curve: Curve::Logarithmic, ..Taper::even([20.0, 20_000.0], "Hz") };
        let [(_, azimuth), _, (_, distance)] = Taper::position();
        let choice = Taper::named(1.0, vec!["Nearest", "Linear", "Smooth"]);
        for (taper, share, text) in
            [(frequency, 1.0 / 3.0, "200 Hz"), (azimuth, 0.75, "90°"), (distance, 0.2, "4 m"), (choice, 0.5, "Linear")]
        {
            assert_eq!(taper.text(share), text);
            assert!((taper.read(text).unwrap() - share).abs() < 1e-12);
            assert_eq!([taper.read("NaN"), taper.read("loud")], [None; 2]);
        }
    }
}
