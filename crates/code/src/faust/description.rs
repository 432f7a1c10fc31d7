//! What a module says of itself, as JSON at the start of its memory.

use super::sections::{Refusal, Sections, not_fausts};
use serde::Deserialize;
use std::collections::BTreeMap;
use wasm_encoder::SectionId;
use wasmparser::DataSectionReader;

const MOST_CHANNELS: usize = 256;
const MOST_WIDGETS: usize = 256;
/// That of numbers in a patch.
const LARGEST: f64 = 1e9;

pub struct Description {
    pub inputs: usize,
    pub outputs: usize,
    /// Of its state.
    pub bytes: usize,
    /// 4, or 8 with `-double`.
    pub sample_bytes: usize,
    pub widgets: Vec<Widget>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum WidgetKind {
    Slider,
    /// A slider or an entry that counts, and so must not glide.
    Stepped,
    Switch,
    Bargraph,
}

pub struct Widget {
    pub kind: WidgetKind,
    /// Fit to be that of a parameter or a port, but perhaps not the only one so.
    pub name: String,
    pub help: String,
    pub unit: String,
    pub start: f64,
    pub range: (f64, f64),
    pub(super) address: usize,
}

#[derive(Deserialize)]
struct Written {
    inputs: usize,
    outputs: usize,
    size: usize,
    #[serde(default)]
    compile_options: String,
    ui: Vec<Item>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Item {
    #[serde(rename = "type")]
    kind: String,
    label: String,
    shortname: Option<String>,
    index: usize,
    init: f64,
    min: f64,
    max: f64,
    step: f64,
    meta: Vec<BTreeMap<String, String>>,
    items: Vec<Item>,
}

impl Description {
    pub(super) fn of(module: &[u8]) -> Result<Self, String> {
        Self::read(module).map_err(|refusal| refusal.0)
    }

    fn read(module: &[u8]) -> Result<Self, Refusal> {
        let data =
            DataSectionReader::new(Sections::of(module)?.reader(SectionId::Data))?.into_iter().next().transpose()?;
        let json = data.and_then(|data| data.data.split(|&byte| byte == 0).next());
        let json = String::from_utf8_lossy(json.ok_or_else(|| not_fausts("lacks a description"))?);
        // Faust does not escape them.
        let json = json.replace('\\', "/");
        let Written { inputs, outputs, size, compile_options, ui } = serde_json::from_str(&json)
            .map_err(|cause| Refusal(format!("this module's description of itself cannot be read: {cause}")))?;
        let sample_bytes = if compile_options.contains("-double") { 8 } else { 4 };
        let mut description = Self { inputs, outputs, bytes: size, sample_bytes, widgets: Vec::new() };
        description.add(&ui)?;
        if let Some(cause) = crate::too_large(size as f64) {
            Err(Refusal(cause))
        } else if inputs.max(outputs) > MOST_CHANNELS || description.widgets.len() > MOST_WIDGETS {
            Err(Refusal(format!("a program may have {MOST_CHANNELS} channels each way, and {MOST_WIDGETS} controls")))
        } else {
            Ok(description)
        }
    }

    fn add(&mut self, items: &[Item]) -> Result<(), Refusal> {
        for item in items {
            let meta = |key: &str| {
                item.meta.iter().find_map(|entry| entry.get(key)).map(|text| formats::text::printable(text))
            };
            let counts = item.step >= 1.0 && (item.kind == "nentry" || item.max - item.min <= 16.0 * item.step);
            let (kind, range) = match item.kind.as_str() {
                "hslider" | "vslider" | "nentry" if counts && meta("unit").is_none() => {
                    (WidgetKind::Stepped, (item.min, item.max))
                }
                "hslider" | "vslider" | "nentry" => (WidgetKind::Slider, (item.min, item.max)),
                "button" | "checkbox" => (WidgetKind::Switch, (0.0, 1.0)),
                "hbargraph" | "vbargraph" => (WidgetKind::Bargraph, (item.min, item.max)),
                "soundfile" => {
                    return Err(Refusal("a module reads no file, so wire a `Player` in place of `soundfile`".into()));
                }
                _ => {
                    self.add(&item.items)?;
                    continue;
                }
            };
            if item.index % 4 != 0 || item.index.saturating_add(self.sample_bytes) > self.bytes {
                return Err(not_fausts("has a control outside its state"));
            }
            let range = (range.0.min(range.1).clamp(-LARGEST, LARGEST), range.1.max(range.0).clamp(-LARGEST, LARGEST));
            self.widgets.push(Widget {
                kind,
                name: name_from(item.shortname.as_ref().unwrap_or(&item.label)),
                help: meta("tooltip").unwrap_or_else(|| formats::text::printable(&item.label)),
                unit: meta("unit").unwrap_or_default(),
                start: item.init.clamp(range.0, range.1),
                range,
                address: item.index,
            });
        }
        Ok(())
    }
}

/// `Cut-off 2` is `cut_off_2`.
fn name_from(label: &str) -> String {
    let words = label.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    match Vec::from_iter(words.take(8)).join("_").to_lowercase() {
        name if name.starts_with(|first: char| first.is_ascii_alphabetic()) => name,
        name => format!("control_{name}").trim_end_matches('_').into(),
    }
}

/// Faust notes the folders of the machine that it ran on, which are no business of whoever gets a pack.
pub(super) fn blank_search_path(module: &mut [u8]) {
    for key in [&b"\"include_pathnames\": ["[..], b"\"library_list\": ["] {
        let start =
            module.windows(key.len()).position(|window| window == key).map_or(module.len(), |at| at + key.len());
        let length = module[start..].windows(2).position(|window| window == b"\"]").filter(|_| module[start] == b'"');
        module[start..][..length.map_or(0, |length| length + 1)].fill(b' ');
    }
}
