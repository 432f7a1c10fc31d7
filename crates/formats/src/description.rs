//! Named facts about a file, in reading order. They display as aligned text, and serialise as one object.

use crate::text::printable;
use serde_json::{Value, json};
use std::fmt;
use std::path::Path;

#[derive(Debug)]
pub struct Description(Vec<(&'static str, Value)>);

impl Description {
    pub fn of(file: &Path) -> Self {
        Self(vec![("file", json!(file.to_string_lossy()))])
    }

    /// Nothing is added for `None`, or under a name that is taken.
    pub fn add(&mut self, name: &'static str, value: impl serde::Serialize) {
        if !self.0.iter().any(|fact| fact.0 == name) {
            self.0.extend(serde_json::to_value(value).ok().filter(|value| !value.is_null()).map(|value| (name, value)));
        }
    }

    pub(crate) fn add_range(&mut self, name: &'static str, values: impl Iterator<Item = f64>) {
        let [min, max] = values.fold([f64::MAX, f64::MIN], |[min, max], value| [min.min(value), max.max(value)]);
        self.add(name, json!({"min": rounded(min), "max": rounded(max)}));
    }
}

/// To three decimals, and never -0.
pub(crate) fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0 + 0.0
}

impl serde::Serialize for Description {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let width = self.0.iter().map(|fact| fact.0.len()).max().unwrap_or(0);
        for (name, value) in &self.0 {
            for (index, line) in lines(value).iter().enumerate() {
                writeln!(f, "{:width$}  {line}", if index == 0 { name } else { "" })?;
            }
        }
        Ok(())
    }
}

fn lines(value: &Value) -> Vec<String> {
    match value {
        Value::String(text) => vec![printable(text)],
        Value::Array(items) if items.iter().all(Value::is_number) => {
            vec![items.iter().map(Value::to_string).collect::<Vec<_>>().join(" x ")]
        }
        Value::Array(items) => items.iter().flat_map(lines).collect(),
        Value::Object(range) => vec![format!("{} to {}", range["min"], range["max"])],
        other => vec![other.to_string()],
    }
}
