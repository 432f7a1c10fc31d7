# shellcheck shell=bash
# What every system's package holds beside the program. Each system's package.sh has `package BUILT TARGET OUT`.

VERSION=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

put_manual() {
    local folder=$1 target=$2
    mkdir -p "$folder"
    cp -R README.md CONTRIBUTING.md NOTICE LICENSE-MIT LICENSE-APACHE docs "$folder"
    PYTHONUTF8=1 python3 scripts/crate_licences.py earpatch "$target" >"$folder/crate-licences.txt"
}

put_page() {
    mkdir -p "$1"
    cp -R "${EARPATCH_PAGE:-target/web}" "$1/web"
}
