# shellcheck shell=bash
# Sourced in the project's root: `start_wine` makes a Windows of the project's own, which ends with the script.

start_wine() {
    export WINEPREFIX=$PWD/target/ports/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=' LC_ALL=C.UTF-8
    local system=$WINEPREFIX/drive_c/windows/system32 program
    unset DISPLAY WAYLAND_DISPLAY
    trap 'wineserver --kill' EXIT
    mkdir -p "$WINEPREFIX"
    [ -d "$system" ] || { wine wineboot --init && wine winecfg -v win10 && wineserver --wait; } >&2
    [ -f "$system/bcryptprimitives.dll" ] ||
        x86_64-w64-mingw32-gcc -shared scripts/ports/process_prng.c -ladvapi32 -o "$system/bcryptprimitives.dll"
    for program in ffmpeg ffprobe; do
        x86_64-w64-mingw32-gcc -municode "-DPROGRAM=\"$(command -v $program)\"" scripts/ports/linux_program.c -o "$system/$program.exe"
    done
    # Otherwise each program would wait for a Windows to start and to end.
    wineserver --persistent
    wine wineboot >/dev/null 2>&1
}
