//! `earpatch info`

use super::print;
use crate::failure::Outcome;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Info {
    /// A SOFA file or a folder of them, a sound file, a pose table, a loudspeaker layout, a room scan, or builtin:kemar
    file: PathBuf,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Outcome {
        let description = formats::info::describe(&self.file)?;
        if !self.json {
            return print(description.to_string().trim_end());
        }
        let mut report = serde_json::json!(description);
        report["version"] = 1.into();
        print(format_args!("{report:#}"))
    }
}
