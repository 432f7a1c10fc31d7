//! The guard on all that a command writes. It never replaces one of the command's inputs, nor a file that another run
//! is writing, and it replaces anything else only once the new file is complete.

use crate::Draft;
use crate::reading::read_with;
use platform::{Failure, FilePath, FileWriter, Outcome};
use std::borrow::Borrow;
use std::collections::HashSet;
use std::io;

/// All that a command reads.
#[derive(Default)]
pub struct Inputs {
    files: HashSet<FilePath>,
    /// Sets that are folders of WAVs.
    folders: Vec<FilePath>,
}

impl Inputs {
    /// A folder, a filter list or a part of a split set also stands for the files that are read with it.
    pub fn of(paths: impl IntoIterator<Item = impl Borrow<FilePath>>) -> Self {
        let named: HashSet<_> = paths.into_iter().map(|path| path.borrow().clone()).collect();
        let read = named.iter().flat_map(read_with).map(|path| path.identity());
        let (folders, files): (Vec<_>, Vec<_>) = read.partition(|path| path.is_dir());
        Self { files: files.into_iter().collect(), folders }
    }

    /// A slip of the shell's completion must not cost a file that is being read.
    pub fn refuse_to_replace(&self, output: &FilePath) -> Outcome {
        let real = output.identity();
        let is_sound = real.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"));
        let is_in_set = is_sound && self.folders.iter().any(|folder| real.starts_with(folder));
        if output.is_file() && (is_in_set || self.files.contains(&real)) {
            return Err(Failure::input(format!("{} is an input; write to another file", output.display())));
        }
        Ok(())
    }
}

/// Dropping this without [`keep`](Self::keep) leaves the target as it was.
pub struct OutputFile {
    draft: Draft,
    target: FilePath,
}

impl OutputFile {
    pub fn create(target: &FilePath, inputs: &Inputs) -> Outcome<(Self, FileWriter)> {
        inputs.refuse_to_replace(target)?;
        if target.as_os_str() == "-" {
            return Err(Failure::input("earpatch cannot write to standard output; name a file"));
        } else if is_in_use(target) {
            let name = target.display();
            return Err(Failure::input(format!("another earpatch is writing {name}; choose another name")));
        }
        let (draft, file) = Draft::create(target).map_err(|cause| Failure::writing(target, &cause))?;
        Ok((Self { draft, target: target.to_owned() }, file))
    }

    /// For an error in writing it.
    pub fn failure(&self, cause: &io::Error) -> Failure {
        Failure::writing(&self.target, cause)
    }

    pub fn keep(self) -> Outcome {
        self.draft.keep_somewhere().map_err(|cause| Failure::writing(&self.target, &cause))
    }
}

/// Whether a run of earpatch is writing this file.
pub fn is_in_use(path: &FilePath) -> bool {
    path.is_file() && path.files().lock(path).is_none()
}
