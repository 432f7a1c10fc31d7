//! The browser's own WebAssembly engine. See `page/sandbox.js`.

use platform::{Failure, Import, Module, Outcome, Sandbox, Sandboxed};
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./sandbox.js")]
extern "C" {
    #[wasm_bindgen(catch)]
    fn compile(bytes: &[u8]) -> Result<(), js_sys::Error>;
    fn has(id: i32) -> bool;
    fn instantiate(id: i32, mark: usize, bytes: &[u8], imports: &[usize], memory: JsValue, functions: JsValue) -> bool;
    fn forget(id: i32);
    #[wasm_bindgen(js_name = sizeOf)]
    fn size_of_memory(id: i32) -> usize;
    #[wasm_bindgen(js_name = copyIn)]
    fn copy_in(id: i32, to: usize, from: usize, bytes: usize);
    #[wasm_bindgen(js_name = copyOut)]
    fn copy_out(id: i32, from: usize, to: usize, bytes: usize);
    fn run(id: i32, argument: i32) -> f64;
}

pub struct PageSandbox;

/// No thread can reach another's instance. So each is made on the thread that first uses it.
struct Instance {
    module: Arc<Module>,
    /// Where the imports are in our table of functions.
    imports: Vec<usize>,
    /// Its id for as long as it lives, by which the thread that has it can tell.
    mark: Box<AtomicI32>,
    /// Its memory as it left the last thread.
    image: Vec<u32>,
}

impl Sandbox for PageSandbox {
    fn load(&self, module: &Arc<Module>, instances: usize) -> Outcome<Vec<Box<dyn Sandboxed>>> {
        static NEXT_ID: AtomicI32 = AtomicI32::new(0x2A00_0000);
        let refused =
            |error: js_sys::Error| Failure::input(format!("this WebAssembly cannot be run: {}", error.message()));
        compile(&module.bytes).map_err(refused)?;
        let index = |import: &Import| match *import {
            Import::Whole(function) => function as usize,
            Import::Single(function) => function as usize,
            Import::SinglePair(function) => function as usize,
            Import::SingleTest(function) => function as usize,
            Import::DoubleTest(function) => function as usize,
            Import::Double(function) => function as usize,
            Import::DoublePair(function) => function as usize,
        };
        let instance = |_| {
            let (imports, mark) =
                (module.imports.iter().map(index).collect(), Box::new(NEXT_ID.fetch_add(1, Relaxed).into()));
            Box::new(Instance { module: module.clone(), imports, mark, image: Vec::new() }) as _
        };
        Ok((0..instances).map(instance).collect())
    }
}

impl Instance {
    /// Its id, unless the browser cannot make it.
    fn here(&self) -> Option<i32> {
        let id = self.mark.load(Relaxed);
        if !has(id) {
            let (memory, functions) = (wasm_bindgen::memory(), wasm_bindgen::function_table());
            instantiate(
                id,
                self.mark.as_ptr().expose_provenance(),
                &self.module.bytes,
                &self.imports,
                memory,
                functions,
            )
            .then_some(())?;
            copy_in(id, 0, self.image.as_ptr().expose_provenance(), size_of_val(&self.image[..]));
        }
        Some(id)
    }
}

impl Sandboxed for Instance {
    fn write(&mut self, address: usize, bytes: &[u8]) {
        self.here().into_iter().for_each(|id| copy_in(id, address, bytes.as_ptr().expose_provenance(), bytes.len()));
    }

    fn read(&mut self, address: usize, bytes: &mut [u8]) {
        self.here()
            .into_iter()
            .for_each(|id| copy_out(id, address, bytes.as_mut_ptr().expose_provenance(), bytes.len()));
    }

    fn run(&mut self, argument: i32) -> Option<i32> {
        Some(run(self.here()?, argument)).filter(|result| !result.is_nan()).map(|result| result as i32)
    }

    fn leave_thread(&mut self) {
        let Some(id) = self.here() else { return };
        let mut image = vec![0; size_of_memory(id) / 4];
        copy_out(id, 0, image.as_mut_ptr().expose_provenance(), size_of_val(&image[..]));
        // Most of it is delay lines, which are still 0.
        image.truncate(image.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1));
        image.shrink_to_fit();
        self.image = image;
        forget(id);
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        forget(self.mark.swap(0, Relaxed));
    }
}
