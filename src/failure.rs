//! Why a command did not finish.

use crate::terminal::say;
use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// Something that the user gave is wrong.
    Input(String),
    /// The same, and it has been printed already.
    Reported,
    Other(String),
}

impl Failure {
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    /// A path that cannot be written is the user's to mend; a full disk is not.
    pub fn writing(path: &Path, cause: &std::io::Error) -> Self {
        use std::io::ErrorKind::*;
        let text = format!("cannot write {}: {cause}", path.display());
        match cause.kind() {
            NotFound | NotADirectory | IsADirectory | PermissionDenied | InvalidFilename | InvalidInput => {
                Self::Input(text)
            }
            _ => Self::Other(text),
        }
    }

    pub fn report(&self) -> ExitCode {
        if let Self::Input(cause) | Self::Other(cause) = self {
            say!("error: {cause}");
        }
        ExitCode::from(if matches!(self, Self::Other(_)) { 1 } else { 2 })
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Input(cause) | Self::Other(cause) => f.write_str(cause),
            Self::Reported => f.write_str("the patch has errors"),
        }
    }
}

impl From<formats::Error> for Failure {
    fn from(error: formats::Error) -> Self {
        Self::input(error)
    }
}

impl From<lab::Error> for Failure {
    fn from(error: lab::Error) -> Self {
        match error {
            lab::Error::Input(cause) => Self::Input(cause),
            lab::Error::Writing(path, cause) => Self::writing(&path, &cause),
            lab::Error::Other(cause) => Self::Other(cause),
        }
    }
}
