//! The file that a command's result goes to.

use formats::{Inputs, OutputFile};
use platform::{Failure, FilePath, FileWriter, Outcome};
use std::io::Write;

/// It is claimed before the work, so that a wrong name costs nothing, and is replaced only after it.
pub struct Destination {
    output: OutputFile,
    file: FileWriter,
    pub extension: String,
}

impl Destination {
    pub fn claim(path: &FilePath, extensions: &[&str], inputs: &Inputs) -> Outcome<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !extensions.contains(&&*extension) {
            let endings = extensions.join(" or .");
            return Err(Failure::input(format!("{}: name this file with .{endings}", path.display())));
        }
        let (output, file) = OutputFile::create(path, inputs)?;
        Ok(Self { output, file, extension })
    }

    /// For long work that may be cut short, which should leave no draft behind.
    pub fn check(path: &FilePath, extensions: &[&str], inputs: &Inputs) -> Outcome {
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
