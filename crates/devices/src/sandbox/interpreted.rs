//! wasmi, set up for the audio thread.

use platform::Outcome;
use wasmi::{CompilationMode, Config, Engine};
pub use wasmi::{Error, Extern, Func, Instance, Memory, Module, Store, TypedFunc};

/// Each module has its own, so that no other thread wants its stack.
pub fn start() -> Outcome<Engine> {
    Ok(Engine::new(Config::default().compilation_mode(CompilationMode::Eager)))
}
