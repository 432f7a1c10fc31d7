# shellcheck shell=bash
# A tarball and a .deb. They run on a system at least as new as this one.
source packaging/contents.sh
need_packages dpkg-dev

package() {
    local earpatch=$1/earpatch target=$2 out=$3 linked window=()
    local name=earpatch-$VERSION-${target%%-*}-linux
    local tree=$out/$name
    put() { install -Dm644 /dev/stdin "$tree/$1"; }

    install -Ds "$earpatch" "$tree/bin/earpatch"
    "$earpatch" completions --man "$tree/share/man/man1"
    "$earpatch" completions bash | put share/bash-completion/completions/earpatch
    "$earpatch" completions fish | put share/fish/vendor_completions.d/earpatch.fish
    "$earpatch" completions zsh | put share/zsh/vendor-completions/_earpatch
    put lib/systemd/system/earpatch@.service <packaging/linux/earpatch@.service
    # The lean build has no window to launch.
    if grep -q libxkbcommon "$earpatch"; then
        window=("${WINDOW_PACKAGES[@]}")
        put share/applications/earpatch.desktop <packaging/linux/earpatch.desktop
        put share/mime/packages/earpatch.xml <packaging/linux/earpatch.xml
        put share/icons/hicolor/scalable/apps/earpatch.svg <hosts/web/page/icon.svg
    fi
    put_manual "$tree/share/doc/earpatch" "$target"
    cat NOTICE LICENSE-MIT LICENSE-APACHE | put share/doc/earpatch/copyright
    gzip -9n "$tree"/share/man/man1/* "$tree/share/doc/earpatch/crate-licences.txt"
    put_page "$tree/share/earpatch"
    tar -C "$out" --owner=0 --group=0 -czf "$out/$name.tar.gz" "$name"

    # dpkg-shlibdeps only works beside a debian/control.
    mkdir -p "$out/deb/DEBIAN" "$out/debian"
    touch "$out/debian/control"
    mv "$tree" "$out/deb/usr"
    linked=$(cd "$out" && dpkg-shlibdeps -O deb/usr/bin/earpatch 2>/dev/null | cut -d= -f2-)
    cat >"$out/deb/DEBIAN/control" <<CONTROL
Package: earpatch
Version: $VERSION
Architecture: $(dpkg --print-architecture)
Maintainer: ${DEBFULLNAME:-earpatch}${DEBEMAIL:+ <$DEBEMAIL>}
Installed-Size: $(du -sk "$out/deb/usr" | cut -f1)
Depends: $linked$(printf %s "${window[@]/#/, }")
Suggests: ffmpeg, zenity
Section: sound
Priority: optional
Description: patcher for head-tracked binaural sound
 A text file wires trackers, geometry and renderers together, and saving it
 changes the sound with no gap.
CONTROL
    dpkg-deb --root-owner-group -Zgzip --build "$out/deb" "$out" >/dev/null
    rm -r "$out/deb" "$out/debian"
}
