//! The listener's own HRIR set. See `page/own-ears.js`.

use super::thrown;
use crate::browser::{in_background, platform};
use platform::Failure;
use wasm_bindgen::prelude::*;

/// While there is a file here, it is the head of every patch.
#[wasm_bindgen(js_name = ownEarsPath)]
pub fn path() -> String {
    "/own-ears.sofa".into()
}

/// Throws why a file cannot be a head.
#[wasm_bindgen(js_name = checkSet)]
pub async fn check_set(path: String) -> Result<(), JsError> {
    let read =
        move || formats::hrir::read(&platform().path(path)).map(drop).map_err(|error| Failure::input(error.cause));
    in_background(read).await.map_err(thrown)
}
