//! `earpatch check`

use super::options::EngineOptions;
use super::print;
use crate::cli::values::PathArg;
use crate::terminal::print_diagnostics;
use node::Mode;
use patch::{Diagnostic, Registry};
use platform::Outcome;
use serde_json::json;
use session::{PatchFile, Session};

#[derive(clap::Args)]
pub struct Check {
    /// A patch file, or the name of a built-in patch
    patch: PathArg,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineOptions,
}

impl Check {
    pub fn run(self, registry: Registry) -> Outcome {
        let file = PatchFile::find(&self.patch, &self.engine.settings)?;
        let (mut session, _) = Session::new(registry, self.engine.config(Mode::Check));
        let report = session.load(&file.read()?);
        if self.json {
            let diagnostics: Vec<_> = report.diagnostics.iter().map(as_json).collect();
            print(format_args!("{:#}", json!({ "version": 1, "ok": report.is_loaded(), "diagnostics": diagnostics })))?;
            return if report.is_loaded() { Ok(()) } else { Err(crate::terminal::already_told()) };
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

fn as_json(Diagnostic { severity, kind, place, cause, fix, node }: &Diagnostic) -> serde_json::Value {
    let (line, column) = place.line_and_column();
    json!({
        "severity": severity.to_string(), "file": place.source.name, "line": line, "column": column,
        "kind": format!("{kind:?}").to_lowercase(), "node": node, "cause": cause, "fix": fix,
    })
}
