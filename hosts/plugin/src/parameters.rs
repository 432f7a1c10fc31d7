//! Gives each control of the panel its host parameters, and keeps their values and the session's the same.

use crate::bank::{Bank, Description, SLOTS};
use crate::taper::Taper;
use dsp::geometry::{aed, direction};
use node::{Signal, Value, WireType};
use patch::Shown;
use patch::graph::Graph;
use serde::{Deserialize, Serialize};
use session::{Automated, Automation, LiveValue, Session};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A control that has not moved for this long has been let go.
const GESTURE: Duration = Duration::from_millis(400);

/// A control keeps its slot even while it is off the panel, until there is no other left.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    slot: usize,
    node: String,
    inlet: String,
    /// Of a position: `azimuth`, `elevation` or `distance`.
    part: String,
    /// These two stand in for the patch's while it cannot be loaded.
    name: String,
    share: f64,
}

pub struct Parameters {
    bank: Arc<Bank>,
    assignments: Vec<Assignment>,
    controls: Vec<Tie>,
    /// By slot.
    moved: [Option<Instant>; SLOTS],
}

/// A control of the panel.
struct Tie {
    node: String,
    inlet: String,
    knob: Arc<Knob>,
    /// The session's value when that was last looked at. A bang has none.
    seen: Option<Signal>,
}

/// Its side on the audio thread.
struct Knob {
    bank: Arc<Bank>,
    /// One, or three for a position.
    slots: Vec<(usize, Taper)>,
    is_pressed: AtomicBool,
}

impl Knob {
    fn write(&self, signal: &mut Signal) {
        let mut values = self.slots.iter().map(|(slot, taper)| taper.value(self.bank.slots[*slot].share()));
        let [first, second, third] = [(); 3].map(|()| values.next().unwrap_or(0.0));
        match signal {
            Signal::Number(number) => *number = first,
            Signal::Positions(positions) => positions[0] = third * direction(first, second),
            Signal::Bang(bang) => *bang = !self.is_pressed.swap(first > 0.0, Relaxed) && first > 0.0,
            _ => {}
        }
    }
}

impl Automation for Knob {
    fn take(&self, signal: &mut Signal) -> bool {
        let is_due = self.slots.iter().fold(false, |any, (slot, _)| self.bank.slots[*slot].take_due() | any);
        // For a moment after an edit, its inlet may be of another type.
        let fits = match signal {
            Signal::Number(_) | Signal::Bang(_) => self.slots.len() == 1,
            Signal::Positions(_) => self.slots.len() == 3,
            _ => false,
        };
        (is_due && fits).then(|| self.write(signal)).is_some()
    }
}

/// A control that the host can have, with a taper and a value for each of its parts.
struct Wanted<'a> {
    node: &'a str,
    inlet: &'a str,
    label: String,
    parts: Vec<(&'static str, Taper, f64)>,
}

impl Wanted<'_> {
    fn has(&self, old: &Assignment) -> bool {
        old.node == self.node && old.inlet == self.inlet && self.parts.iter().any(|part| part.0 == old.part)
    }
}

