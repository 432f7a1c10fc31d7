# shellcheck shell=bash
# A folder in a zip.
source packaging/contents.sh
# So that it needs no Visual C++ runtime.
export CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS=-Ctarget-feature=+crt-static

package() {
    local built=$1 target=$2 out=$3
    local name=earpatch-$VERSION-${target%%-*}-windows
    put_manual "$out/$name" "$target"
    put_page "$out/$name"
    cp "$built/earpatch.exe" packaging/windows/register-file-type.cmd "$out/$name"
    (cd "$out" && python3 -m zipfile -c "$name.zip" "$name" && rm -r "$name")
}
