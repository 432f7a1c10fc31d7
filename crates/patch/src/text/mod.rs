//! A patch as it is written, before any node is looked up.

mod args;
mod inline;
mod marks;
mod overrides;
mod panel;
mod presets;
mod syntax;
mod syntax_error;
mod typing;
mod wire;

pub use marks::{Frame, FrameColour, FrameText, Mention};
pub use panel::{PanelItem, PanelText, Shown};
pub use presets::{Preset, PresetValue};
pub use syntax::{Field, Form, Syntax};
pub use typing::tidy;
pub use wire::{Chain, Stop, is_name};

use crate::graph::Graph;
use crate::limits::MOST_PATCH_BYTES;
use crate::{Diagnostic, Place, Source};
use platform::{ErrorKind, FilePath};
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

const VERSION: f64 = 1.0;
const SECTIONS: [&str; 10] =
    ["version", "args", "nodes", "wires", "canvas", "bypassed", "collapsed", "frames", "panel", "presets"];

/// As much of a patch as could be read, with what was wrong in the rest.
#[derive(Clone, Debug, Default)]
pub struct Patch {
    pub source: Arc<Source>,
    /// The file that it was read from, if it was.
    pub file: Option<FilePath>,
    /// The whole tree, for editing in place. It is missing if the text has a syntax error.
    pub root: Option<Syntax>,
    /// What `Arg("name")` stands for, unless the patch that uses this one says otherwise.
    pub args: Vec<Field>,
    /// Those of the patches that it is written in, from the inside out.
    pub outer_args: Vec<Field>,
    pub nodes: Vec<NodeText>,
    pub wires: Vec<Chain>,
    pub canvas: HashMap<String, [f32; 2]>,
    pub bypassed: Vec<Mention>,
    pub collapsed: Vec<Mention>,
    pub frames: Vec<FrameText>,
    pub panel: Vec<PanelText>,
    pub presets: Vec<Preset>,
    pub diagnostics: Vec<Diagnostic>,
    /// In a window, a half-made node rests with a warning. Anywhere else it is an error.
    pub is_being_edited: bool,
    /// Texts to use in place of subpatches' files, while those are being edited.
    pub drafts: HashMap<FilePath, String>,
    /// Names whose nodes could not be read. Wires to them are not further mistakes.
    pub unreadable: HashSet<String>,
    pub rewired: Option<Rewired>,
}

/// A flattened graph to play in place of the one that the text describes, as for an export.
#[derive(Clone)]
pub struct Rewired(pub Arc<Graph>);

impl From<Graph> for Rewired {
    fn from(graph: Graph) -> Self {
        Self(Arc::new(graph))
    }
}

impl fmt::Debug for Rewired {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Rewired").finish_non_exhaustive()
    }
}

/// `"name": Kind(parameter: value, ..)`
#[derive(Clone, Debug)]
pub struct NodeText {
    pub name: String,
    pub kind: Place,
    pub params: Vec<Field>,
    /// Of its kind and its parameters.
    pub span: Range<usize>,
}

impl NodeText {
    pub fn parse(name: &str, syntax: &Syntax) -> Result<Self, Diagnostic> {
        let (kind, params) = match &syntax.form {
            Form::Struct(kind, params) if !kind.is_empty() => (kind, params.clone()),
            Form::Word(kind) => (kind, Vec::new()),
            Form::Tuple(kind, values) if !kind.is_empty() => {
                let fix = format!("write `{kind}(name: value)`; `earpatch nodes {kind}` lists the names");
                return Err(values[0].place.error("this value needs its parameter's name").fix(fix));
            }
            _ => return Err(syntax.expected("a node, such as `Gain(db: -6)`")),
        };
        let span = syntax.place.span.clone();
        Ok(Self { name: name.to_owned(), kind: syntax.place.with(span.start..span.start + kind.len()), params, span })
    }

    pub fn field(&self, param: &str) -> Option<&Field> {
        self.params.iter().find(|field| field.is_called(param))
    }

    /// Whether a field was laid over this node, by a setting or by the patch that has this one as a subpatch.
    pub fn is_laid_over(&self, field: &Field) -> bool {
        !Arc::ptr_eq(&field.name.source, &self.kind.source) || !self.span.contains(&field.name.span.start)
    }

    /// Where a parameter's value is written, or else the node's kind.
    pub fn place_of(&self, param: &str) -> &Place {
        self.field(param).map_or(&self.kind, |field| &field.value.place)
    }
}

