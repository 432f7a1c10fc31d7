//! Mistakes in a patch, and where they are.

use node::suggestion;
use platform::{ErrorKind, FilePath};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// A text that holds a patch or a part of one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// Where relative paths start.
    pub folder: FilePath,
    /// Nodes write only below this folder.
    pub writable_folder: FilePath,
}

impl Source {
    /// Its paths start from `folder`, and its nodes write below that.
    pub fn new(name: impl Into<String>, text: impl Into<String>, folder: FilePath) -> Self {
        Self { name: name.into(), text: text.into(), writable_folder: folder.clone(), folder }
    }
}

/// A stretch of a [`Source`].
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

impl Place {
    pub fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    /// Another stretch of the same source.
    pub fn with(&self, span: Range<usize>) -> Self {
        Self { source: self.source.clone(), span }
    }

    /// Both count from 1, and the column counts characters.
    pub fn line_and_column(&self) -> (usize, usize) {
        let before = &self.source.text[..self.span.start];
        (before.matches('\n').count() + 1, before[self.line_span().start..].chars().count() + 1)
    }

    /// The line on which this starts, without its line break.
    pub fn line_span(&self) -> Range<usize> {
        let (before, after) = self.source.text.split_at(self.span.start);
        before.rfind('\n').map_or(0, |at| at + 1)..before.len() + after.find('\n').unwrap_or(after.len())
    }

    pub fn error(&self, cause: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            kind: ErrorKind::Patch,
            place: self.clone(),
            cause: cause.into(),
            fix: None,
            node: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Error { "error" } else { "warning" })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub kind: ErrorKind,
    pub place: Place,
    pub cause: String,
    pub fix: Option<String>,
    /// The name of the node that has the fault, if one does.
    pub node: Option<String>,
}

impl Diagnostic {
    pub fn fix(self, fix: impl Into<String>) -> Self {
        Self { fix: Some(fix.into()), ..self }
    }

    pub fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub fn on_node(self, name: &str) -> Self {
        Self { node: Some(name.to_owned()), ..self }
    }

    /// Proposes the choice that is nearest to `typed`, or lists the choices if none is near.
    pub fn suggest<S: AsRef<str>>(self, typed: &str, choices: impl IntoIterator<Item = S>) -> Self {
        Self { fix: suggestion(typed, choices).or(self.fix), ..self }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        /// Characters shown on each side of the place, for patches that a program wrote on one line.
        const CONTEXT: usize = 100;
        let Place { source, span } = &self.place;
        let (line, column) = self.place.line_and_column();
        let skipped = (column - 1).saturating_sub(CONTEXT);
        let shown = source.text[self.place.line_span()].chars().skip(skipped).take(2 * CONTEXT);
        let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        let marked = source.text[span.clone()].chars().take_while(|&c| c != '\n').count().clamp(1, CONTEXT);

        writeln!(f, "{}:{line}:{column}: {}: {}", source.name, self.severity, self.cause)?;
        writeln!(f, "  | {}", shown.trim_end())?;
        write!(f, "  | {}{}", " ".repeat(column - 1 - skipped), "^".repeat(marked))?;
        self.fix.iter().try_for_each(|fix| write!(f, "\n  = {fix}"))
    }
}
