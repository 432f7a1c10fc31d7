//! A patch and its live values as plain data. DAWs' projects hold these, so their fields are never taken away.

use devices::local;
use node::{Value, Vec3};
use patch::Patch;
use serde::{Deserialize, Serialize};
use session::{LiveValue, PatchFile, builtin};
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct StoredPatch {
    /// The name of a built-in patch, or the whole path of a file or a pack.
    pub origin: String,
    pub text: String,
    /// What its panel has laid over it, as in `--set`.
    pub settings: Vec<String>,
    /// The paths and the unsaved texts of its subpatches.
    pub drafts: Vec<(String, String)>,
}

impl StoredPatch {
    pub fn of(patch: &Patch) -> Self {
        let name = &patch.source.name;
        let origin = match std::path::absolute(name) {
            Ok(path) if path.is_file() || !builtin::names().contains(name) => path.display().to_string(),
            _ => name.clone(),
        };
        let fields = patch.args.iter().chain(patch.nodes.iter().flat_map(|node| &node.params));
        let laid_over = fields.map(|field| &field.value.place.source).filter(|from| !Arc::ptr_eq(from, &patch.source));
        let drafts = patch.drafts.iter().map(|(path, text)| (path.display().to_string(), text.clone()));
        let settings = laid_over.map(|setting| setting.text.clone()).collect();
        Self { origin, text: patch.source.text.clone(), settings, drafts: drafts.collect() }
    }

    /// It need not be on this machine.
    pub fn file(&self) -> PatchFile {
        let path = local(&self.origin);
        PatchFile::find(&path, &[]).unwrap_or_else(|_| PatchFile::at(&path, &[]))
    }

    pub fn parse(&self, file: &PatchFile) -> Patch {
        let mut patch = file.parse(self.text.clone());
        self.settings.iter().for_each(|setting| patch.set("the panel", setting));
        patch.drafts = self.drafts.iter().map(|(path, text)| (local(path), text.clone())).collect();
        patch
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredValue {
    node: String,
    inlet: String,
    item: Option<usize>,
    value: Items,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Items {
    Nothing,
    Number(f64),
    Text(String),
    Xyz([f64; 3]),
    List(Vec<Items>),
}

impl From<&LiveValue> for StoredValue {
    fn from(LiveValue { node, inlet, item, value }: &LiveValue) -> Self {
        Self { node: node.clone(), inlet: inlet.clone(), item: *item, value: Items::of(value) }
    }
}

impl From<&StoredValue> for LiveValue {
    fn from(StoredValue { node, inlet, item, value }: &StoredValue) -> Self {
        Self { node: node.clone(), inlet: inlet.clone(), item: *item, value: value.value() }
    }
}

impl Items {
    fn of(value: &Value) -> Self {
        match value {
            Value::Number(number) => Self::Number(*number),
            Value::Text(text) => Self::Text(text.clone()),
            Value::Position(position) => Self::Xyz(position.to_array()),
            Value::List(items) => Self::List(items.iter().map(Self::of).collect()),
            Value::First(inner) | Value::Second(inner) => Self::of(inner),
            // No wire carries these.
            Value::None | Value::File(_) | Value::NewFile(_) | Value::Map(_) => Self::Nothing,
        }
    }

    fn value(&self) -> Value {
        match self {
            Self::Nothing => Value::None,
            Self::Number(number) => Value::Number(*number),
            Self::Text(text) => Value::Text(text.clone()),
            Self::Xyz(position) => Value::Position(Vec3::from_array(*position)),
            Self::List(items) => Value::List(items.iter().map(Self::value).collect()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_a_panel_lays_over_a_patch_is_stored_with_its_text() {
        let text = r#"Patch(args: {"order": 1}, nodes: {"a": Gain(db: -6), "b": Sub(file: "b.ron")}, wires: [])"#;
        let mut patch = PatchFile::at(&local("missing.ron"), &[]).parse(text.into());
        let settings = ["order=3", "a.db=-12", "b.inner.taps=64"];
        settings.iter().for_each(|setting| patch.set("the panel", setting));
        let stored = StoredPatch::of(&patch);
        assert_eq!((&*stored.text, &stored.settings), (text, &Vec::from(settings.map(String::from))));
        assert!(local(&stored.origin).has_root() && stored.origin.ends_with("missing.ron"));
        assert_eq!(StoredPatch::of(&stored.parse(&stored.file())), stored);
    }
}
