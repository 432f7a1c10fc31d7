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

# Rust's library for another machine. Where rustup cannot add it, conda-forge has it with a compiler to match.
need_target() {
    local library toolchain=$PWD/target/toolchain-$1 version=1.96.0
    library=$(rustc --print target-libdir --target "$1")
    if [ -d "$library" ] || { [ ! -d "$toolchain" ] && timeout 120 rustup target add "$1" >&2; }; then
        return
    elif ! command -v micromamba >/dev/null; then
        echo "Cannot add the target $1. Install rustup or micromamba." >&2
        return 1
    fi
    if [ ! -x "$toolchain/bin/rustc" ]; then
        echo "Installing Rust $version for $1 from conda-forge, into $toolchain" >&2
        micromamba create -qy -p "$toolchain" -c conda-forge --no-deps "rust=$version" "rust-std-$1=$version" \
            "rust-std-$(rustc --print host-tuple)=$version" >&2
    fi
    PATH=$toolchain/bin:$PATH
}
