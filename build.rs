//! Gives the Windows program its icon and its manifest.

fn main() {
    println!("cargo::rerun-if-changed=packaging/windows");
    println!("cargo::rerun-if-changed=packaging/icons/earpatch.ico");
    if std::env::var_os("CARGO_CFG_WINDOWS").is_some() {
        embed_resource::compile("packaging/windows/earpatch.rc", embed_resource::NONE).manifest_optional().unwrap();
    }
}
