//! The file that a command's result goes to.

use crate::failure::{Failure, Outcome};
use crate::output_file::{Inputs, OutputFile};
use std::fs::File;
use std::io::Write;
use std::path::Path;

/// It is claimed before the work, so that a wrong name costs nothing, and is replaced only after it.
pub struct Destination {
    output: OutputFile,
    file: File,
    pub extension: String,
}

impl Destination {
    pub fn claim(path: &Path, extensions: &[&str], inputs: &Inputs) -> Outcome<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !extensions.contains(&&*extension) {
            return Err(Failure::Input(format!(
                "{}: name this file with .{}",
                path.display(),
                extensions.join(" or .")
            )));
        }
        let (output, file) = OutputFile::create(path, inputs)?;
        Ok(Self { output, file, extension })
    }

    /// For long work that may be cut short, which should leave no draft behind.
    pub fn check(path: &Path, extensions: &[&str], inputs: &Inputs) -> Outcome {
        Self::claim(path, extensions, inputs).map(drop)
    }

    pub fn bytes(mut self, bytes: impl AsRef<[u8]>) -> Outcome {
        self.file.write_all(bytes.as_ref()).map_err(|cause| self.output.failure(&cause))?;
        drop(self.file);
        self.output.keep()
    }

    pub fn sound(self, channels: &[Vec<f32>], rate: u32) -> Outcome {
        lab::files::write_wav(self.file, channels, rate).map_err(|cause| self.output.failure(&cause))?;
        self.output.keep()
    }
}
