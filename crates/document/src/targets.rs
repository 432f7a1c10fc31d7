//! Names such as `level.db` in cues, MIDI maps, panels and presets, which follow the nodes that they name.

use crate::splice::{Splices, field, named};
use crate::text::Text;
use crate::{Refusal, write};
use patch::{Form, Syntax};

/// Parameters that are lists of tuples, of which the second part is a target.
const LISTS: [&str; 2] = ["cues", "knobs"];

/// Where each entry of a list or a map names its target, if it has one.
struct Naming<'a> {
    container: &'a Syntax,
    targets: Vec<Option<&'a Syntax>>,
}

impl<'a> Naming<'a> {
    fn items(container: &'a Syntax, target: impl Fn(&'a Syntax) -> Option<&'a Syntax>) -> Self {
        Self { container, targets: container.items().iter().map(target).collect() }
    }

    fn keys(container: &'a Syntax) -> Self {
        Self { container, targets: named(container).into_iter().map(|(_, key, _)| Some(key)).collect() }
    }

    fn in_node(node: &'a Syntax) -> impl Iterator<Item = Self> {
        let second = |item: &'a Syntax| if let Form::Tuple(_, parts) = &item.form { parts.get(1) } else { None };
        LISTS.into_iter().filter_map(move |list| Some(Self::items(field(node, list)?, second)))
    }

    /// `lead` is the way from the patch that it is in to the one whose nodes change.
    fn follow(&self, splices: &mut Splices, lead: &str, fate: &impl Fn(&str) -> Option<Vec<String>>) {
        let fate_of = |target: &Option<&Syntax>| fate((*target)?.as_mention("").ok()?.name.strip_prefix(lead)?);
        let fates = Vec::from_iter(self.targets.iter().map(fate_of));
        for (index, (target, fate)) in self.targets.iter().zip(&fates).enumerate() {
            let Some((target, names)) = target.zip(fate.as_ref().filter(|names| !names.is_empty())) else { continue };
            let names = Vec::from_iter(names.iter().map(|name| write::quoted(&format!("{lead}{name}"))));
            splices.repeat_entry(self.container, index, &target.place, &names);
        }
        splices.remove_items(self.container, |index| fates.get(index).is_some_and(|fate| *fate == Some(Vec::new())));
    }
}

/// What a node sets by name.
pub(crate) fn set_by(node: &Syntax) -> Vec<String> {
    let targets = Naming::in_node(node).flat_map(|naming| naming.targets).flatten();
    targets.filter_map(|target| target.as_mention("").ok()).map(|target| target.name).collect()
}

impl Text<'_> {
    /// `fate` gives the names that take the place of one, if any do. An entry that is left with none is removed.
    pub(crate) fn retarget(self, fate: impl Fn(&str) -> Option<Vec<String>>) -> Result<Self, Refusal> {
        let levels = (0..=self.within.len()).map(|depth| self.at(&self.within[..depth]));
        let levels = levels.collect::<Result<Vec<_>, _>>()?;
        let lead = |depth: usize| String::from_iter(self.within[depth..].iter().map(|door| format!("{door}.")));
        let text = self.edit(|splices| {
            for (depth, level) in levels.iter().enumerate() {
                let in_nodes = level.entries("nodes").into_iter().flat_map(|(.., node)| Naming::in_node(node));
                let panel = level.section("panel").map(|panel| Naming::items(panel, |item| field(item, "of")));
                let presets = level.entries("presets").into_iter().map(|(.., values)| Naming::keys(values));
                in_nodes.chain(panel).chain(presets).for_each(|naming| naming.follow(splices, &lead(depth), &fate));
                let door = self.within.get(depth).and_then(|door| level.node(door).ok());
                if let Some(args) = door.and_then(|door| field(door, "args")) {
                    Naming::keys(args).follow(splices, &lead(depth + 1), &fate);
                }
            }
        })?;
        text.without_emptied_sections(&self)
    }
}
