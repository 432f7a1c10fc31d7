//! Putting a file to use: one that is dropped on the window, or a path that was recorded in it.

use super::{Command, Document, Refusal, write};
use crate::Jack;
use dsp::Vec3;
use patch::graph::GraphNode;
use platform::FilePath;

/// A kind of file, and the node that takes it.
struct Use {
    extensions: &'static [&'static str],
    kind: &'static str,
    param: &'static str,
    /// The kind that stands in for it in a patch that has no such node.
    stand_in: &'static str,
}

const SETS: Use = Use { extensions: &["sofa"], kind: "Hrir", param: "set", stand_in: "" };
const POSES: Use = Use { extensions: &["csv"], kind: "PoseFile", param: "file", stand_in: "Puck" };
const SOUNDS: Use = Use {
    extensions: &[
        "wav", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "mp3", "amb", "rf64", "mp4", "mkv", "webm", "m4a",
        "aac", "opus", "mov", "w64", "bw64", "wv", "ac3", "eac3", "dts",
    ],
    kind: "Player",
    param: "file",
    stand_in: "Signal",
};

impl Document {
    /// The edit that puts a file to use, in the selected node if it takes such files, and the node that gets it.
    pub fn using(&self, file: &FilePath, selected: Option<&str>) -> Result<(String, Vec<Command>), Refusal> {
        let extension = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let found = [&SETS, &POSES, &SOUNDS].into_iter().find(|usage| usage.extensions.contains(&&*extension));
        let unknown = || format!("{} is not a patch, a sound, a SOFA file or a pose table.", file.display());
        let usage = found.or(file.is_dir().then_some(&SETS)).ok_or_else(unknown)?;

        let takes_it = |node: &&GraphNode| match usage.param {
            "set" => node.kind.as_ref().is_some_and(|kind| kind.param_index("set").is_some()),
            _ => node.text.kind.text() == usage.kind,
        };
        let stands_in = |node: &&GraphNode| node.text.kind.text() == usage.stand_in;
        let (selected, all) = (selected.and_then(|name| self.node(name)), self.graph().nodes.iter());
        let chosen = selected.filter(|node| takes_it(node) || stands_in(node));
        let target = chosen.or_else(|| all.clone().find(takes_it)).or_else(|| all.clone().find(stands_in));

        let name = target.map_or_else(|| self.fresh_name(usage.kind, &[]), |node| node.text.name.clone());

        let mut commands = match target {
            Some(node) if takes_it(&node) => Vec::new(),
            Some(_) => vec![Command::Replace { node: name.clone(), kind: usage.kind.into() }],
            None => vec![Command::Add { name: name.clone(), node: format!("{}()", usage.kind) }],
        };
        let is_new_and_can_loop = !commands.is_empty() && usage.param == "file";
        commands.push(Command::set(&name, usage.param, self.path_to(file)));
        commands.extend(is_new_and_can_loop.then(|| Command::set(&name, "looped", true)));
        Ok((name, commands))
    }

    /// Writes a source's movement to a new table, and gives the edit that adds a `Path` which plays it, with that node's
    /// name. It is wired to `inlet`, if there is one.
    pub fn keep_path(&self, keys: &[(f64, Vec3)], inlet: Option<Jack>) -> Result<(String, Vec<Command>), Refusal> {
        let wanted = self.patch().source.writable_folder.child("path.csv");
        let (file, path) = formats::create_numbered(&wanted).map_err(|error| error.to_string())?;
        formats::path_table::write(file, keys).map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
        let name = self.fresh_name("path", &[]);
        let add =
            Command::Add { name: name.clone(), node: format!("Path(file: {}, looped: true)", self.path_to(&path)) };
        let wire = inlet.map(|inlet| Command::Connect(Jack { node: name.clone(), port: "positions".into() }, inlet));
        Ok((name, [add].into_iter().chain(wire).collect()))
    }

    /// A path as this patch should write it.
    pub fn path_to(&self, file: &FilePath) -> String {
        write::path(file, &self.patch().source.folder)
    }
}
