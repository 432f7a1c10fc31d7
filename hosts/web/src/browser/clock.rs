//! One clock for all threads, though each has a `performance.now()` of its own and the audio thread has none.

use js_sys::Date;
use platform::Clock;
use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = now)]
    fn thread_ms() -> f64;
}

thread_local!(static AHEAD_OF_THREAD_MS: Cell<Option<f64>> = const { Cell::new(None) });

pub struct PageClock;

/// `page_ms` is what the page's `performance.now()` gives at this moment.
pub fn set_for_this_thread(page_ms: f64) {
    AHEAD_OF_THREAD_MS.set(Some(page_ms - thread_ms()));
}

impl Clock for PageClock {
    fn seconds(&self) -> f64 {
        // Threads agree only to a millisecond, and a task goes from one to another.
        static LATEST_US: AtomicU64 = AtomicU64::new(0);
        // The audio thread only times its nodes. Whole milliseconds give the right sum over many blocks.
        let Some(ahead) = AHEAD_OF_THREAD_MS.get() else { return Date::now() / 1e3 };
        let now = (1e3 * (thread_ms() + ahead)) as u64;
        LATEST_US.fetch_max(now, Relaxed).max(now) as f64 / 1e6
    }

    fn date(&self) -> SystemTime {
        date_of(Date::now())
    }
}

pub fn date_of(ms: f64) -> SystemTime {
    UNIX_EPOCH + Duration::from_millis(ms as u64)
}
