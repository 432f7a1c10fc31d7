//! Why something in the lab did not finish.

use std::fmt::{self, Display};
use std::io;
use std::path::PathBuf;

pub type Result<T = ()> = std::result::Result<T, Error>;

#[derive(Debug)]
pub enum Error {
    /// Something that the user gave is wrong.
    Input(String),
    Writing(PathBuf, io::Error),
    Other(String),
}

impl Error {
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    pub fn other(cause: impl Display) -> Self {
        Self::Other(cause.to_string())
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Input(cause) | Self::Other(cause) => f.write_str(cause),
            Self::Writing(path, cause) => write!(f, "cannot write {}: {cause}", path.display()),
        }
    }
}

impl From<formats::Error> for Error {
    fn from(error: formats::Error) -> Self {
        Self::input(error)
    }
}
