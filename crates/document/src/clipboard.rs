//! Copying and pasting, as patch text.

use crate::node_edits::first_name;
use crate::piece::Piece;
use crate::sections::free_title;
use crate::text::Text;
use crate::{Command, Document, Refusal, layout, paths, write};
use glam::{Vec2, vec2};
use patch::limits::{MOST_NODES, MOST_PATCH_BYTES};
use patch::{Patch, Source};
use std::collections::HashSet;
use std::path::Path;

/// Starts the line of a copy that lets its files be found from another folder.
const ORIGIN: &str = "// Its paths start from ";
/// From a box to its copy.
const ASIDE: Vec2 = vec2(30.0, 30.0);

impl Document {
    /// A patch of these nodes and the wires among them. It is empty while the text has a syntax error.
    pub fn copy(&self, names: &[String]) -> String {
        self.try_to_copy(names).unwrap_or_default()
    }

    fn try_to_copy(&self, names: &[String]) -> Result<String, Refusal> {
        let names = HashSet::<&str>::from_iter(names.iter().map(String::as_str));
        let text = self.editable()?.with_args_filled_in(&[])?;
        let text = text.retarget(|target| (!names.contains(first_name(target))).then(Vec::new))?;
        let mut piece = Piece::of(&text, |name| names.contains(name));
        let has = |stop: &patch::Stop| names.contains(&*stop.node);
        let fate =
            |chain: &patch::Chain, _, arrow: usize| (!chain.stops[arrow..=arrow + 1].iter().all(has)).then(Vec::new);
        piece.take_wires(&text, fate, |chain| chain.stops.windows(2).any(|arrow| arrow.iter().all(has)));
        let boxes = self.graph().nodes.iter().zip(self.boxes()).map(|(node, shown)| (node.text.name.clone(), shown.at));
        piece.canvas = boxes.filter(|(name, _)| names.contains(&**name)).collect();

        let copy = format!("Patch(\n{})\n", String::from_iter(piece.lines().into_iter().map(|line| line + "\n")));
        let folder = &self.patch().source.folder;
        let paths = paths::named_in(&Text::apart(&copy, folder, self.registry())?.patch, self.registry());
        let has_relative = paths.iter().any(|path| !Path::new(&path.name).has_root());
        let origin = formats::text::printable(&folder.identity().to_string_lossy());
        Ok(if has_relative { format!("{ORIGIN}{origin}\n{copy}") } else { copy })
    }

    /// The edit that adds a patch, or some lines of one, with its top left corner `at` a place. Gives the nodes' names.
    pub fn pasting(&self, pasted: &str, at: Option<Vec2>) -> Result<(Vec<Command>, Vec<String>), Refusal> {
        if pasted.len() > MOST_PATCH_BYTES {
            return Err(format!("That is too long to paste: a patch may hold {} MB.", MOST_PATCH_BYTES >> 20));
        }
        let (here, folder, pasted) = (self.editable()?, &self.patch().source.folder, unwrapped(pasted));
        let origin = pasted.lines().find_map(|line| line.trim().strip_prefix(ORIGIN)).map(|origin| folder.at(origin));
        // Merely looking at a network share would call another machine.
        let is_local = |origin: &platform::FilePath| !origin.to_string_lossy().replace('\\', "/").starts_with("//");
        let origin = origin.filter(|origin| is_local(origin) && origin.is_dir());
        let text = Text::apart(&self.as_patch(&pasted)?, origin.as_ref().unwrap_or(folder), self.registry())?;
        if text.patch.nodes.len() + here.patch.nodes.len() > MOST_NODES {
            return Err(format!("That is too much to paste: a patch may have {MOST_NODES} nodes."));
        }
        let taken = HashSet::<&str>::from_iter(here.entries("nodes").into_iter().map(|entry| entry.0));
        let text = text.moved_to(folder)?.with_args_filled_in(&[])?.with_names_free(|name| taken.contains(name))?;

        let mut titles = Vec::from_iter(here.entries("presets").into_iter().map(|entry| entry.0.to_owned()));
        let text = text.edit(|splices| {
            for (name, key, _) in text.entries("presets") {
                titles.push(free_title(name, |title| titles.iter().any(|taken| taken == title)));
                titles.last().into_iter().for_each(|title| splices.replace(&key.place, write::quoted(title)));
            }
        })?;
        let names = Vec::from_iter(text.patch.nodes.iter().map(|node| node.name.clone()));
        let boxes = layout::arrange(&text.graph(), |name| text.patch.canvas.get(name).map(|&at| at.into()));
        let corner = boxes.iter().map(|shown| shown.at).reduce(Vec2::min).unwrap_or_default();
        let shift = match at {
            Some(at) => at - corner,
            None if text.patch.canvas.is_empty() => {
                vec2(0.0, self.boxes().iter().map(|shown| shown.end().y + ASIDE.y).fold(0.0, f32::max))
            }
            None => {
                let is_clear = |shift: &Vec2| {
                    boxes
                        .first()
                        .is_none_or(|first| self.boxes().iter().all(|old| old.at.distance(first.at + *shift) > 10.0))
                };
                (0..=self.boxes().len()).map(|step| ASIDE * step as f32).find(is_clear).unwrap_or_default()
            }
        };
        let places = Vec::from_iter(names.iter().cloned().zip(boxes.iter().map(|shown| shown.at + shift)));
        let text = text.place(&places)?;
        Ok((vec![self.placing(Vec::new()), Command::Paste(text.source().to_owned())], names))
    }

