//! The files, as `page/storage.js` sees them.

use super::{LIBRARY_FOLDER, thrown};
use crate::browser::files::check_size;
use crate::browser::{FILES, clock};
use js_sys::{Array, Uint8Array};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = checkFileSize)]
pub fn check_file_size(bytes: f64) -> Result<(), JsError> {
    check_size(bytes as u64).map_err(thrown)
}

#[wasm_bindgen(js_name = addFile)]
pub fn add_file(path: &str, size: f64, modified_ms: f64, bytes: Option<Vec<u8>>) -> Result<(), JsError> {
    FILES.add(path.as_ref(), size as u64, clock::date_of(modified_ms), bytes).map_err(thrown)
}

#[wasm_bindgen(js_name = forgetFile)]
pub fn forget_file(path: &str) {
    FILES.forget(path.as_ref());
}

/// The real path of a file that is given to `earpatch.js`.
#[wasm_bindgen(js_name = libraryPath)]
pub fn library_path(name: &str) -> String {
    format!("{LIBRARY_FOLDER}{}", platform::memory::real(name.as_ref()).display())
}

#[wasm_bindgen(js_name = takeChanges, unchecked_return_type = "[string, Uint8Array<ArrayBuffer> | undefined][]")]
pub fn take_changes() -> Array {
    let changes = Array::new();
    FILES.take_changes(|path, bytes| {
        changes.push(&Array::of2(&path.to_string_lossy().as_ref().into(), &bytes.map(Uint8Array::from).into()));
    });
    changes
}
