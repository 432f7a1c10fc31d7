//! Controls that act on whichever running nodes offer them.

use crate::app::App;
use crate::host::Head;
use crate::message::{Message, Stroke, Tab};
use crate::panes::Pane;
use crate::phone::Display;
use document::{Command, Document, Jack};
use node::{Prop, Same, Tone, Value};
use session::{LiveValue, NodeReading};

/// The names of a node's filter sets, and the index of the one that is heard.
pub fn sets_of(node: &NodeReading) -> Option<(&[String], usize)> {
    let names =
        node.outline.props.iter().find_map(|prop| if let Prop::Sets(names) = prop { Some(names) } else { None })?;
    Some((names, (node.number("select").unwrap_or(1.0) as usize).min(names.len()).saturating_sub(1)))
}

/// The heads of a node that can be plotted.
pub fn heads_of(node: &NodeReading) -> Option<&[Same<dsp::hrir::Head>]> {
    node.outline.props.iter().find_map(|prop| if let Prop::Heads(heads) = prop { Some(&heads[..]) } else { None })
}

impl App {
    /// Until the patch itself changes that value.
    pub fn set(&self, node: &str, inlet: &str, value: Value) {
        self.host.send(session::Command::Set(LiveValue { node: node.into(), inlet: inlet.into(), item: None, value }));
    }

    /// Says whether any node has the key.
    pub fn play_key(&self, key: &str, stroke: Stroke) -> bool {
        let has_it = |node: &&NodeReading| node.outline.props.contains(&Prop::Key(key.to_uppercase()));
        let is_free = self.dialog.is_none() || stroke == Stroke::Release;
        let nodes: Vec<&NodeReading> = self.snapshot.nodes.values().filter(|_| is_free).filter(has_it).collect();
        let port = if stroke == Stroke::Release { "release" } else { "press" };
        for node in nodes.iter().filter(|_| stroke != Stroke::Repeat) {
            self.set(&node.outline.name, port, Value::None);
        }
        !nodes.is_empty()
    }

    pub fn zero(&mut self) {
        if let Some(browser) = self.host.browser().filter(|_| self.page.head == Head::Phone) {
            browser.choose_head(Head::Phone);
            return self.notice = (Tone::Fine, "This pose of the phone is now straight ahead.".into());
        }
        let can_zero = |node: &&NodeReading| node.outline.ports.inlets.iter().any(|port| port.name == "zero");
        let trackers = self.snapshot.nodes.values().filter(can_zero);
        let trackers: Vec<String> = trackers.map(|node| node.outline.name.clone()).collect();
        trackers.iter().for_each(|node| self.set(node, "zero", Value::None));
        let done = format!("This pose is now straight ahead for {}.", trackers.join(", "));
        self.notice =
            (Tone::Fine, if trackers.is_empty() { "This patch has no tracker to zero.".into() } else { done });
    }

    pub fn step_set(&mut self, by: isize) -> Option<()> {
        let with_choice = |node: &NodeReading| {
            let (names, heard) = sets_of(node).filter(|(names, _)| names.len() > 1)?;
            Some((self.name_here(&node.outline.name)?.to_owned(), (names.to_vec(), heard)))
        };
        let found = self.readings().find_map(with_choice);
        let Some((node, (names, heard))) = found else {
            self.notice = (Tone::Fine, "There is only one filter set. Give `set` a list or a folder.".into());
            return None;
        };
        // What is written is ahead of what is heard, when the key repeats.
        let written = self.document.node(&node).and_then(|node| Some(node.value("select")?.number()));
        let written = written.filter(|_| !self.panel.is_alone);
        let current = written.map_or(heard, |select| (select as usize).clamp(1, names.len()) - 1);
        let next = (current as isize + by).rem_euclid(names.len() as isize) as usize;
        let notice = format!("{node}: {} ({} of {})", names[next], next + 1, names.len());
        _ = self.update(self.choosing_set(&node, next));
        self.notice = (Tone::Fine, notice);
        Some(())
    }

    /// The choice is written in the patch, unless the node is inside a subpatch or there is only a panel.
    pub fn choosing_set(&self, node: &str, index: usize) -> Message {
        match self.document.node(node).filter(|_| !self.panel.is_alone) {
            Some(_) => Message::Edit(vec![Command::set(node, "select", index + 1)]),
            None => Message::Send(Jack { node: node.into(), port: "select".into() }, Value::Number(index as f64 + 1.0)),
        }
    }

    pub fn fetch_what_is_shown(&mut self) {
        let shows_timeline = self.shows_timeline() && !self.panel.is_alone;
        if self.panes.shows(Pane::Timeline) != shows_timeline {
            self.panes.show(Pane::Timeline, shows_timeline);
            self.host.send(session::Command::Timeline(shows_timeline));
        }
        let tap = self.tapped.as_ref().map(|shown| self.real_outlet(shown)).filter(|_| self.shown_tab() == Tab::Wire);
        let has_plots = self.panes.shows(Pane::Plots) && !self.panel.is_alone;
        let shows_camera = self.is_phone && self.shown_display() == Some(Display::Camera);
        let shows_picture = shows_camera || has_plots && self.tab.is_none_or(|tab| tab == Tab::Picture);
        let wanted = (tap.filter(|_| has_plots), shows_picture);
        if self.fetched != wanted {
            self.host.send(session::Command::Tap(wanted.0.clone().map(|jack| (jack.node, jack.port))));
            self.host.send(session::Command::Pictures(wanted.1));
            self.fetched = wanted;
        }
    }

    pub fn start_learning(&mut self, jack: Jack) {
        self.notice = (Tone::Fine, format!("Turn a MIDI knob for {}.{}, or press Esc.", jack.node, jack.port));
        self.learning = Some(jack);
        self.host.send(session::Command::Learn(true));
    }

    pub fn finish_learning(&mut self) -> Option<()> {
        let (knob, jack) = (self.snapshot.learnt.clone()?, self.learning.take()?);
        self.host.send(session::Command::Learn(false));
        match self.document.learning(&jack, &knob) {
            Ok(commands) if self.edit(&commands, Document::apply) => {
                self.notice = (Tone::Fine, format!("That knob now plays {}.{}.", jack.node, jack.port))
            }
            Ok(_) => {}
            Err(cause) => self.notice = (Tone::Warning, cause),
        }
        Some(())
    }

    /// A yes in the window holds for one patch.
    pub fn allow_send(&mut self, allowed: bool) {
        if std::mem::replace(&mut self.may_send, allowed) != allowed {
            self.host.send(session::Command::AllowSend(allowed));
        }
    }
}
