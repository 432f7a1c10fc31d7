//! Run from the project's root, with the compiled module, its crates' licences, and folders for bindings and the site.

mod fonts;
mod waiting;

use anyhow::{Context, Result, bail};
use std::collections::BTreeMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use wasm_bindgen_cli_support::Bindgen;

/// These keep their names from one version to the next. All else is in a folder that is named for its contents.
const AT_THE_TOP: [&str; 6] =
    ["index.html", "trials.html", "example.html", "earpatch.js", "earpatch.d.ts", "service-worker.js"];
const MODELS: [&str; 3] = ["landmarks.onnx", "finder.onnx", "seeta_frontal.bin"];

fn main() -> Result<()> {
    let [module, licences, bindings, site] = &Vec::from_iter(std::env::args_os().skip(1).map(PathBuf::from))[..] else {
        bail!("usage: earpatch-page-builder MODULE.wasm LICENCES BINDINGS SITE");
    };
    bind(module, bindings)?;
    let mut files = BTreeMap::new();
    read_below(Path::new("hosts/web/page"), "", &mut files)?;
    read_below(bindings, "", &mut files)?;
    files.retain(|name, _| !name.ends_with(".d.ts") || AT_THE_TOP.contains(&&**name));
    let offline = format!("{:?}", Vec::from_iter(files.keys().filter(|name| !AT_THE_TOP.contains(&&***name))));
    files.insert("files.json".into(), offline.into());
    for name in MODELS {
        files.insert(name.into(), fs::read(Path::new("crates/tracking/models").join(name))?);
    }
    files.insert("cipic-heads.bin".into(), fs::read("crates/lab/data/cipic-heads.bin")?);
    files.extend(fonts::read()?);
    let notices = ["NOTICE", "LICENSE-MIT", "LICENSE-APACHE"].map(Path::new).into_iter().chain([&**licences]);
    let notices = notices.map(fs::read).collect::<Result<Vec<_>, _>>()?;
    files.insert("notice.txt".into(), notices.join(&b'\n'));

    let mut contents = DefaultHasher::new();
    files.hash(&mut contents);
    let version = format!("earpatch-{:012x}", contents.finish() >> 16);
    if site.exists() {
        fs::remove_dir_all(site)?;
    }
    let names = Vec::from_iter(files.keys().filter(|name| !AT_THE_TOP.contains(&&***name)));
    for (name, bytes) in &files {
        let (path, bytes) = if AT_THE_TOP.contains(&&**name) {
            let into_version = |text: String, name: &&String| {
                text.replace(&format!("\"./{name}\""), &format!("\"./{version}/{name}\""))
            };
            (site.join(name), names.iter().fold(String::from_utf8(bytes.clone())?, into_version).into())
        } else {
            (site.join(&version).join(name), bytes.clone())
        };
        fs::create_dir_all(path.parent().unwrap_or(site))?;
        fs::write(&path, bytes).with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

fn bind(module: &Path, bindings: &Path) -> Result<()> {
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("core").web(true)?.typescript(true).split_linked_modules(true);
    // A profiler wants the names.
    bindgen.remove_name_section(std::env::var_os("EARPATCH_KEEP_NAMES").is_none()).remove_producers_section(true);
    let mut output = bindgen.generate_output()?;
    waiting::spin_unless_allowed(output.wasm_mut());
    if bindings.exists() {
        fs::remove_dir_all(bindings)?;
    }
    output.emit(bindings)
}

fn read_below(folder: &Path, prefix: &str, files: &mut BTreeMap<String, Vec<u8>>) -> Result<()> {
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
        let (path, name) = entry.map(|entry| (entry.path(), format!("{prefix}{}", entry.file_name().display())))?;
        if path.is_dir() {
            read_below(&path, &format!("{name}/"), files)?;
        } else {
            files.insert(name, fs::read(&path)?);
        }
    }
    Ok(())
}
