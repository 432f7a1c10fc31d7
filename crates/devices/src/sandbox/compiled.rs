//! wasmtime, set up for the audio thread.

use platform::{Failure, Outcome};
use std::sync::LazyLock;
use wasmtime::{Config, Engine};
pub use wasmtime::{Error, Extern, Func, Instance, Memory, Module, Store, TypedFunc};

pub fn start() -> Outcome<Engine> {
    static ENGINE: LazyLock<Outcome<Engine>> = LazyLock::new(|| {
        let mut config = Config::new();
        // Signal handlers would be set up on the audio thread, and would be in the way of a program that embeds us.
        config.signals_based_traps(false).memory_guard_size(0).memory_reservation(0).memory_reservation_for_growth(0);
        config.memory_init_cow(false).native_unwind_info(cfg!(windows)).generate_address_map(false);
        // Half of what a Mac gives its audio thread.
        config.max_wasm_stack(256 << 10);
        Engine::new(&config).map_err(Failure::system)
    });
    ENGINE.clone()
}
