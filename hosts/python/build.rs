//! Lets a plain `cargo build` link the module on a Mac, where Python's symbols are only found on loading.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    pyo3_build_config::add_extension_module_link_args();
}
