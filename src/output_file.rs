//! The guard on all that a command writes. It never replaces one of the command's inputs, nor a file that another run
//! is writing, and it replaces anything else only once the new file is complete.

use crate::failure::{Failure, Outcome};
use formats::{Draft, real_path};
use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// All that a command reads.
#[derive(Default)]
pub struct Inputs {
    files: HashSet<PathBuf>,
    /// Sets that are folders of WAVs.
    folders: Vec<PathBuf>,
}

impl Inputs {
    /// A folder, a filter list or a part of a split set also stands for the files that are read with it.
    pub fn of(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let named: HashSet<_> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let read = named.iter().flat_map(|path| formats::read_with(path)).map(|path| real_path(&path));
        let (folders, files): (Vec<_>, Vec<_>) = read.partition(|path| path.is_dir());
        Self { files: files.into_iter().collect(), folders }
    }

    /// A slip of the shell's completion must not cost a file that is being read.
    pub fn refuse_to_replace(&self, output: &Path) -> Outcome {
        let real = real_path(output);
        let is_sound = real.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"));
        let is_in_set = is_sound && self.folders.iter().any(|folder| real.starts_with(folder));
        if output.is_file() && (is_in_set || self.files.contains(&real)) {
            return Err(Failure::Input(format!("{} is an input; write to another file", output.display())));
        }
        Ok(())
    }
}

/// Dropping this without [`keep`](Self::keep) leaves the target as it was.
pub struct OutputFile {
    draft: Draft,
    target: PathBuf,
}

impl OutputFile {
    pub fn create(target: &Path, inputs: &Inputs) -> Outcome<(Self, File)> {
        inputs.refuse_to_replace(target)?;
        if formats::is_in_use(target) {
            return Err(Failure::Input(format!(
                "another earpatch is writing {}; choose another name",
                target.display()
            )));
        }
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
