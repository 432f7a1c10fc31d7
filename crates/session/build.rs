fn main() {
    // The patches are built into the binary, and Cargo would not notice a new one.
    println!("cargo::rerun-if-changed=../../patches");
}
