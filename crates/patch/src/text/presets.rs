//! The section `presets`: named sets of values for live parameters.

use super::{Field, Patch, Syntax};
use crate::limits::{MOST_PRESET_VALUES, MOST_PRESETS};
use crate::{Diagnostic, Place};

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub values: Vec<PresetValue>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PresetValue {
    /// Within a subpatch, as in `ears.level`.
    pub node: String,
    pub param: String,
    /// Where those two are written.
    pub target: Place,
    pub value: Syntax,
}

impl PresetValue {
    fn parse(Field { name, value }: Field) -> Result<Self, Diagnostic> {
        let Some((node, param)) = name.text().rsplit_once('.') else {
            let error = name.error(format!("`{}` names no parameter", name.text()));
            return Err(error.fix("write `\"node.parameter\": value`"));
        };
        Ok(Self { node: node.into(), param: param.into(), target: name, value })
    }
}

impl Patch {
    pub(super) fn read_presets(&mut self, section: &Syntax) {
        let mut count = 0;
        for (name, values) in self.titled_entries(section, "presets", MOST_PRESETS) {
            if name.name.trim().is_empty() {
                self.diagnostics.push(name.place.error("a preset needs a name"));
            }
            let fields = self.noting(values.as_fields()).unwrap_or_default();
            count += fields.len();
            if !self.has_room(values, count, "values in its presets", MOST_PRESET_VALUES) {
                return;
            }
            let values = fields.into_iter().filter_map(|field| self.noting(PresetValue::parse(field))).collect();
            self.presets.push(Preset { name: name.name, values });
        }
    }
}
