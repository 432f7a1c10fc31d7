//! `--preset`: the preset that a patch starts with.

use patch::graph::Graph;
use patch::{Patch, Preset, PresetValue, Registry};
use platform::{Failure, Outcome};

/// Nothing, if the patch has a mistake that may have hidden it.
pub fn find<'a>(patch: &'a Patch, name: &str) -> Outcome<Option<&'a Preset>> {
    match patch.presets.iter().find(|preset| preset.name == name) {
        None if patch.diagnostics.is_empty() => {
            let cause = engine::no_such_preset(name, patch.presets.iter().map(|preset| &*preset.name));
            Err(Failure::input(format!("{}: {cause}", patch.source.name)))
        }
        found => Ok(found),
    }
}

/// For a render: as if each value were written in its node, so that tails and lengths follow. `--set` comes first.
pub fn lay_over(patch: &mut Patch, name: &str, registry: &Registry) -> Outcome {
    let values = find(patch, name)?.map_or(Vec::new(), |preset| preset.values.clone());
    let (graph, folder, origin) = (Graph::new(patch, registry), patch.source.folder.clone(), patch.source.name.clone());
    let full_names = graph.flattened().aliases.full_names;
    for PresetValue { node, param, value, target } in values {
        let node = full_names.get(&node).unwrap_or(&node);
        let full = format!("{node}.{param}");
        let (first, rest) = full.split_once('.').unwrap_or_default();
        let text = patch.nodes.iter().find(|node| node.name == first);
        let is_set = text.is_some_and(|text| text.field(rest).is_some_and(|field| text.is_laid_over(field)));
        // Loading tells what is wrong with any other, where it is written.
        let is_right =
            graph.parameter(node, &param).is_some_and(|(_, spec)| patch::graph::check_one(spec, &value).is_ok());
        if is_right && !is_set {
            patch.set_from((&origin, target.line_and_column().0), &folder, &format!("{full}={}", value.place.text()));
        }
    }
    Ok(())
}
