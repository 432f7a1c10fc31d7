//! What a command writes: it replaces its target only once it is complete, and never one of the command's inputs.

use crate::failure::{Failure, Outcome};
use formats::Draft;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// Dropping this without [`keep`](Self::keep) leaves the target as it was.
pub struct OutputFile {
    draft: Draft,
    target: PathBuf,
}

impl OutputFile {
    pub fn create(target: &Path) -> Outcome<(Self, File)> {
        let (draft, file) = Draft::create(target).map_err(|cause| Failure::writing(target, &cause))?;
        Ok((Self { draft, target: target.to_owned() }, file))
    }

    /// For an error in writing it.
    pub fn failure(&self, cause: &io::Error) -> Failure {
        Failure::writing(&self.target, cause)
    }

    pub fn keep(self) -> Outcome {
        self.draft.keep().map_err(|cause| Failure::writing(&self.target, &cause))
    }
}

/// A slip of the shell's completion must not cost a file that is being read.
pub fn refuse_to_overwrite(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Outcome {
    let mut inputs = inputs.into_iter().flat_map(|input| input.as_ref().canonicalize());
    if output.canonicalize().is_ok_and(|output| inputs.any(|input| input == output)) {
        return Err(Failure::Input(format!("{} is an input; write to another file", output.display())));
    }
    Ok(())
}
