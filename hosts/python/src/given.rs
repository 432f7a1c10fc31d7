//! The patches and the values that Python gives.

use devices::local;
use node::{Mode, Tone, Value, WireType};
use patch::graph::{Graph, read_value};
use patch::{Patch, Registry, Source};
use platform::{Failure, Outcome};
use pyo3::prelude::*;
use session::{Config, FileCache, LiveValue, Notice, PatchFile, Session};
use std::path::PathBuf;
use std::sync::LazyLock;

/// Sets and scans that no patch is using stay in memory up to this number, so that a loop reads each once.
const MOST_UNUSED: usize = 8;

pub static REGISTRY: LazyLock<Registry> = LazyLock::new(nodes::registry);
static CACHE: LazyLock<FileCache> = LazyLock::new(FileCache::default);

pub fn with_cache<T>(load: impl FnOnce(&FileCache) -> T) -> T {
    let loaded = load(&CACHE);
    CACHE.trim(MOST_UNUSED);
    loaded
}

/// `earpatch._patches.Given`.
#[derive(FromPyObject)]
pub struct Given {
    pub path: Option<PathBuf>,
    pub text: String,
    /// As in `--set`.
    pub settings: Vec<String>,
    pub rate: u32,
    pub block: usize,
    pub allow_send: bool,
}

impl Given {
    pub fn config(&self, mode: Mode) -> Outcome<Config> {
        let config = Config { allow_send: self.allow_send, ..Config::new(mode, devices::desktop()) };
        config.with_rate_and_block(self.rate, self.block)
    }

    pub fn patch(&self) -> Outcome<Patch> {
        let mut patch = match &self.path {
            Some(path) => PatchFile::find(&local(path), &[])?.read()?,
            None => Patch::parse(Source::new("patch", patch::tidy(&self.text), local(""))),
        };
        self.settings.iter().for_each(|setting| patch.set("set", setting));
        Ok(patch)
    }
}

/// Sets all of these in one block. Each is a name, and a value as a patch would have it.
pub fn set(session: &mut Session, graph: &Graph, values: &[(String, String)]) -> Outcome {
    let value = |(name, text): &(String, String)| {
        let (node, inlet) = split(name, "parameter")?;
        let refusal = |cause| Failure::input(format!("`{name}`: {cause}"));
        let value = match (session.inlet_type(node, inlet).map_err(Failure::input)?, graph.parameter(node, inlet)) {
            (WireType::Bang, _) => Value::None,
            (_, Some((_, spec))) => spec.on_wire(&read_value(spec, text).map_err(refusal)?),
            (WireType::Audio | WireType::Pose, None) => return Err(refusal("it only takes a wire".into())),
            (wire, None) => plain_value(wire, text).map_err(refusal)?,
        };
        Ok(LiveValue { node: node.into(), inlet: inlet.into(), item: None, value })
    };
    let values = values.iter().map(value).collect::<Outcome<Vec<_>>>()?;
    session.set_all(&values).into_iter().next().map_or(Ok(()), Err)
}

/// For an inlet that is no parameter, such as a script's or the clock's.
fn plain_value(wire: WireType, text: &str) -> Result<Value, String> {
    let spec = match wire {
        _ if text == "None" => return Ok(Value::None),
        WireType::Positions => node::ParamSpec::new::<Vec<node::Vec3>>("", ""),
        WireType::Text => node::ParamSpec::new::<String>("", ""),
        _ => node::ParamSpec::new::<Vec<f64>>("", ""),
    };
    read_value(&spec, text)
}

pub fn split<'a>(name: &'a str, what: &str) -> Outcome<(&'a str, &'a str)> {
    name.rsplit_once('.').ok_or_else(|| Failure::input(format!("`{name}` is not node.{what}")))
}

/// The warnings among them, unless a node has failed.
pub fn judged(notices: &[Notice]) -> Outcome<Vec<String>> {
    let with = |tone| notices.iter().filter(move |notice| notice.tone == tone);
    let said = |Notice { node, text, .. }: &Notice| format!("{node}: {text}");
    match with(Tone::Failure).next() {
        Some(failed) => Err(Failure::system(said(failed))),
        None => Ok(with(Tone::Warning).map(said).collect()),
    }
}
