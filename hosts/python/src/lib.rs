//! The native half of the Python module. `earpatch/` is what users see: it checks arrays, and hands over their bytes.

mod data;
mod given;
mod live;
mod offline;
mod outlets;
mod render;
mod waiting;

use platform::Failure;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(render::render, module)?)?;
    module.add_function(wrap_pyfunction!(data::load_set, module)?)?;
    module.add_function(wrap_pyfunction!(data::save_sofa, module)?)?;
    module.add_function(wrap_pyfunction!(data::cues, module)?)?;
    module.add_function(wrap_pyfunction!(data::listening_summary, module)?)?;
    module.add_class::<offline::Offline>()?;
    module.add_class::<live::Live>()
}

/// As an `earpatch.Error`.
fn raised(Failure { kind, cause, .. }: Failure) -> PyErr {
    Python::attach(|py| {
        let kind = format!("{kind:?}").to_lowercase();
        let made = py.import("earpatch").and_then(|module| module.getattr("Error")?.call1((cause, kind)));
        made.map_or_else(|error| error, PyErr::from_value)
    })
}

/// Samples, which Python gets as bytes that numpy may write to.
struct Samples(Vec<f32>);

impl Samples {
    fn of(bytes: &[u8]) -> Vec<f32> {
        let mut samples = vec![0.0; bytes.len() / size_of::<f32>()];
        bytemuck::cast_slice_mut(&mut samples).copy_from_slice(bytes);
        samples
    }
}

impl<'py> IntoPyObject<'py> for Samples {
    type Target = PyByteArray;
    type Output = Bound<'py, PyByteArray>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let bytes: &[u8] = bytemuck::cast_slice(&self.0);
        PyByteArray::new_with(py, bytes.len(), |room| {
            room.copy_from_slice(bytes);
            Ok(())
        })
    }
}
