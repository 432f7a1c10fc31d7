//! Signal processing that needs no recompiling: [`language`] is that of the node `Code`, and [`faust`] takes what Faust's
//! compiler makes. Both end in a [`platform::Module`], which the host's sandbox runs.

pub mod faust;
mod glide;
pub mod language;
mod maths;

/// The memory of one node, in all its channels.
pub const MOST_BYTES: usize = 128 << 20;
const PAGE_BYTES: usize = 1 << 16;

/// What went wrong in a block.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trouble {
    /// Its state is no longer finite.
    BlownUp,
    /// The [`past`](language::Program::shortfalls) of this number was asked for more than it holds.
    Shortfall(usize),
    OutOfFuel,
    Trapped,
}

fn too_large(bytes: f64) -> Option<String> {
    let [needed, most] = [bytes, MOST_BYTES as f64].map(|bytes| (bytes / f64::from(1 << 20)).ceil());
    (needed > most).then(|| format!("this needs {needed} MB of memory, and a node may take {most} MB"))
}

fn memory_of(bytes: usize) -> wasm_encoder::MemorySection {
    let (pages, mut memories) = (bytes.div_ceil(PAGE_BYTES) as u64, wasm_encoder::MemorySection::new());
    let (minimum, maximum) = (pages, Some(pages));
    memories.memory(wasm_encoder::MemoryType {
        minimum,
        maximum,
        memory64: false,
        shared: false,
        page_size_log2: None,
    });
    memories
}

fn exports_with(run: u32) -> wasm_encoder::ExportSection {
    let mut exports = wasm_encoder::ExportSection::new();
    exports.export("memory", wasm_encoder::ExportKind::Memory, 0).export("run", wasm_encoder::ExportKind::Func, run);
    exports
}
