//! The section `panel`: what is shown to someone who should not see the wiring.

use super::{Form, Patch, Syntax};
use crate::limits::{LARGEST_PANEL, MOST_PANEL_ITEMS};
use crate::{Diagnostic, Place};

const KINDS: [&str; 6] = ["Control", "Meter", "Scope", "Space", "Presets", "Text"];

#[derive(Clone, Debug, PartialEq)]
pub struct PanelItem {
    pub shows: Shown,
    pub label: Option<String>,
    pub at: Option<[f32; 2]>,
    pub size: Option<[f32; 2]>,
}

/// A node in a subpatch has its full name, as in `ears.level`.
#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    Control { node: String, param: String },
    Meter { node: String, outlet: Option<String> },
    Scope { node: String },
    Space,
    Presets,
    Text(String),
}

impl Shown {
    /// Its kind as it is written, and the field that says what it is of.
    pub fn written(&self) -> (&'static str, Option<(&'static str, String)>) {
        match self {
            Self::Control { node, param } => ("Control", Some(("of", format!("{node}.{param}")))),
            Self::Meter { node, outlet: Some(outlet) } => ("Meter", Some(("of", format!("{node}.{outlet}")))),
            Self::Meter { node, outlet: None } => ("Meter", Some(("of", node.clone()))),
            Self::Scope { node } => ("Scope", Some(("of", node.clone()))),
            Self::Space => ("Space", None),
            Self::Presets => ("Presets", None),
            Self::Text(text) => ("Text", Some(("text", text.clone()))),
        }
    }
}

#[derive(Clone, Debug)]
pub struct PanelText {
    /// Only the graph can tell a meter's outlet from its node.
    pub item: PanelItem,
    pub place: Place,
    /// Where it says what it is of.
    pub subject: Place,
}

impl PanelText {
    fn parse(syntax: &Syntax) -> Result<Self, Diagnostic> {
        let (Form::Struct(typed, _) | Form::Tuple(typed, _) | Form::Word(typed)) = &syntax.form else {
            return Err(syntax.expected("an item such as `Control(of: \"level.db\")`"));
        };
        let unknown = || syntax.place.error(format!("a panel cannot show `{typed}`")).suggest(typed, KINDS);
        let kind = KINDS.into_iter().find(|kind| kind.eq_ignore_ascii_case(typed)).ok_or_else(unknown)?;
        let (needed, example) = match kind {
            "Space" | "Presets" => ("", ""),
            "Text" => ("text", "Listen."),
            "Control" => ("of", "node.parameter"),
            _ => ("of", "node"),
        };
        let [subject, label, at, size] = syntax.fields_called(&format!("`{kind}`"), [needed, "label", "at", "size"])?;
        let fix = format!("write `{kind}({needed}: \"{example}\")`");
        let words = |syntax: &Syntax| syntax.as_mention("text in quotes").map(|words| words.name);
        let of = || words(subject.ok_or_else(|| syntax.place.error(format!("`{kind}` needs `{needed}`")).fix(&fix))?);
        let place = subject.unwrap_or(syntax).place.clone();
        let shows = match kind {
            "Space" => Shown::Space,
            "Presets" => Shown::Presets,
            "Text" => Shown::Text(of()?),
            "Meter" => Shown::Meter { node: of()?, outlet: None },
            "Scope" => Shown::Scope { node: of()? },
            _ => match of()?.rsplit_once('.') {
                Some((node, param)) => Shown::Control { node: node.into(), param: param.into() },
                None => return Err(place.error("this names no parameter").fix(fix)),
            },
        };
        let item = PanelItem {
            shows,
            label: label.map(words).transpose()?,
            at: at.map(|at| pixels(at, -LARGEST_PANEL, "a place")).transpose()?,
            size: size.map(|size| pixels(size, 1.0, "a size")).transpose()?,
        };
        Ok(Self { item, place: syntax.place.clone(), subject: place })
    }
}

fn pixels(syntax: &Syntax, least: f32, what: &str) -> Result<[f32; 2], Diagnostic> {
    let pair = syntax.as_pair().ok_or_else(|| syntax.expected(&format!("{what} such as `(240, 80)`")))?;
    let beyond = || syntax.place.error(format!("{what} on a panel is from {least} to {LARGEST_PANEL} each way"));
    Some(pair).filter(|pair| pair.iter().all(|part| (least..=LARGEST_PANEL).contains(part))).ok_or_else(beyond)
}

impl Patch {
    pub(super) fn read_panel(&mut self, section: &Syntax) {
        if self.has_room(section, section.items().len(), "items on its panel", MOST_PANEL_ITEMS) {
            self.panel = section.items().iter().filter_map(|item| self.noting(PanelText::parse(item))).collect();
        }
    }
}
