//! Putting a file to use: one that is dropped on the window, or a path that was recorded in it.

use super::{Command, Document, Refusal, write};
use crate::Jack;
use formats::path_table::Keyframes;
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
const FAUST: Use = Use { extensions: &["dsp", "wasm"], kind: "Faust", param: "file", stand_in: "" };
const SOUNDS: Use = Use {
    extensions: &[
        "wav", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "mp3", "amb", "rf64", "mp4", "mkv", "webm", "m4a",
        "aac", "opus", "mov", "w64", "bw64", "wv", "ac3", "eac3", "dts",
    ],
    kind: "Player",
    param: "file",
    stand_in: "Signal",
};

pub fn is_sound(file: &FilePath) -> bool {
    SOUNDS.has(file)
}

impl Use {
    fn has(&self, file: &FilePath) -> bool {
        self.extensions.contains(&&*file.extension().unwrap_or_default().to_string_lossy().to_lowercase())
    }
}

impl Document {
    /// The edit that puts a file to use, in the selected node if it takes such files, and the node that gets it.
    pub fn using(&self, file: &FilePath, selected: Option<&str>) -> Result<(String, Vec<Command>), Refusal> {
        let found = [&SETS, &POSES, &SOUNDS, &FAUST].into_iter().find(|usage| usage.has(file));
        let unknown =
            || format!("{} is not a patch, a sound, a SOFA file, a pose table or a Faust program.", file.display());
        let usage = found.or(file.is_dir().then_some(&SETS)).ok_or_else(unknown)?;

        let takes_it = |node: &&GraphNode| match usage.param {
            "set" => node.kind.as_ref().is_some_and(|kind| kind.param_index("set").is_some()),
            _ => node.text.kind.text() == usage.kind,
        };
        let stands_in = |node: &&GraphNode| node.text.kind.text() == usage.stand_in;
        let (selected, all) = (selected.and_then(|name| self.node(name)), self.graph().nodes.iter());
        let is_source = |node: &&GraphNode| is_sound(file) && node.text.kind.text() == "Source";
        let chosen = selected.filter(|node| takes_it(node) || stands_in(node) || is_source(node));
        let target = chosen.or_else(|| all.clone().find(takes_it)).or_else(|| all.clone().find(stands_in));

        let name = target.map_or_else(|| self.fresh_name(usage.kind, &[]), |node| node.text.name.clone());

        let mut commands = match target {
            Some(node) if takes_it(&node) || is_source(&node) => Vec::new(),
            Some(_) => vec![Command::Replace { node: name.clone(), kind: usage.kind.into() }],
            None => vec![Command::Add { name: name.clone(), node: format!("{}()", usage.kind) }],
        };
        let is_new_and_can_loop = !commands.is_empty() && usage.param == "file" && usage.kind != FAUST.kind;
        commands.push(Command::set(&name, usage.param, self.path_to(file)));
        commands.extend(is_new_and_can_loop.then(|| Command::set(&name, "looped", true)));
        Ok((name, commands))
    }

    /// Writes the movements of an inlet's sources to a new table. Gives the edit that wires a new `Path` to that inlet,
    /// with the node's name.
    pub fn keep_path(
        &self,
        sources: &[Keyframes],
        inlet: Jack,
        looped: bool,
    ) -> Result<(String, Vec<Command>), Refusal> {
        let wanted = self.patch().source.writable_folder.child("path.csv");
        let (file, path) = formats::create_numbered(&wanted).map_err(|error| error.to_string())?;
        formats::path_table::write(file, sources)
            .map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
        let (name, looped) = (self.fresh_name("path", &[]), if looped { ", looped: true" } else { "" });
        let add = Command::Add { name: name.clone(), node: format!("Path(file: {}{looped})", self.path_to(&path)) };
        Ok((name.clone(), vec![add, Command::Connect(Jack { node: name, port: "positions".into() }, inlet)]))
    }

    /// A path as this patch should write it.
    pub fn path_to(&self, file: &FilePath) -> String {
        write::path(file, &self.patch().source.folder)
    }
}
