//! Controls that act on whichever running nodes offer them.

use crate::edit::{Command, Jack};
use crate::window::app::App;
use crate::window::host::Order;
use crate::window::message::{Message, Stroke, Tab};
use crate::window::snapshot::NodeReading;
use engine::node::{Tone, Value};
use nodes::binaural::SetNames;
use nodes::control::KeyName;
use std::sync::Arc;

/// The names of a node's filter sets, and the index of the one that is heard.
pub fn sets_of(node: &NodeReading) -> Option<(Arc<SetNames>, usize)> {
    let names = node.built.exhibit::<SetNames>()?;
    let current = (node.number("select").unwrap_or(1.0) as usize).min(names.0.len()).saturating_sub(1);
    Some((names, current))
}

impl App {
    /// Says whether any node has the key.
    pub fn play_key(&self, key: &str, stroke: Stroke) -> bool {
        let has_it =
            |node: &&NodeReading| node.built.exhibit::<KeyName>().is_some_and(|own| own.0 == key.to_uppercase());
        let is_free = self.dialog.is_none() || stroke == Stroke::Release;
        let nodes: Vec<&NodeReading> = self.snapshot.nodes.values().filter(|_| is_free).filter(has_it).collect();
        let port = if stroke == Stroke::Release { "release" } else { "press" };
        for node in nodes.iter().filter(|_| stroke != Stroke::Repeat) {
            self.host.order(Order::Set(Jack { node: node.built.name.clone(), port: port.into() }, Value::None));
        }
        !nodes.is_empty()
    }

    pub fn zero(&mut self) {
        let trackers =
            self.snapshot.nodes.values().filter(|node| node.built.ports.inlets.iter().any(|port| port.name == "zero"));
        let trackers: Vec<String> = trackers.map(|node| node.built.name.clone()).collect();
        trackers.iter().for_each(|node| {
            self.host.order(Order::Set(Jack { node: node.clone(), port: "zero".into() }, Value::None))
        });
        let done = format!("This pose is now straight ahead for {}.", trackers.join(", "));
        self.notice =
            (Tone::Fine, if trackers.is_empty() { "This patch has no tracker to zero.".into() } else { done });
    }

    pub fn step_set(&mut self, by: isize) -> Option<()> {
        let with_choice = |node: &NodeReading| {
            Some((self.name_here(&node.built.name)?.to_owned(), sets_of(node).filter(|(names, _)| names.0.len() > 1)?))
        };
        let found = self.readings().find_map(with_choice);
        let Some((node, (names, heard))) = found else {
            self.notice = (Tone::Fine, "There is only one filter set. Give `set` a list or a folder.".into());
            return None;
        };
        // What is written is ahead of what is heard, when the key repeats.
        let written = self.document.node(&node).and_then(|node| Some(node.value("select")?.number()));
        let current = written.map_or(heard, |select| (select as usize).clamp(1, names.0.len()) - 1);
        let next = (current as isize + by).rem_euclid(names.0.len() as isize) as usize;
        let notice = format!("{node}: {} ({} of {})", names.0[next], next + 1, names.0.len());
        _ = self.update(self.choosing_set(&node, next));
        self.notice = (Tone::Fine, notice);
        Some(())
    }

    /// The choice is written in the patch, unless the node is inside a subpatch.
    pub fn choosing_set(&self, node: &str, index: usize) -> Message {
        match self.document.node(node) {
            Some(_) => {
                let value = Some((index + 1).to_string());
                Message::Edit(vec![Command::Set { node: node.into(), param: "select".into(), value }])
            }
            None => Message::Send(Jack { node: node.into(), port: "select".into() }, Value::Number(index as f64 + 1.0)),
        }
    }

    pub fn fetch_what_is_shown(&mut self) {
        let tap = self.tapped.as_ref().map(|shown| self.real_outlet(shown)).filter(|_| self.shown_tab() == Tab::Wire);
        let wanted = (tap, self.tab.is_none_or(|tab| tab == Tab::Picture));
        if self.fetched != wanted {
            self.host.order(Order::Tap(wanted.0.clone()));
            self.host.order(Order::Pictures(wanted.1));
            self.fetched = wanted;
        }
    }

    /// A yes in the window holds for one patch.
    pub fn allow_send(&mut self, allowed: bool) {
        if std::mem::replace(&mut self.may_send, allowed) != allowed {
            self.host.order(Order::AllowSend(allowed));
        }
    }
}
