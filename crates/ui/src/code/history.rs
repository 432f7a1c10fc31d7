//! The code pane's own undo and redo.

use std::ops::Range;

const MOST_STEPS: usize = 1000;

/// The one stretch in which two texts differ.
#[derive(Debug, PartialEq)]
pub struct Difference {
    pub old: Range<usize>,
    pub new: Range<usize>,
}

impl Difference {
    pub fn between(old: &str, new: &str) -> Self {
        let alike = |(a, b): &(u8, u8)| a == b;
        let start = old.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(alike).count());
        let after = old[start..].bytes().rev().zip(new[start..].bytes().rev()).take_while(alike).count();
        let after = old.len() - old.ceil_char_boundary(old.len() - after);
        Self { old: start..old.len() - after, new: start..new.len() - after }
    }
}

/// Changes of one kind that follow each other are one step.
#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    Typing,
    Erasing,
    /// From the canvas, or the file.
    Outside,
}

/// What to put in a stretch of the text.
pub type Step = (Range<usize>, String);

#[derive(Default)]
pub struct History {
    undo: Vec<Step>,
    redo: Vec<Step>,
    /// With the text as it was before that.
    open: Option<(Run, String)>,
}

impl History {
    /// With no run, the change is a step by itself.
    pub fn note(&mut self, before: &str, after: &str, run: Option<Run>) {
        self.redo.clear();
        if run.is_none() || self.open.as_ref().map(|open| open.0) != run {
            self.end_run(before);
            match run {
                Some(run) => self.open = Some((run, before.into())),
                None => self.push(before, after),
            }
        }
    }

    pub fn end_run(&mut self, text: &str) {
        if let Some((_, before)) = self.open.take().filter(|(_, before)| before != text) {
            self.push(&before, text);
        }
    }

    fn push(&mut self, before: &str, after: &str) {
        let Difference { old, new } = Difference::between(before, after);
        self.undo.push((new, before[old].into()));
        self.undo.drain(..self.undo.len().saturating_sub(MOST_STEPS));
    }

    /// The step that undoes or redoes, which the caller must take.
    pub fn travel(&mut self, text: &str, is_back: bool) -> Option<Step> {
        self.end_run(text);
        let (from, to) = if is_back { (&mut self.undo, &mut self.redo) } else { (&mut self.redo, &mut self.undo) };
        let (span, with) = from.pop()?;
        to.push((span.start..span.start + with.len(), text[span.clone()].into()));
        Some((span, with))
    }
}
