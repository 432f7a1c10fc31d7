//! What went wrong with a file.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// Shown as `file: cause` or `file:line: cause`.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    pub path: PathBuf,
    /// Counted from 1.
    pub line: Option<usize>,
    pub cause: String,
}

impl Error {
    pub fn new(path: &Path, cause: impl Display) -> Self {
        Self { path: path.to_owned(), line: None, cause: cause.to_string() }
    }

    pub fn at_line(path: &Path, line: usize, cause: impl Display) -> Self {
        Self { line: Some(line), ..Self::new(path, cause) }
    }

    /// A failure of the operating system, with the common ones put in plain words.
    pub fn io(path: &Path, error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::NotFound => Self::new(path, "no such file or folder"),
            ErrorKind::PermissionDenied => Self::new(path, "permission denied"),
            ErrorKind::UnexpectedEof => Self::new(path, "the file is cut short"),
            _ => Self::new(path, error),
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.path.display())?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl std::error::Error for Error {}

/// Runs a decoder from another crate. Such crates can panic on a damaged file, which is then just one more error.
pub(crate) fn guard<T>(decode: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode)).unwrap_or_else(|_| Err("the file is damaged".into()))
}

impl From<Error> for platform::Failure {
    fn from(error: Error) -> Self {
        Self::new(platform::ErrorKind::File, error)
    }
}
