//! `earpatch new`

use super::print;
use crate::terminal::say;
use platform::{Failure, Outcome};
use session::builtin;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct New {
    /// The folder to fill; files that are there already are left as they are
    folder: PathBuf,
}

impl New {
    pub fn run(self) -> Outcome {
        if self.folder.is_file() {
            return Err(Failure::input(format!("{} is a file, not a folder", self.folder.display())));
        }
        let mut copied = 0;
        for file in builtin::files() {
            let path = self.folder.join(file.path());
            let folder = path.parent().unwrap_or(&self.folder);
            std::fs::create_dir_all(folder).map_err(|cause| Failure::writing(folder, &cause))?;
            match std::fs::File::create_new(&path).and_then(|mut copy| copy.write_all(file.contents())) {
                Ok(()) => copied += 1,
                Err(cause) if cause.kind() != ErrorKind::AlreadyExists => return Err(Failure::writing(&path, &cause)),
                Err(_) if std::fs::read(&path).is_ok_and(|there| there == file.contents()) => {}
                Err(_) => say!("warning: {} is there already, and is kept", path.display()),
            }
        }
        let first = self.folder.join(builtin::FIRST).with_extension("ron");
        print(format_args!("Copied {copied} files. Start with: earpatch {}", first.display()))
    }
}
