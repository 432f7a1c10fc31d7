# shellcheck shell=bash
# An app in a zip.
source packaging/contents.sh
# The first with all the CoreAudio functions that cpal links to.
export MACOSX_DEPLOYMENT_TARGET=14.2

package() {
    local built=$1 target=$2 out=$3
    local app=$out/earpatch.app
    mkdir -p "$app/Contents/MacOS"
    cp "$built/earpatch" "$app/Contents/MacOS"
    sed "s/@VERSION@/$VERSION/; s/@LEAST_MACOS@/$MACOSX_DEPLOYMENT_TARGET/" packaging/macos/Info.plist >"$app/Contents/Info.plist"
    put_manual "$app/Contents/Resources" "$target"
    put_page "$app/Contents/Resources"
    cp packaging/icons/earpatch.icns "$app/Contents/Resources"
    # macOS remembers permissions by the signature. This one needs no account, and is not notarised.
    codesign --force --sign - "$app"
    ditto -c -k --keepParent "$app" "$out/earpatch-$VERSION-${target%%-*}-macos.zip"
    rm -r "$app"
}
