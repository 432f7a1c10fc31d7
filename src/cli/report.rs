//! What a command tells: as text, as JSON or in files.

use super::destination::Destination;
use crate::cli::values::PathArg;
use formats::Inputs;
use platform::{Failure, Outcome};

/// Prints a line for people, or with `--json` an object, which gains the version.
pub fn tell(json: bool, text: impl std::fmt::Display, mut object: serde_json::Value) -> Outcome {
    object["version"] = 1.into();
    if json { super::print(format_args!("{object:#}")) } else { super::print(text) }
}

/// Where a report goes.
#[derive(clap::Args)]
pub struct ReportOptions {
    /// Write the rows as .csv, or the whole report as .json
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathArg>,
    /// Draw the report as .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathArg>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

impl ReportOptions {
    pub fn deliver(&self, inputs: &Inputs, make: impl FnOnce() -> Outcome<lab::Report>) -> Outcome {
        let files = [(&self.output, &["csv", "json", "svg"][..]), (&self.plot, &["svg"])];
        let files = || files.iter().filter_map(|(path, kinds)| Some((path.as_ref()?, kinds)));
        files().try_for_each(|(path, kinds)| Destination::check(path, kinds, inputs))?;
        let both = self.output.as_ref().zip(self.plot.as_ref());
        if both.is_some_and(|(output, plot)| output.identity() == plot.identity()) {
            return Err(Failure::input("-o and --plot name the same file; give each its own"));
        }
        let report = make()?;
        for (path, kinds) in files() {
            let file = Destination::claim(path, kinds, inputs)?;
            let text = match &*file.extension {
                "csv" => report.table.csv(),
                "json" => format!("{:#}\n", report.json()),
                _ => report.figure.svg(),
            };
            file.bytes(text)?;
        }
        tell(self.json, &report.text, report.json())
    }
}
