//! What the page's scripts call. None of it is public: other pages use `earpatch.js`.

mod editor;
mod own_ears;
mod playback;
mod player;
mod render;
mod sharing;
mod storage;
mod trials;

use crate::browser::files::CACHE;
use crate::browser::page::{self, Page};
use crate::browser::{FILES, POOL, clock, platform};
use patch::{Patch, Source};
use platform::Files;
use wasm_bindgen::prelude::*;

/// For a session, a load, a player's file, and one to spare.
const FIRST_THREADS: usize = 4;
/// Where the files of `earpatch.js` are.
const LIBRARY_FOLDER: &str = "/.cache/library";

/// Once, on the page's thread.
#[wasm_bindgen]
pub fn begin(page: Page, page_ms: f64) {
    std::panic::set_hook(Box::new(|panic| page::log(&panic.to_string())));
    prepare_thread(page_ms);
    page::run_errands(page);
    _ = FILES.create_folder(CACHE.as_ref()).and_then(|()| FILES.create_folder(LIBRARY_FOLDER.as_ref()));
    (0..FIRST_THREADS).for_each(|_| POOL.add_thread());
}

/// Once in each worker. It never returns.
#[wasm_bindgen]
pub fn work(page_ms: f64) {
    prepare_thread(page_ms);
    POOL.work();
}

fn prepare_thread(page_ms: f64) {
    clock::set_for_this_thread(page_ms);
    // Here every thread would start from the same seed, and give its drafts the same names.
    fastrand::seed(js_sys::Math::random().to_bits());
}

fn thrown(failure: impl std::fmt::Display) -> JsError {
    JsError::new(&failure.to_string())
}

fn patch_of_text(text: &str) -> Patch {
    Patch::parse(Source::new("patch", patch::tidy(text), platform().path(LIBRARY_FOLDER)))
}
