//! The browser as a host. The page, its workers and its audio worklet all run this module, in one memory.
//!
//! The scripts in `page/` only move bytes between this and the browser. The page's own thread must never wait, so
//! whatever is slow is done in the [`pool`], and whatever needs the browser is sent back as an errand.

#[cfg(target_family = "wasm")]
mod browser;
#[cfg(target_family = "wasm")]
mod exports;
pub mod pool;