impl Parameters {
    /// `assignments` are those of a project.
    pub fn new(bank: Arc<Bank>, mut assignments: Vec<Assignment>) -> Self {
        let mut descriptions = Vec::from_iter((0..SLOTS).map(Description::unused));
        let mut is_free = [true; SLOTS];
        assignments.retain(|one| is_free.get_mut(one.slot).is_some_and(std::mem::take));
        bank.slots.iter().for_each(|slot| slot.start_at(0.0));
        for Assignment { slot, name, share, .. } in &assignments {
            bank.slots[*slot].start_at(if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) });
            descriptions[*slot].name.clone_from(name);
        }
        bank.describe(descriptions);
        Self { bank, assignments, controls: Vec::new(), moved: [None; SLOTS] }
    }

    pub fn assignments(&self) -> Vec<Assignment> {
        let now = |one: &Assignment| Assignment { share: self.bank.slots[one.slot].share(), ..one.clone() };
        self.assignments.iter().map(now).collect()
    }

    /// For a patch that has just loaded. Says whether the host's parameters have changed, and which controls have none.
    pub fn assign(&mut self, graph: &Graph, session: &mut Session, is_an_edit: bool) -> (bool, Vec<String>) {
        let all = wanted(graph, session);
        let before = std::mem::take(&mut self.controls);
        if is_an_edit {
            self.follow_renaming(&before, &all, graph);
        }
        let (mut descriptions, mut left_out) = (Vec::from_iter((0..SLOTS).map(Description::unused)), Vec::new());
        for control in &all {
            let Some(slots) = self.slots_for(control, &all) else {
                left_out.push(format!("`{}.{}`", control.node, control.inlet));
                continue;
            };
            for (&slot, (part, taper, value)) in slots.iter().zip(&control.parts) {
                let name = format!("{} {part}", control.label).trim().to_owned();
                self.assignments.iter_mut().filter(|one| one.slot == slot).for_each(|one| one.name.clone_from(&name));
                descriptions[slot] = Description { name, taper: taper.clone(), default: taper.share(*value) };
            }
            let slots = slots.into_iter().zip(control.parts.iter().map(|part| part.1.clone())).collect();
            let knob = Arc::new(Knob { bank: self.bank.clone(), slots, is_pressed: false.into() });
            self.controls.push(Tie { node: control.node.into(), inlet: control.inlet.into(), knob, seen: None });
        }
        let automated = |Tie { node, inlet, knob, .. }: &Tie| Automated {
            node: node.clone(),
            inlet: inlet.clone(),
            automation: knob.clone(),
        };
        session.automate(self.controls.iter().map(automated).collect());
        // A knob that is dragged in the inspector changes the patch, and must not make the host read them all again.
        for (slot, new) in (0..).zip(&mut descriptions) {
            let old = self.bank.description(slot).filter(|old| old.name == new.name && old.taper == new.taper);
            *new = old.unwrap_or_else(|| new.clone());
        }
        (self.bank.describe(descriptions), left_out)
    }

    /// A node has been renamed if this edit has taken it away, and brought a control with the same parameter.
    fn follow_renaming(&mut self, before: &[Tie], all: &[Wanted], graph: &Graph) {
        for gone in before.iter().filter(|old| graph.reach(&old.node).is_none()) {
            let is_new = |control: &&Wanted| !self.assignments.iter().any(|old| control.has(old));
            if let Some(heir) = all.iter().filter(is_new).find(|control| control.inlet == gone.inlet) {
                let own = self.assignments.iter_mut().filter(|one| one.node == gone.node && one.inlet == gone.inlet);
                own.for_each(|one| one.node = heir.node.into());
            }
        }
    }

    fn slots_for(&mut self, control: &Wanted, all: &[Wanted]) -> Option<Vec<usize>> {
        let own = |part: &str| self.assignments.iter().find(|old| control.has(old) && old.part == part);
        let own: Option<Vec<_>> = control.parts.iter().map(|part| Some(own(part.0)?.slot)).collect();
        if own.is_some() {
            return own;
        }
        let unused = (0..SLOTS).filter(|&slot| self.assignments.iter().all(|one| one.slot != slot));
        let left = self.assignments.iter().filter(|old| !all.iter().any(|control| control.has(old)));
        let slots = Vec::from_iter(unused.chain(left.map(|old| old.slot)).take(control.parts.len()));
        if slots.len() < control.parts.len() {
            return None;
        }
        self.assignments.retain(|old| !slots.contains(&old.slot) && !control.has(old));
        for (&slot, (part, taper, value)) in slots.iter().zip(&control.parts) {
            let (node, inlet, share) = (control.node.into(), control.inlet.into(), taper.share(*value));
            self.bank.slots[slot].start_at(share);
            self.assignments.push(Assignment { slot, node, inlet, part: (*part).into(), name: String::new(), share });
        }
        Some(slots)
    }

    /// Each side learns what the other has set. Says whether there are edits for the host.
    pub fn keep_up(&mut self, session: &mut Session) -> bool {
        let mut has_edits = false;
        for Tie { node, inlet, knob, seen } in &mut self.controls {
            let Some(mut now) = session.present_value(node, inlet) else { continue };
            let slots = || knob.slots.iter().map(|(slot, _)| &self.bank.slots[*slot]);
            if slots().fold(false, |any, slot| slot.take_unnoted() | any) {
                knob.write(&mut now);
                let value =
                    if let Signal::Positions(at) = &now { Value::Position(at[0]) } else { Value::Number(now.number()) };
                _ = session.note(&LiveValue { node: node.clone(), inlet: inlet.clone(), item: None, value });
                // What came during a load may have gone to the node that was replaced.
                slots().filter(|_| seen.is_none()).for_each(|slot| slot.make_due());
            } else if seen.as_ref() != Some(&now) {
                for ((slot, taper), value) in knob.slots.iter().zip(parts_of(&now)) {
                    if self.bank.slots[*slot].edit(taper.share(value)) {
                        (self.moved[*slot], has_edits) = (Some(Instant::now()), true);
                    }
                }
            }
            *seen = Some(now);
        }
        for (slot, moved) in self.bank.slots.iter().zip(&mut self.moved) {
            has_edits |= moved.take_if(|moved| moved.elapsed() > GESTURE).map(|_| slot.let_go()).is_some();
        }
        has_edits
    }
}

fn parts_of(signal: &Signal) -> Vec<f64> {
    match signal {
        Signal::Number(number) => vec![*number],
        Signal::Positions(positions) if positions.len() == 1 => aed(positions[0]).into(),
        _ => Vec::new(),
    }
}

/// The panel's controls that take one number, one position or a bang.
fn wanted<'a>(graph: &'a Graph, session: &Session) -> Vec<Wanted<'a>> {
    let mut all = Vec::<Wanted>::new();
    for item in &graph.panel {
        let Shown::Control { node, param } = &item.shows else { continue };
        let values = session.present_value(node, param).map_or(Vec::new(), |value| parts_of(&value));
        let taper = || graph.parameter(node, param).and_then(|(owner, spec)| Taper::of(graph.reach(&owner)?, spec));
        let parts = match values[..] {
            _ if session.inlet_type(node, param) == Ok(WireType::Bang) => vec![("", Taper::switch(), 0.0)],
            [number] => Vec::from_iter(taper().map(|taper| ("", taper, number))),
            _ => Taper::position().into_iter().zip(values).map(|((part, taper), value)| (part, taper, value)).collect(),
        };
        if !parts.is_empty() && !all.iter().any(|other| other.node == node && other.inlet == param) {
            let label = item.label.clone().unwrap_or_else(|| format!("{node}.{param}"));
            all.push(Wanted { node, inlet: param, label, parts });
        }
    }
    all
}
