//! `earpatch completions`

use super::print;
use clap::Command;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;
use platform::{Failure, Outcome};
use std::path::PathBuf;

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct Completions {
    /// The shell whose completions to print
    shell: Option<Shell>,
    /// Write a man page for each command into this folder
    #[arg(long, value_name = "FOLDER")]
    man: Option<PathBuf>,
}

impl Completions {
    pub fn run(self, program: Command, kinds: Vec<&'static str>) -> Outcome {
        if let Some(folder) = self.man {
            let written = std::fs::create_dir_all(&folder).and_then(|()| clap_mangen::generate_to(program, &folder));
            return written.map_err(|cause| Failure::writing(&folder, &cause));
        }
        let with_kinds =
            |nodes: Command| nodes.mut_arg("name", |name| name.value_parser(PossibleValuesParser::new(kinds)));
        let (mut program, mut script) = (program.mut_subcommand("nodes", with_kinds), Vec::new());
        self.shell.into_iter().for_each(|shell| clap_complete::generate(shell, &mut program, "earpatch", &mut script));
        print(String::from_utf8_lossy(&script))
    }
}
