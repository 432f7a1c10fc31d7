# shellcheck shell=bash
# Sourced after scripts/needs.sh, in the project's root: `port_cargo TARGET COMMAND ...` is cargo for another machine.

WINDOWS=x86_64-pc-windows-gnu
ARM64=aarch64-unknown-linux-gnu
ARM32=armv7-unknown-linux-gnueabihf
MAC=aarch64-apple-darwin

# Where rustup cannot fetch Rust's library for a target, it is compiled from its source.
port_cargo() (
    local target=$1 command=$2 library=()
    shift 2
    if [ ! -d "$(rustc --print target-libdir --target "$target")" ] &&
        ! { [ ! -d target/toolchain-source ] && briefly rustup target add "$target" >&2; }; then
        need_rust_source
        export RUSTC_BOOTSTRAP=1
        library=(-Zbuild-std)
    fi
    local debian=${target/-unknown/} prefix=CARGO_TARGET_${target//-/_}
    debian=${debian/armv7/arm}
    if [ "$command" = clippy ]; then
        # Nothing is linked, so the crates' C needs no compiler.
        export "CC_${target//-/_}=true" "AR_${target//-/_}=true" CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0
    elif [ "$target" != "$WINDOWS" ]; then
        export "${prefix^^}_LINKER=$debian-gcc" "PKG_CONFIG_LIBDIR_${target//-/_}=/usr/lib/$debian/pkgconfig"
        export "BINDGEN_EXTRA_CLANG_ARGS_${target//-/_}=-I/usr/$debian/include" PKG_CONFIG_ALLOW_CROSS=1
        # The tests start earpatch, and themselves, through the same emulator.
        export EARPATCH_TEST_RUNNER=qemu-${debian%%-*}
        export "${prefix^^}_RUNNER=$PWD/scripts/ports/qemu-runner"
    else
        export "${prefix^^}_RUNNER=wine"
    fi
    cargo "$command" --locked --target "$target" --target-dir target/ports "${library[@]}" "$@"
)
