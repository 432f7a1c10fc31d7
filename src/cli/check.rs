//! `earpatch check`

use super::options::EngineOptions;
use super::{print, print_diagnostics};
use crate::failure::{Failure, Outcome};
use crate::patch_file::PatchFile;
use engine::diagnostic::Diagnostic;
use engine::node::Registry;
use engine::{Engine, Mode};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Check {
    /// A patch file, or the name of a built-in patch
    patch: PathBuf,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Check {
    pub fn run(self, registry: Registry) -> Outcome {
        let file = PatchFile::find(&self.patch, &self.engine.settings)?;
        let (mut engine, _) = Engine::new(registry, self.engine.config(Mode::Check));
        let report = engine.load(&file.read()?);
        if self.json {
            let diagnostics: Vec<_> = report.diagnostics.iter().map(as_json).collect();
            print(format_args!("{:#}", json!({ "version": 1, "ok": report.is_loaded(), "diagnostics": diagnostics })))?;
            return if report.is_loaded() { Ok(()) } else { Err(Failure::Reported) };
        }
        let loaded = print_diagnostics(&report);
        let errors = report.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        let warnings = report.diagnostics.len() - errors;
        print(format_args!("{}: {}, {}", file.name, counted(errors, "error"), counted(warnings, "warning")))?;
        loaded
    }
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

fn as_json(Diagnostic { severity, place, cause, fix, node }: &Diagnostic) -> serde_json::Value {
    let (line, column) = place.line_and_column();
    json!({
        "severity": severity.to_string(), "file": place.source.name, "line": line, "column": column,
        "node": node, "cause": cause, "fix": fix,
    })
}
