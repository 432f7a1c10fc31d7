# shellcheck shell=bash
# Lays out the one library as each format wants it, with the editor beside it: `put_plugins BUILT TARGET OUT`.
source packaging/contents.sh

put_plugins() {
    local built=$1 target=$2 out=$3
    local vst3=$out/earpatch.vst3/Contents
    put_licences "$out/licences" earpatch-plugin "$target"
    PYTHONUTF8=1 python3 scripts/crate_licences.py earpatch "$target" >"$out/licences/editor-crate-licences.txt"
    case $target in
    *-darwin)
        for format in clap vst3 component; do put_mac_bundle "$built" "$out/earpatch.$format"; done
        ;;
    *-windows-*)
        put_with_editor "$built/earpatch_plugin.dll" "$built/earpatch.exe" "$out/earpatch.clap"
        local machine=${target%%-*}
        put_with_editor "$built/earpatch_plugin.dll" "$built/earpatch.exe" "$vst3/${machine/aarch64/arm64}-win/earpatch.vst3"
        ;;
    *)
        put_with_editor "$built/libearpatch_plugin.so" "$built/earpatch" "$out/earpatch.clap"
        put_with_editor "$built/libearpatch_plugin.so" "$built/earpatch" "$vst3/${target%%-*}-linux/earpatch.so"
        ;;
    esac
}

put_with_editor() {
    local library=$1 program=$2 place=$3
    mkdir -p "${place%/*}"
    cp "$library" "$place"
    cp "$program" "${place%/*}/earpatch-editor${program##*/earpatch}"
}

put_mac_bundle() {
    local built=$1 bundle=$2
    put_with_editor "$built/libearpatch_plugin.dylib" "$built/earpatch" "$bundle/Contents/MacOS/earpatch"
    local major minor patch
    IFS=. read -r major minor patch <<<"${VERSION%%-*}"
    sed "s/@VERSION@/$VERSION/; s/@FORMAT@/${bundle##*.}/; s/987654321/$((major << 16 | minor << 8 | patch))/" \
        packaging/plugin/Info.plist >"$bundle/Contents/Info.plist"
    [ "${bundle##*.}" = component ] || plutil -remove AudioComponents "$bundle/Contents/Info.plist"
    codesign --force --sign - "$bundle/Contents/MacOS/earpatch-editor" "$bundle"
}
