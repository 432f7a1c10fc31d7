//! The page's scripts, which only the page's thread can call.

use futures::StreamExt;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use std::cell::Cell;
use std::sync::OnceLock;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = "
export interface Page {
    startWorker(): void;
    openLine(id: number, kind: string, name: string, numbers: Uint32Array): void;
    writeLine(id: number, bytes: Uint8Array): void;
    closeLine(id: number): void;
    noteFilesChanged(): void;
}";

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "Page")]
    pub type Page;
    #[wasm_bindgen(method, js_name = startWorker)]
    pub fn start_worker(this: &Page);
    #[wasm_bindgen(method, js_name = openLine)]
    pub fn open_line(this: &Page, id: u32, kind: &str, name: &str, numbers: Vec<u32>);
    #[wasm_bindgen(method, js_name = writeLine)]
    pub fn write_line(this: &Page, id: u32, bytes: Vec<u8>);
    #[wasm_bindgen(method, js_name = closeLine)]
    pub fn close_line(this: &Page, id: u32);
    #[wasm_bindgen(method, js_name = noteFilesChanged)]
    pub fn note_files_changed(this: &Page);

    #[wasm_bindgen(js_namespace = console, js_name = warn)]
    pub fn log(text: &str);
}

type Errand = Box<dyn FnOnce(&Page) + Send>;

static ERRANDS: OnceLock<UnboundedSender<Errand>> = OnceLock::new();
thread_local!(static IS_PAGE_THREAD: Cell<bool> = const { Cell::new(false) });

pub fn run_errands(page: Page) {
    let (sender, mut errands) = unbounded::<Errand>();
    ERRANDS.get_or_init(|| sender);
    IS_PAGE_THREAD.set(true);
    wasm_bindgen_futures::spawn_local(async move {
        while let Some(errand) = errands.next().await {
            errand(&page);
        }
    });
}

/// From any thread but the audio thread. Errands are run in order.
pub fn errand(errand: impl FnOnce(&Page) + Send + 'static) {
    _ = ERRANDS.get().map(|errands| errands.unbounded_send(Box::new(errand)));
}

pub fn is_page_thread() -> bool {
    IS_PAGE_THREAD.get()
}
