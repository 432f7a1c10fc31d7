//! Why something could not be done.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

pub type Outcome<T = ()> = Result<T, Failure>;

/// What went wrong, for a host that treats one kind of error differently from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A mistake in a patch's text, names, values or wires.
    Patch,
    /// A file is missing, damaged or of the wrong kind, or may not be written.
    File,
    /// Anything else that the user gave is wrong.
    Input,
    /// A patch is larger than it may be.
    Limit,
    /// This host has no such device, and never will.
    Unsupported,
    /// A device or a port is missing or has failed, and may come back.
    Device,
    /// A full disk, an interruption, or a bug.
    System,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Failure {
    pub kind: ErrorKind,
    pub cause: String,
}

impl Failure {
    pub fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, cause: cause.to_string() }
    }

    pub fn input(cause: impl Display) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub fn device(cause: impl Display) -> Self {
        Self::new(ErrorKind::Device, cause)
    }

    pub fn system(cause: impl Display) -> Self {
        Self::new(ErrorKind::System, cause)
    }

    /// `what` is such as "camera".
    pub fn unsupported(what: &str) -> Self {
        Self::new(ErrorKind::Unsupported, format_args!("this build of earpatch has no {what}"))
    }

    /// `what` is such as "a headset".
    #[doc(hidden)]
    pub fn needs_page(what: &str) -> Self {
        Self::new(ErrorKind::Unsupported, format_args!("{what} needs earpatch's page, in a browser"))
    }

    /// A path that cannot be written is the user's to mend; a full disk is not.
    pub fn writing(path: &Path, cause: &io::Error) -> Self {
        use io::ErrorKind::*;
        let kind = match cause.kind() {
            NotFound | NotADirectory | IsADirectory | PermissionDenied | InvalidFilename | InvalidInput => {
                ErrorKind::File
            }
            _ => ErrorKind::System,
        };
        Self::new(kind, format_args!("cannot write {}: {cause}", path.display()))
    }

    /// Whether the user can mend it by giving something else.
    pub fn is_in_input(&self) -> bool {
        matches!(self.kind, ErrorKind::Patch | ErrorKind::File | ErrorKind::Input | ErrorKind::Limit)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Failure {}
