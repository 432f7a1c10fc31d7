//! Patches that come from other people. Each gets a folder of its own below `/shared`.

use super::thrown;
use crate::browser::{in_background, platform};
use formats::pack::Opened;
use formats::{Draft, TemporaryFolder};
use platform::{Failure, FilePath, Outcome};
use session::{PatchFile, link};
use std::path::Path;
use wasm_bindgen::prelude::*;

pub const SHARED: &str = "/shared";

/// The folder for this name and these contents. Whoever opens the same again finds it there, with what they saved.
fn folder_for(name: &str, checksum: u32) -> (FilePath, String) {
    let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
    let letters = stem.chars().map(|letter| if letter.is_alphanumeric() { letter } else { '-' }).take(60);
    let name = Some(String::from_iter(letters)).filter(|name| !name.is_empty()).unwrap_or("patch".into());
    (platform().path(SHARED).child(format!("{name}-{checksum:08x}")), name)
}

fn name_of(path: Outcome<FilePath>) -> Result<String, JsError> {
    path.map(|path| path.display().to_string()).map_err(thrown)
}

/// Gives the patch's path.
#[wasm_bindgen(js_name = receiveLink)]
pub async fn receive_link(deflated: Vec<u8>, name: String) -> Result<String, JsError> {
    let received = in_background(move || {
        let text = link::inflate(&deflated)?;
        let (folder, name) = folder_for(&name, link::checksum(&text));
        let path = folder.child(format!("{name}.ron"));
        if !path.exists() {
            let written = folder.create_folder().and_then(|()| Draft::write(&path, text.as_bytes()));
            written.map_err(|cause| Failure::writing(&path, &cause))?;
        }
        link::supply_builtin_files(&PatchFile::at(&path, &[]), &folder.folder(), &nodes::registry()).map(|()| path)
    });
    name_of(received.await)
}

/// Gives the patch's path.
#[wasm_bindgen(js_name = receivePack)]
pub async fn receive_pack(path: String) -> Result<String, JsError> {
    let received = in_background(move || {
        let unnamed = |error: formats::Error| Failure::input(error.cause);
        let pack = Opened::new(&platform().path(path)).map_err(unnamed)?;
        let folder = folder_for(&pack.patch, pack.checksum).0;
        let is_new = !folder.exists();
        pack.unpack(&folder).map_err(unnamed).inspect_err(|_| _ = is_new.then(|| TemporaryFolder(folder.clone())))
    });
    name_of(received.await)
}
