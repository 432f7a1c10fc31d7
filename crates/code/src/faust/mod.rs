//! Faust programs: from a `.dsp` through the installed compiler, or from that compiler's `.wasm`.

mod adapting;
mod description;
mod metering;
mod runner;
mod sections;
mod sources;

pub use description::{Description, Widget, WidgetKind};
pub use runner::{Runner, load};

use platform::{FilePath, locked};
use sources::Sources;
use std::io::ErrorKind;
use std::sync::{Arc, Mutex};

pub const MOST_MODULE_BYTES: u64 = 2 << 20;
/// The custom section in which a module that was made here has the checksum of its sources.
const CHECKSUM: &str = "earpatch-sources-1";

/// A module as Faust made it.
pub struct Compiled {
    pub bytes: Vec<u8>,
    pub description: Description,
}

type Outcome = Result<Arc<Compiled>, String>;

/// `read` gains the files that it looked at, even if it fails.
pub fn open(file: &FilePath, read: &mut Vec<FilePath>) -> Outcome {
    if !is_source(file) {
        return read_module(file);
    }
    let sources = Sources::gather(file, read)?;
    let (checksum, carried) = (sources.checksum().to_le_bytes(), formats::faust_module_of(file));
    match read_module(&carried) {
        Ok(module) if sections::custom(&module.bytes, CHECKSUM) == Some(&checksum[..]) => Ok(module),
        _ => compile_once(&sources, file, checksum),
    }
}

pub fn is_source(file: &FilePath) -> bool {
    !file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wasm"))
}

fn read_module(file: &FilePath) -> Outcome {
    let within = |cause: String| format!("{}: {cause}", file.display());
    let opened = file.open().map_err(|cause| formats::Error::io(file, cause).to_string())?;
    if opened.size > MOST_MODULE_BYTES {
        return Err(within(module_too_large(opened.size)));
    }
    let bytes = opened.bytes_at(0, opened.size);
    Ok(Arc::new(Compiled { description: Description::of(&bytes).map_err(within)?, bytes }))
}

fn module_too_large(bytes: u64) -> String {
    format!("this module has {} kB, and one may have {} kB", bytes >> 10, MOST_MODULE_BYTES >> 10)
}

/// The window looks at a patch after every edit, and so does the session.
fn compile_once(sources: &Sources, file: &FilePath, checksum: [u8; 4]) -> Outcome {
    const REMEMBERED: usize = 64;
    type Key = (FilePath, [u8; 4]);
    static RECENT: Mutex<Vec<(Key, Outcome)>> = Mutex::new(Vec::new());
    let (key, mut recent) = ((file.clone(), checksum), locked(&RECENT));
    if let Some((_, outcome)) = recent.iter().find(|(known, _)| *known == key) {
        return outcome.clone();
    }
    let within = |cause: String| format!("{}: {cause}", file.display());
    let fix = "or open a pack that was made where it is installed";
    let outcome = match sources.compile(file) {
        Ok(bytes) if bytes.len() as u64 > MOST_MODULE_BYTES => Err(within(module_too_large(bytes.len() as u64))),
        Ok(mut bytes) => {
            description::blank_search_path(&mut bytes);
            sections::add_custom(&mut bytes, CHECKSUM, &checksum);
            Description::of(&bytes).map(|description| Arc::new(Compiled { bytes, description })).map_err(within)
        }
        Err(cause) if cause.kind() == ErrorKind::NotFound => {
            return Err(within(format!("the program `faust` is not installed; install it, {fix}")));
        }
        Err(cause) if cause.kind() == ErrorKind::Unsupported => {
            return Err(within(format!(
                "Faust's compiler needs a desktop; use the `.wasm` of `faust -lang wasm`, {fix}"
            )));
        }
        Err(cause) => Err(located(&cause.to_string(), file)),
    };
    recent.insert(0, (key, outcome.clone()));
    recent.truncate(REMEMBERED);
    outcome
}

/// Faust starts with `FILE : LINE : ERROR : ` where it knows the place.
fn located(said: &str, file: &FilePath) -> String {
    const LONGEST: usize = 400;
    let said = said.split_whitespace().collect::<Vec<_>>().join(" ");
    let said = formats::text::printable(&said[..said.floor_char_boundary(LONGEST)]);
    let parts = Vec::from_iter(said.splitn(4, " : "));
    match parts[..] {
        [_, "-1", "ERROR", cause] => format!("{}: {cause}", file.display()),
        [name, line, "ERROR", cause] => {
            format!("{}:{line}: {cause}", file.folder().child(name.trim_start_matches("./")).display())
        }
        _ => format!("{}: {}", file.display(), said.trim_start_matches("ERROR : ")),
    }
}
