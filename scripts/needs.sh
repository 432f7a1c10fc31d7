# shellcheck shell=bash
# Sourced by the other scripts: installs what the system lacks, saying so first.

LEAN_PACKAGES=(build-essential pkg-config libasound2-dev)
BUILD_PACKAGES=("${LEAN_PACKAGES[@]}" libclang-dev)
# The window loads these when it opens.
WINDOW_PACKAGES=(libxkbcommon-x11-0 libxcursor1 libxi6 libx11-xcb1)
TEST_PACKAGES=(procps pulseaudio pulseaudio-utils xvfb xdotool ffmpeg liblo-tools puredata-core libmysofa-utils
    faust fonts-noto-core fonts-wqy-microhei)

# A Mac has all that the build needs in Apple's command line tools. Tests of Linux's servers are left out there.
need_mac_packages() {
    if ! xcode-select -p >/dev/null 2>&1; then
        echo "Installing Apple's command line tools. Run this again when that is done." >&2
        xcode-select --install
        return 1
    elif [[ " $* " == *" ffmpeg "* ]] && ! command -v ffmpeg >/dev/null; then
        command -v brew >/dev/null || { echo "Install ffmpeg, or Homebrew, which then installs it." >&2 && return 1; }
        echo "Installing with Homebrew: ffmpeg" >&2
        brew install ffmpeg >&2
    fi
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# A Mac has no `timeout`.
briefly() {
    if command -v timeout >/dev/null; then timeout 120 "$@"; else "$@"; fi
}

need_packages() {
    if [ "$(uname)" = Darwin ]; then
        need_mac_packages "$@"
        return
    elif ! command -v dpkg-query >/dev/null; then
        [ "$(uname)" != Linux ] || echo "This is not Debian. If the build fails, install the likes of: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing with apt: ${missing[*]}" >&2
    as_root apt-get update -qq >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# For building for one of Debian's other architectures, and running that.
need_cross_packages() {
    local architecture=$1 triplet=$2
    if ! dpkg --print-foreign-architectures | grep -qx "$architecture"; then
        echo "Adding the architecture $architecture to dpkg" >&2
        as_root dpkg --add-architecture "$architecture"
    fi
    need_packages qemu-user "gcc-$triplet" "libc6-dev-$architecture-cross" {libasound2-dev,libgcc-s1}":$architecture"
}

# A program that Debian lacks.
need_program() {
    PATH=$PATH:$PWD/target/$1/bin
    local conda
    if command -v "$1" >/dev/null; then
        return
    elif ! conda=$(command -v micromamba || command -v conda || command -v "${CONDA:-}/bin/conda"); then
        echo "Install $1, or micromamba." >&2
        return 1
    fi
    echo "Installing $1 from conda-forge, into target/$1" >&2
    "$conda" create -qy -p "$PWD/target/$1" --override-channels -c conda-forge "$1" >&2
}

# Installs packages from PyPI in a virtual environment of that name under target, and turns to it.
need_python_tools() {
    local home=$PWD/target/tools-$1
    [ -d "$home" ] || python3 -m venv "$home"
    PATH=$home/bin:$home/Scripts:$PATH
    python -m pip install --quiet --disable-pip-version-check "${@:2}" >&2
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
        { [ ! -d "$toolchain" ] && briefly rustup component add rust-src >&2; } ||
        conda_rust "$toolchain" rust-src rust-std-wasm32-unknown-unknown
}

# Rust's library for another machine.
need_target() {
    local toolchain=$PWD/target/toolchain-$1
    [ -d "$(rustc --print target-libdir --target "$1")" ] ||
        { [ ! -d "$toolchain" ] && briefly rustup target add "$1" >&2; } ||
        conda_rust "$toolchain" "rust-std-$1"
}
