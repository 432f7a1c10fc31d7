//! Which kinds of node are offered for what is typed, and in which order.

use super::other_names::{other_names, with_implied};
use super::{Joint, Purpose};
use crate::app::App;
use crate::menu::Entry;
use crate::message::Message;
use crate::selection::Selection;
use document::Jack;
use node::host::Kind;
use node::{Format, Port, Shape, WireType};

/// How well a kind answers a query in lower case: 0 is best.
fn rank(kind: &Kind, query: &str) -> Option<usize> {
    let (name, others) = (kind.name.to_lowercase(), || other_names(kind.name));
    let bare = query.trim_end_matches('~');
    let about = || format!("{} {}", kind.family, kind.help).to_lowercase();
    let tests: [&dyn Fn() -> bool; 7] = [
        &|| name == query,
        &|| others().any(|other| other == bare),
        &|| name.starts_with(bare),
        &|| others().any(|other| other.starts_with(bare)),
        &|| name.contains(bare),
        &|| others().any(|other| other.contains(bare)),
        &|| query.split_whitespace().all(|word| about().contains(word)),
    ];
    tests.iter().position(|test| test())
}

/// What a wire that is yet to be made would carry.
#[derive(Clone, Copy)]
struct Carried {
    wire: WireType,
    is_ambisonic: bool,
}

impl Carried {
    /// The port that suits it best, and how well: 0 is best.
    fn best_port(self, ports: Vec<Port>, are_inlets: bool) -> Option<(usize, String)> {
        let fit = |port: &Port| match port.wire {
            WireType::Any => Some(3),
            wire if wire != self.wire => None,
            _ if are_inlets && port.ambisonic => self.is_ambisonic.then_some(0),
            _ => Some(if port.main { 1 } else { 2 }),
        };
        ports.into_iter().filter_map(|port| Some((fit(&port)?, port.name))).min_by_key(|(fit, _)| *fit)
    }
}

impl App {
    fn given_by(&self, outlet: &Jack) -> Option<Carried> {
        let port = self.document.node(&outlet.node)?.ports.outlets.iter().find(|port| port.name == outlet.port)?;
        let shape = self.outlet_reading(outlet).map(|(node, index)| &node.outline.outlet_shapes[index]);
        Some(Carried { wire: port.wire, is_ambisonic: matches!(shape, Some(Shape::Audio(Format::Ambisonic { .. }))) })
    }

    fn taken_by(&self, inlet: &Jack) -> Option<Carried> {
        let inlets = &self.document.node(&inlet.node)?.ports.inlets;
        // One that is yet to grow is like the last.
        let port = inlets.iter().find(|port| port.name == inlet.port).or(inlets.last())?;
        Some(Carried { wire: port.wire, is_ambisonic: port.ambisonic })
    }

    fn selected_outlet(&self) -> Option<Jack> {
        if let Selection::Wire(from, _) = &self.selection {
            return Some(from.clone());
        }
        let node = self.document.node(self.selection.only_node()?)?;
        let outlets = &node.ports.outlets;
        Some(Jack::new(&node.text.name, &outlets.iter().find(|port| port.main).or(outlets.first())?.name))
    }

    /// How well a kind fits, with its ports that would be wired. None if it does not.
    pub fn joining(&self, kind: &Kind, joint: &Joint) -> Option<(usize, [Option<String>; 2])> {
        let ports = kind.usual_ports();
        let inlet = |from: &Jack| self.given_by(from)?.best_port(ports.inlets.clone(), true);
        let outlet = |to: &Jack| self.taken_by(to)?.best_port(ports.outlets.clone(), false);
        Some(match joint {
            Joint::Loose => {
                (self.selected_outlet().and_then(|from| inlet(&from)).map_or(9, |(fit, _)| fit), [None, None])
            }
            Joint::From(from) => inlet(from).map(|(fit, inlet)| (fit, [Some(inlet), None]))?,
            Joint::To(to) => outlet(to).map(|(fit, outlet)| (fit, [None, Some(outlet)]))?,
            Joint::Between(from, to) => {
                let ((fit, inlet), (_, outlet)) = (inlet(from)?, outlet(to)?);
                (fit, [Some(inlet), Some(outlet)])
            }
        })
    }

    pub(super) fn kind_entries(&self, purpose: &Purpose, typed: &str) -> Vec<Entry> {
        let joint = if let Purpose::Add(_, joint) = purpose { joint } else { &Joint::Loose };
        let ranked = |query: &str| {
            let kinds = self.document.registry().kinds().iter();
            let query = query.to_lowercase();
            let mut found = Vec::from_iter(
                kinds.filter_map(|kind| Some(((rank(kind, &query)?, self.joining(kind, joint)?.0), &**kind))),
            );
            // Among names that only begin alike, what fits comes first.
            found.sort_by_key(|((rank, fit), _)| ((*rank).min(2), if *rank < 6 { *fit } else { 10 + fit }, *rank));
            found
        };
        let typed = typed.trim();
        let (word, values) = typed.split_at(typed.find([' ', '(']).unwrap_or(typed.len()));
        let (by_word, by_all) = (ranked(word), ranked(typed));
        // What follows a node's name is its values. What follows any other word may be more of a description.
        let has_values =
            !values.is_empty() && (by_all.is_empty() || by_word.first().is_some_and(|((rank, _), _)| *rank < 2));
        let entry = |(_, kind): (_, &Kind)| {
            let values = if has_values { values } else { "" };
            let arguments = with_implied(kind.name, word, values.trim());
            let text = match values.starts_with('(') {
                true => Ok(format!("{}{values}", kind.name)),
                false => self.document.typed_node(kind.name, &arguments),
            };
            let detail = match &text {
                Ok(_) if arguments.is_empty() => kind.summary(),
                Ok(words) | Err(words) => words,
            };
            let detail = detail.to_owned();
            let message = text.ok().map(|text| Message::Make(purpose.clone(), kind.name, text));
            Entry { aside: kind.family.into(), ..Entry::new(kind.name, message).detailed(detail) }
        };
        let mut entries = Vec::from_iter(if has_values { by_word } else { by_all }.into_iter().map(entry));
        // One that was named in full stays first, to say what is wrong with its values.
        let named = entries.first().is_some_and(|first| first.label.eq_ignore_ascii_case(word));
        entries.get_mut(usize::from(named)..).unwrap_or_default().sort_by_key(|entry| entry.message.is_none());
        entries
    }
}
