//! `earpatch info`

use super::print;
use crate::failure::Outcome;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Info {
    /// An HRIR set or a folder of them, a room scan, a sound, a pose table, a layout, an EQ file, or builtin:kemar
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