impl Patch {
    pub fn parse(source: Source) -> Self {
        let whole = Place { span: 0..source.text.len(), source: Arc::new(source) };
        let (root, diagnostics) = if whole.span.end > MOST_PATCH_BYTES {
            let cause = format!("a patch may hold {} MB, and this one is longer", MOST_PATCH_BYTES >> 20);
            (
                None,
                vec![whole.with(0..0).error(cause).of_kind(ErrorKind::Limit).fix("move what repeats into a subpatch")],
            )
        } else {
            syntax_error::parse_past_errors(&whole)
        };
        let first_quoted = |error: &Diagnostic| whole.text()[error.place.line_span()].split('"').nth(1).map(Into::into);
        let unreadable = diagnostics.iter().filter_map(first_quoted).collect();
        let mut patch = Self { unreadable, source: whole.source.clone(), diagnostics, ..Self::default() };
        let intact = patch.diagnostics.is_empty();
        if let Some(root) = root {
            patch.read_sections(&root);
            patch.root = intact.then_some(root);
        }
        patch
    }

    fn read_sections(&mut self, root: &Syntax) {
        let sections = match &root.form {
            Form::Struct(name, sections) if name.eq_ignore_ascii_case("Patch") || name.is_empty() => sections,
            _ => return self.diagnostics.push(root.expected("`Patch(nodes: {..}, wires: [..])`")),
        };
        let version = sections.iter().find(|section| section.is_called("version"));
        if let Some(Field { value, .. }) = version.filter(|version| version.value.form != Form::Number(VERSION)) {
            let cause = format!("this earpatch reads patches of version {VERSION}, not {}", value.place.text());
            return self.diagnostics.push(value.place.error(cause).fix("a newer earpatch may read it"));
        }
        let mut seen = HashSet::new();
        for Field { name, value } in sections {
            match &*name.text().to_lowercase() {
                twice if !seen.insert(twice.to_owned()) => {
                    self.diagnostics.push(name.error(format!("`{twice}` is given twice")))
                }
                "version" => {}
                "args" => match value.as_fields() {
                    Ok(args) => self.args = args,
                    Err(error) => self.diagnostics.push(error),
                },
                "nodes" => self.read_nodes(value),
                "wires" => self.read_wires(value),
                "canvas" => self.read_canvas(value),
                "bypassed" => self.bypassed = self.read_names(value),
                "collapsed" => self.collapsed = self.read_names(value),
                "frames" => self.read_frames(value),
                "panel" => self.read_panel(value),
                "presets" => self.read_presets(value),
                other => {
                    let error = name.error(format!("a patch has no section `{other}`"));
                    self.diagnostics.push(error.suggest(other, SECTIONS));
                }
            }
        }
    }

    fn read_nodes(&mut self, section: &Syntax) {
        for (name, value) in self.named_entries(section) {
            match NodeText::parse(name, value) {
                Ok(node) => self.nodes.push(node),
                Err(error) => {
                    self.diagnostics.push(error.on_node(name));
                    self.unreadable.insert(name.to_owned());
                }
            }
        }
    }

    fn read_wires(&mut self, section: &Syntax) {
        for chain in section.items().iter().map(Chain::parse) {
            match chain {
                Ok(chain) => self.wires.push(chain),
                Err(error) => self.diagnostics.push(error),
            }
        }
    }

    fn read_canvas(&mut self, section: &Syntax) {
        for (name, value) in self.named_entries(section) {
            if let Some(at) = value.as_pair().filter(|[x, y]| x.abs().max(y.abs()) < 1e7) {
                self.canvas.insert(name.to_owned(), at);
            } else {
                self.diagnostics.push(value.expected("a place on the canvas, such as `(40, 80)`"));
            }
        }
    }

    fn noting<T>(&mut self, read: Result<T, Diagnostic>) -> Option<T> {
        read.map_err(|mistake| self.diagnostics.push(mistake)).ok()
    }

    fn has_room(&mut self, section: &Syntax, count: usize, things: &str, most: usize) -> bool {
        let too_many = || section.place.error(format!("a patch may have {most} {things}")).of_kind(ErrorKind::Limit);
        self.diagnostics.extend((count > most).then(too_many));
        count <= most
    }

    fn named_entries<'a>(&mut self, section: &'a Syntax) -> Vec<(&'a str, &'a Syntax)> {
        let Form::Map(entries) = &section.form else {
            self.diagnostics.push(section.expected("`{ \"name\": .., }`"));
            return Vec::new();
        };
        let (mut named, mut seen) = (Vec::new(), HashSet::new());
        for (key, value) in entries {
            match &key.form {
                Form::Text(name) | Form::Word(name) if !is_name(name) => {
                    let error = key.place.error(format!("`{name}` cannot be a node's name"));
                    self.diagnostics.push(error.fix("use only letters, digits, `_` and `-`"));
                }
                Form::Text(name) | Form::Word(name) if !seen.insert(name) => {
                    let error = key.place.error(format!("the name `{name}` is used twice"));
                    self.diagnostics.push(error.fix("give each node a name of its own").on_node(name));
                }
                Form::Text(name) | Form::Word(name) => named.push((name.as_str(), value)),
                _ => self.diagnostics.push(key.expected("a node's name in quotes")),
            }
        }
        named
    }
}
