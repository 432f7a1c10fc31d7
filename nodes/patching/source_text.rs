//! The text of a `Script` or a `Code`, which is written in the patch or in a file.

use node::{About, Fault, FilePath};

pub struct SourceText {
    pub text: String,
    pub file: Option<FilePath>,
}

impl SourceText {
    /// `what` is such as "a script".
    pub fn read(code: &Option<String>, file: &Option<FilePath>, what: &str) -> Result<Self, Fault> {
        let text = match (code, file) {
            (Some(code), None) => code.clone(),
            (None, Some(file)) => match formats::text::read(file).about("file")? {
                // As it is for a moment while some editors save it. Its outlets would all fall to zero.
                text if text.trim().is_empty() => {
                    return Err(Fault::new("file", format!("{} is empty", file.display())));
                }
                text => text,
            },
            _ => return Err(Fault::new("", format!("{what} needs either `code` or a `file`"))),
        };
        Ok(Self { text, file: file.clone() })
    }

    /// A byte of the text, in words.
    pub fn place(&self, at: usize) -> String {
        let before = &self.text[..at];
        let (line, column) = (before.split('\n').count(), 1 + before.rsplit('\n').next().unwrap_or("").chars().count());
        self.file
            .as_ref()
            .map_or(format!("line {line} of the code"), |file| format!("{}:{line}:{column}", file.display()))
    }

    pub fn fault(&self, at: usize, cause: &str) -> Fault {
        match self.file {
            Some(_) => Fault::new("file", format!("{}: {cause}", self.place(at))),
            None => Fault::new("code", cause).at(at),
        }
    }
}
