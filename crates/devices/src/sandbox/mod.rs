//! WebAssembly on the desktop: compiled by wasmtime, or in the lean build interpreted by wasmi.

#[cfg_attr(feature = "compiler", path = "compiled.rs")]
#[cfg_attr(not(feature = "compiler"), path = "interpreted.rs")]
mod engine;

use crate::Desktop;
use engine::{Extern, Func, Memory, Store, TypedFunc};
use platform::{Failure, Import, Module, Outcome, Sandbox, Sandboxed};
use std::sync::Arc;

struct Instance {
    store: Store<()>,
    memory: Memory,
    run: TypedFunc<i32, i32>,
    /// Kept, so as not to be freed on the audio thread.
    trap: Option<engine::Error>,
}

impl Sandbox for Desktop {
    fn load(&self, module: &Arc<Module>, instances: usize) -> Outcome<Vec<Box<dyn Sandboxed>>> {
        let engine = engine::start()?;
        let refused = |cause| Failure::input(format!("this WebAssembly cannot be run: {cause:#}"));
        let compiled = engine::Module::new(&engine, &module.bytes).map_err(refused)?;
        let instantiate = |_| {
            let mut store = Store::new(&engine, ());
            let imports = Vec::from_iter(module.imports.iter().map(|&import| function(&mut store, import)));
            let instance = engine::Instance::new(&mut store, &compiled, &imports).map_err(refused)?;
            let run = instance.get_typed_func(&mut store, "run").map_err(refused)?;
            let memory = instance.get_memory(&mut store, "memory").ok_or(Failure::input("it has no memory"))?;
            // The system gives a page when it is first written to, which the audio thread must not wait for.
            memory.data_mut(&mut store).iter_mut().step_by(4096).for_each(|byte| *byte = std::hint::black_box(*byte));
            Ok(Box::new(Instance { store, memory, run, trap: None }) as _)
        };
        (0..instances).map(instantiate).collect()
    }
}

fn function(store: &mut Store<()>, import: Import) -> Extern {
    Extern::Func(match import {
        Import::Whole(function) => Func::wrap(store, function),
        Import::Single(function) => Func::wrap(store, function),
        Import::SinglePair(function) => Func::wrap(store, function),
        Import::SingleTest(function) => Func::wrap(store, function),
        Import::DoubleTest(function) => Func::wrap(store, function),
        Import::Double(function) => Func::wrap(store, function),
        Import::DoublePair(function) => Func::wrap(store, function),
    })
}

impl Sandboxed for Instance {
    fn write(&mut self, address: usize, bytes: &[u8]) {
        self.memory.data_mut(&mut self.store)[address..][..bytes.len()].copy_from_slice(bytes);
    }

    fn read(&mut self, address: usize, bytes: &mut [u8]) {
        bytes.copy_from_slice(&self.memory.data(&self.store)[address..][..bytes.len()]);
    }

    fn run(&mut self, argument: i32) -> Option<i32> {
        self.run.call(&mut self.store, argument).map_err(|trap| self.trap = Some(trap)).ok()
    }
}
