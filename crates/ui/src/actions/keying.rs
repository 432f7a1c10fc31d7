//! The keys whose meaning depends on what is open and on which pane was clicked last.

use super::{Arranging, ExportForm};
use crate::app::App;
use crate::menu::About;
use crate::message::{Clocking, Destination, Dialog, Message, Stroke};
use crate::panes::Pane;
use crate::picker::Purpose;
use crate::selection::Selection;
use crate::view::{EXPORT_KINDS, answers_now};
use document::{Command, Document};
use glam::Vec2;
use iced::Task;
use iced::widget::operation;
use node::Tone;

impl App {
    pub fn press_key(&mut self, name: &str, stroke: Stroke, shortcut: Option<Message>) -> Option<Task<Message>> {
        if stroke == Stroke::Release && name.starts_with("Arrow") && self.is_nudging {
            self.is_nudging = false;
            self.document.end_gesture();
        }
        let is_played = self.play_key(name, stroke);
        let shortcut = shortcut.filter(|shortcut| !is_played && (!self.panel.is_alone || shortcut.suits_a_panel()))?;
        // Held down, it would answer one question after another.
        if stroke == Stroke::Repeat && matches!(shortcut, Message::EnterKey) {
            return None;
        }
        // After a click that missed a field, what is typed for it must not edit the patch.
        if self.keys_at == Pane::Inspector && self.dialog.is_none() && !name.starts_with("Ctrl") && shortcut.edits() {
            self.notice = (Tone::Fine, "Click a field to type in it, or press Esc to give the canvas the keys.".into());
            return None;
        }
        Some(self.update(shortcut))
    }

    fn is_asking(&self) -> bool {
        self.dialog.is_some() || self.document.is_in_conflict()
    }

    fn panel_has_keys(&self) -> bool {
        self.panel.is_alone || self.keys_at == Pane::Panel && self.panes.shows(Pane::Panel)
    }

    pub fn press_arrow(&mut self, way: Vec2, with_shift: bool) -> Option<Task<Message>> {
        match &self.dialog {
            _ if self.menu.is_some() => self.menu.as_mut()?.list.move_mark(way.y as isize),
            Some(Dialog::Picker(_)) => return Some(self.move_in_picker(way.y as isize)),
            Some(Dialog::Export(form)) if way.y != 0.0 => {
                let now = EXPORT_KINDS.iter().position(|(_, kind)| *kind == form.kind);
                let (_, kind) = EXPORT_KINDS[next_round(now, way.y as isize, EXPORT_KINDS.len())?];
                self.dialog = Some(Dialog::Export(ExportForm { kind, may_replace: false, ..form.clone() }));
            }
            _ if self.is_asking() => self.move_among_answers(way.x as isize),
            _ if self.panel_has_keys() => self.steer_panel(way, with_shift)?,
            _ if self.keys_at == Pane::Canvas && !self.selection.nodes().is_empty() => {
                self.is_nudging = true;
                self.nudge(way * if with_shift { 10.0 } else { 1.0 });
            }
            _ if way.x != 0.0 => self.use_clock(Clocking::Skip(2.0 * f64::from(way.x))),
            _ => {}
        }
        None
    }

    fn move_among_answers(&mut self, by: isize) {
        let count = answers_now(self).len().max(1) as isize;
        self.answer_from_last = (self.answer_from_last as isize - by).rem_euclid(count) as usize;
    }

    pub fn press_enter(&mut self) -> Option<Task<Message>> {
        let message = match &self.dialog {
            _ if self.menu.is_some() => Message::Pick(None),
            Some(Dialog::Picker(_)) => Message::Pick(None),
            _ if self.is_asking() => answers_now(self).into_iter().nth_back(self.answer_from_last)?.1,
            _ if self.panel_has_keys() => self.pressing_on_panel()?,
            _ => Message::Ask(Purpose::Set(self.selection.only_node()?.clone())),
        };
        Some(self.update(message))
    }

    /// Whether Tab goes among fields depends on whether one has the keys, which `input` finds out.
    pub fn press_tab(&mut self, by: isize, is_in_field: bool) -> Option<Task<Message>> {
        match &self.dialog {
            Some(Dialog::Picker(_)) => return Some(self.move_in_picker(by)),
            _ if self.is_asking() => self.move_among_answers(by),
            _ if is_in_field || self.keys_at == Pane::Inspector => {
                return Some(if by < 0 { operation::focus_previous() } else { operation::focus_next() });
            }
            _ if self.panel_has_keys() => self.mark_next_on_panel(by),
            _ => {
                let (graph, boxes) = (self.document.graph(), self.document.boxes());
                let mut order = Vec::from_iter(0..boxes.len());
                order.sort_by_key(|&node| (boxes[node].at.x as i32, boxes[node].at.y as i32));
                let now = self.selection.nodes().last().and_then(|name| graph.find(name));
                let next = next_round(order.iter().position(|node| Some(*node) == now), by, order.len())?;
                self.reveal(vec![graph.nodes[order[next]].text.name.clone()]);
            }
        }
        None
    }

    pub fn press_delete(&mut self) -> Option<Task<Message>> {
        if self.panel_has_keys() {
            let marked = self.panel.marked.filter(|_| self.panel.is_arranging)?;
            self.edit(&[Command::Panel(Some(marked), None)], Document::apply);
            return None;
        }
        self.arrange(Arranging::Delete)
    }

    pub fn press_menu_key(&mut self) {
        let on_panel = self.panel.marked.filter(|_| self.panel_has_keys());
        self.open_menu(on_panel.map_or(About::Selection, About::PanelItem));
    }

    /// Each press undoes one thing, from the most passing to the most lasting.
    pub fn press_escape(&mut self) -> Option<Task<Message>> {
        if self.menu.take().is_some() || self.dialog.take().is_some() || self.draft.take().is_some() {
        } else if self.learning.take().is_some() {
            self.host.send(session::Command::Learn(false));
            self.notice.1.clear();
        } else if std::mem::replace(&mut self.keys_at, Pane::Canvas) == Pane::Inspector {
        } else if self.panes.shows(Pane::Help) {
            self.panes.show(Pane::Help, false);
        } else if self.selection.nodes().is_empty() && !self.trail.is_empty() {
            return self.leave(Destination::Back);
        } else {
            self.select(Selection::Nothing);
        }
        None
    }
}

/// The index so many on among `count`, going round. From nowhere, it is the first or the last.
pub fn next_round(now: Option<usize>, by: isize, count: usize) -> Option<usize> {
    let from = now.map_or(if by < 0 { 0 } else { -1 }, |now| now as isize);
    (from + by).checked_rem_euclid(count as isize).map(|next| next as usize)
}
