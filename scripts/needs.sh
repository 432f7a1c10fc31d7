# shellcheck shell=bash
# Sourced by the other scripts: installs what the system lacks, saying so first.

LEAN_PACKAGES=(build-essential pkg-config libasound2-dev)
BUILD_PACKAGES=("${LEAN_PACKAGES[@]}" libclang-dev)
# The window loads these when it opens.
WINDOW_PACKAGES=(libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1)
TEST_PACKAGES=(procps pulseaudio pulseaudio-utils xvfb xdotool ffmpeg liblo-tools puredata-core libmysofa-utils)

need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        [ "$(uname)" != Linux ] || echo "This is not Debian. If the build fails, install the likes of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing with apt: ${missing[*]}" >&2
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

need_rust() {
    PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    local wanted have
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$(dirname "${BASH_SOURCE[0]}")/../Cargo.toml")
    have=$(cargo --version 2>/dev/null | cut -d' ' -f2) || true
    if printf '%s\n' "$wanted" "${have:-0}" | sort -CV; then
        return
    fi
    echo "Installing Rust $wanted with rustup, because this system has ${have:-none}" >&2
    if ! command -v rustup >/dev/null; then
        need_packages curl ca-certificates
        curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path --default-toolchain "$wanted" >&2
    fi
    rustup toolchain install "$wanted" >&2
    export RUSTUP_TOOLCHAIN=$wanted
}

# Installs a compiler with these parts in a folder, from conda-forge, and turns to it.
conda_rust() {
    local toolchain=$1 version=1.96.0
    set -- rust "rust-std-$(rustc --print host-tuple)" "${@:2}"
    if ! command -v micromamba >/dev/null; then
        echo "Cannot install ${*:3}. Install rustup or micromamba." >&2
        return 1
    elif [ ! -x "$toolchain/bin/rustc" ]; then
        echo "Installing Rust $version with ${*:3} from conda-forge, into $toolchain" >&2
        micromamba create -qy -p "$toolchain" -c conda-forge --no-deps "${@/%/=$version}" >&2
    fi
    PATH=$toolchain/bin:$PATH
}

# The source of Rust's library, to build it for WebAssembly with threads.
need_rust_source() {
    local toolchain=$PWD/target/toolchain-source
    [ -d "$(rustc --print sysroot)/lib/rustlib/src/rust/library" ] ||
        { [ ! -d "$toolchain" ] && timeout 120 rustup component add rust-src >&2; } ||
        conda_rust "$toolchain" rust-src rust-std-wasm32-unknown-unknown
}

# Rust's library for another machine.
need_target() {
    local toolchain=$PWD/target/toolchain-$1
    [ -d "$(rustc --print target-libdir --target "$1")" ] ||
        { [ ! -d "$toolchain" ] && timeout 120 rustup target add "$1" >&2; } ||
        conda_rust "$toolchain" "rust-std-$1"
}
