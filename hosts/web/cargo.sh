# shellcheck shell=bash
# Sourced after scripts/needs.sh, in the project's root: `page_cargo COMMAND ...` is cargo for the page's module.
# Rust's library for WebAssembly has no threads and does not unwind, so it is compiled here too.
need_rust_source

page_cargo() {
    local flags=(-Ctarget-feature=+atomics,+bulk-memory,+simd128 -Cpanic=unwind) link
    for link in --shared-memory --import-memory --max-memory=4294967296 -zstack-size=4194304 \
        --export=__{wasm_init_tls,tls_size,tls_align,tls_base}; do
        flags+=("-Clink-arg=$link")
    done
    RUSTC_BOOTSTRAP=1 RUSTC_WRAPPER=$PWD/hosts/web/rustc-wrapper CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=${flags[*]} \
        cargo "$1" --locked -p earpatch-web --profile web --target wasm32-unknown-unknown --target-dir target/page \
        -Zbuild-std=std,panic_unwind "${@:2}"
}
