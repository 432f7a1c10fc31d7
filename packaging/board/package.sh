# shellcheck shell=bash
# The lean build for 32-bit ARM, in a tarball to unpack in /usr/local. It is linked across, so it is not run here.
source packaging/contents.sh

package() {
    local built=$1 target=$2 out=$3
    local name=earpatch-$VERSION-armv7-linux-lean
    install -Ds --strip-program=arm-linux-gnueabihf-strip "$built/earpatch" "$out/$name/bin/earpatch"
    install -Dm644 -t "$out/$name/lib/systemd/system" packaging/linux/earpatch@.service
    put_manual "$out/$name/share/doc/earpatch" "$target"
    tar -C "$out" --owner=0 --group=0 -czf "$out/$name.tar.gz" "$name"
    rm -r "${out:?}/$name"
}