    /// A whole patch, from one, or from its sections, or from lines of nodes and wires.
    fn as_patch(&self, pasted: &str) -> Result<String, Refusal> {
        let code =
            pasted.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with("//")).unwrap_or_default();
        let opens_patch =
            |line: &&str| line.trim_start().get(..6).is_some_and(|start| start.eq_ignore_ascii_case("Patch("));
        let first_word = code.split(|letter: char| !letter.is_alphanumeric()).next().unwrap_or_default();
        let mut readings = Vec::new();
        if let Some(line) = pasted.lines().find(opens_patch) {
            // A message may have words before and after it.
            let rest = &pasted[line.as_ptr().addr() - pasted.as_ptr().addr()..];
            let closers = rest.rmatch_indices(')').take(8).map(|(end, _)| rest[..=end].to_owned());
            readings.extend(std::iter::once(rest.to_owned()).chain(closers));
        } else if code.starts_with('(') {
            readings.push(pasted.to_owned());
        } else if matches!(first_word, "nodes" | "wires" | "args" | "version") && code.contains(':') {
            readings.push(format!("Patch({pasted}\n)"));
        } else if self.registry().get(first_word).is_some() && code[first_word.len()..].starts_with('(') {
            readings.push(format!(
                "Patch(nodes: {{\n{}: {}\n}})",
                write::quoted(&self.fresh_name(first_word, &[])),
                pasted.trim()
            ));
        } else if code.starts_with(['"', '/']) || code.contains(':') && code.contains('(') {
            readings.extend([false, true].map(|adds_commas| from_lines(pasted, adds_commas)));
        }
        let mut mistake = None;
        for reading in readings {
            let patch = Patch::parse(Source { text: reading.clone(), ..Source::default() });
            match patch.diagnostics.into_iter().next() {
                None if patch.nodes.len() + patch.wires.len() > 0 => return Ok(reading),
                found => mistake = mistake.or(found),
            }
        }
        Err(mistake.map_or("The clipboard holds no nodes or wires.".into(), |mistake| {
            let line = mistake.place.source.text[mistake.place.line_span()].trim();
            format!("That cannot be pasted: {}, in `{}`.", mistake.cause, String::from_iter(line.chars().take(60)))
        }))
    }
}

/// Without what chat, mail and word processors put round a text or into it.
fn unwrapped(pasted: &str) -> String {
    let text = pasted.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace(['\r', '\u{2028}'], "\n");
    let mut lines = Vec::from_iter(text.lines());
    while lines.iter().any(|line| line.starts_with('>')) {
        let is_quoted = |line: &&str| line.starts_with('>') || line.trim().is_empty();
        let count = lines.iter().filter(|line| is_quoted(line)).count();
        // Only a line that says who wrote it may be left out.
        if !lines.iter().skip(1).all(is_quoted) || count < 2 && lines.len() > 1 {
            break;
        }
        lines = lines
            .iter()
            .filter_map(|line| line.strip_prefix('>'))
            .map(|line| line.strip_prefix(' ').unwrap_or(line))
            .collect();
    }
    let text = lines.join("\n");
    let is_fenced = |before: &str| !before.contains(['"', '“']) || !before.contains('(');
    let code = match text.split_once("```").filter(|(before, _)| is_fenced(before)) {
        Some((_, fenced)) => {
            let fenced = fenced.split("```").next().unwrap_or_default();
            let is_language = |word: &str| word.trim().chars().all(char::is_alphanumeric);
            fenced.split_once('\n').filter(|(word, _)| is_language(word)).map_or(fenced, |(_, code)| code)
        }
        None => text.trim().strip_prefix('`').and_then(|code| code.strip_suffix('`')).unwrap_or(&text),
    };
    patch::tidy(code)
}

/// Comments go with the line below them.
fn from_lines(pasted: &str, adds_commas: bool) -> String {
    let ([mut nodes, mut wires], mut comments) = ([String::new(), String::new()], String::new());
    for line in pasted.lines() {
        let code = line.trim();
        let quoted = code.strip_prefix('"').and_then(|rest| rest.split_once('"'));
        let is_wire = quoted.is_some_and(|(inside, after)| inside.contains("->") && !after.starts_with(':'));
        let lacks_comma = adds_commas && (quoted.is_some() || code == ")") && code.ends_with([')', '"']);
        comments.extend([line, if lacks_comma { ",\n" } else { "\n" }]);
        if !code.starts_with("//") {
            if is_wire { &mut wires } else { &mut nodes }.push_str(&std::mem::take(&mut comments));
        }
    }
    format!("Patch(nodes: {{\n{nodes}{comments}}}, wires: [\n{wires}])")
}

impl Text<'_> {
    pub(crate) fn paste(self, pasted: &str) -> Result<Self, Refusal> {
        let pasted = Text::apart(pasted, &self.patch.source.folder, self.registry)?;
        let taken = HashSet::<&str>::from_iter(self.entries("nodes").into_iter().map(|entry| entry.0));
        if let Some(node) = pasted.patch.nodes.iter().find(|node| taken.contains(&*node.name)) {
            return Err(format!("There is a node named `{}` already.", node.name));
        }
        Piece::whole(&pasted).add_to(self.clone())
    }
}
