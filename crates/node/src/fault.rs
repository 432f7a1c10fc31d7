//! Why a node cannot be built as it is written.

use platform::ErrorKind;
use std::fmt::Display;

/// The engine finds the place in the patch from the parameter or inlet that the fault is about.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    pub kind: ErrorKind,
    pub about: String,
    pub cause: String,
    pub fix: Option<String>,
    pub offset: Option<usize>,
}

impl Fault {
    /// `about` is the name of a parameter or an inlet, or is empty for the node as a whole.
    pub fn new(about: &str, cause: impl Display) -> Self {
        Self { kind: ErrorKind::Patch, about: about.to_owned(), cause: cause.to_string(), fix: None, offset: None }
    }

    /// The fault is at this byte of the parameter's text.
    pub fn at(self, offset: usize) -> Self {
        Self { offset: Some(offset), ..self }
    }

    pub fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    pub fn fix(self, fix: impl Into<String>) -> Self {
        Self { fix: Some(fix.into()), ..self }
    }
}

/// Turns any error into a [`Fault`]: `load(&self.file).about("file")?`.
pub trait About<T> {
    fn about(self, parameter: &str) -> Result<T, Fault>;
}

impl<T, E: Display> About<T> for Result<T, E> {
    fn about(self, parameter: &str) -> Result<T, Fault> {
        self.map_err(|cause| Fault::new(parameter, cause))
    }
}
