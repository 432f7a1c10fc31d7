//! Runs the WebAssembly of `Code` and `Faust`, which can reach nothing but its own memory and some mathematics.

use crate::{Failure, Outcome};
use std::sync::Arc;

/// It exports `memory`, and `run`, which takes and gives one `i32` and ends in bounded time.
pub struct Module {
    pub bytes: Vec<u8>,
    /// In the order that it imports them.
    pub imports: Vec<Import>,
}

/// The core brings these, so that every host gives the same numbers.
#[derive(Clone, Copy)]
pub enum Import {
    Whole(fn(i32) -> i32),
    Single(fn(f32) -> f32),
    SinglePair(fn(f32, f32) -> f32),
    SingleTest(fn(f32) -> i32),
    DoubleTest(fn(f64) -> i32),
    Double(fn(f64) -> f64),
    DoublePair(fn(f64, f64) -> f64),
}

pub trait Sandbox: Send + Sync {
    /// Compiles a module, and makes so many instances of it.
    fn load(&self, _module: &Arc<Module>, _instances: usize) -> Outcome<Vec<Box<dyn Sandboxed>>> {
        Err(Failure::unsupported("WebAssembly"))
    }
}

/// An instance of a module. The audio thread may use it, with addresses that are within its memory.
pub trait Sandboxed: Send {
    fn write(&mut self, address: usize, bytes: &[u8]);
    fn read(&mut self, address: usize, bytes: &mut [u8]);
    /// `None` if it trapped, after which it is not to be run again.
    fn run(&mut self, argument: i32) -> Option<i32>;

    /// To be called between its use on the thread that loaded it and its use on the one that plays it.
    fn leave_thread(&mut self) {}
}
