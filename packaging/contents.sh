# shellcheck shell=bash
# What every system's package holds beside the program. Each system's package.sh has `package BUILT TARGET OUT`.

VERSION=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

put_licences() {
    local folder=$1 crate=$2 target=$3
    mkdir -p "$folder"
    cp NOTICE LICENSE-MIT LICENSE-APACHE "$folder"
    PYTHONUTF8=1 python3 scripts/crate_licences.py "$crate" "$target" >"$folder/crate-licences.txt"
}

put_manual() {
    put_licences "$1" earpatch "$2"
    cp -R README.md CONTRIBUTING.md docs "$1"
}

put_page() {
    mkdir -p "$1"
    cp -R "${EARPATCH_PAGE:-target/web}" "$1/web"
}
