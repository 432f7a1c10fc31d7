//! `earpatch info`

use super::reported;
use crate::cli::values::PathArg;
use formats::Description;
use lab::listen::Design;
use patch::Patch;
use platform::Outcome;
use session::{PatchFile, builtin};

#[derive(clap::Args)]
pub struct Info {
    /// A patch, an HRIR set or a folder of them, a room scan, a sound, a table of poses or paths, a layout, an EQ file,
    /// a listening test, or builtin:kemar
    file: PathArg,
    /// Print the description as JSON
    #[arg(long)]
    json: bool,
}

impl Info {
    pub fn run(self) -> Outcome {
        let description = self.describe()?;
        super::report::tell(self.json, description.to_string().trim_end(), serde_json::json!(description))
    }

    fn describe(&self) -> Outcome<Description> {
        let is_builtin = !self.file.exists() && builtin::names().contains(&self.file.display().to_string());
        let is_text = self.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"));
        if !is_builtin && !is_text && !formats::pack::is_pack(&self.file) {
            return Ok(formats::info::describe(&self.file)?);
        }
        let (patch, mut facts) = (PatchFile::find(&self.file, &[])?.read()?, Description::of(&self.file));
        if patch.root.as_ref().is_some_and(Design::is_test) {
            add_test(&mut facts, &Design::parse((*patch.source).clone()).map_err(reported)?);
        } else if let Some(mistake) = patch.diagnostics.first() {
            return Err(reported(mistake.clone()));
        } else {
            add_patch(&mut facts, &patch);
        }
        Ok(facts)
    }
}

/// As it is written. Whether it would play is for `earpatch check` to say.
fn add_patch(facts: &mut Description, patch: &Patch) {
    let args = patch.args.iter().map(|arg| format!("{} = {}", arg.name.text(), arg.value.place.text()));
    facts.add("kind", "patch");
    facts.add("args", Some(Vec::from_iter(args)).filter(|args| !args.is_empty()));
    facts.add("wires", patch.wires.iter().map(|chain| chain.stops.len() - 1).sum::<usize>());
    facts.add("nodes", Vec::from_iter(patch.nodes.iter().map(|node| format!("{}: {}", node.name, node.kind.text()))));
}

fn add_test(facts: &mut Description, design: &Design) {
    facts.add("kind", "listening test");
    facts.add("title", &design.title);
    facts.add("method", format!("{:?}", design.method));
    facts.add("conditions", Vec::from_iter(design.conditions.iter().map(|condition| &condition.name)));
    facts.add("repeats", design.repeats);
}
