"""What the window costs with no graphics card, on an X server of its own."""

import contextlib
import ctypes
import os
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import rig
from rig import EARPATCH, heading, milliseconds, percent, row

WIDTH, HEIGHT = 1280, 800
SECONDS = 6
# The outline of a selected box, and the title of a `Gain`, in the dark theme.
SELECTED, TITLE = 0x5B9DFF, 0x2F4A4A
CANVAS = slice(50, 500)


@contextlib.contextmanager
def running(*command: object, **variables: str) -> Iterator[int]:
    words, quiet = list(map(str, command)), subprocess.DEVNULL
    with subprocess.Popen(words, env=os.environ | variables, stderr=quiet) as process:
        try:
            yield process.pid
        finally:
            process.terminate()


@contextlib.contextmanager
def x_server() -> Iterator[None]:
    reading, writing = os.pipe()
    screen = f"-displayfd {writing} -screen 0 {WIDTH}x{HEIGHT}x24 -nolisten tcp -noreset -nocursor -fbdir ."
    with subprocess.Popen(["Xvfb", *screen.split()], pass_fds=[writing]) as server:
        os.environ["DISPLAY"] = ":" + os.read(reading, 16).decode().strip()
        try:
            yield
        finally:
            server.terminate()


@contextlib.contextmanager
def window(*words: object, backend: str = "tiny-skia") -> Iterator[int]:
    """With no backend, the program chooses."""
    home = {f"XDG_{n}_HOME": str(Path(n).resolve()) for n in ("CONFIG", "DATA")}
    chosen = {"ICED_BACKEND": backend} if backend else {}
    with running(EARPATCH, *words, "--device", "null", **home, **chosen) as process:
        xdotool("search --sync --onlyvisible --name earpatch windowfocus")
        time.sleep(3)
        yield process


def xdotool(words: str) -> None:
    rig.output("xdotool", *words.split())


def share_of_core(process: int) -> float:
    """Of all its threads, the sound's too."""

    def busy_s() -> float:
        fields = Path(f"/proc/{process}/stat").read_text().rsplit(")")[-1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    before = busy_s()
    time.sleep(SECONDS)
    return (busy_s() - before) / SECONDS


def frame_times() -> list[float]:
    """From each step of a drag until the box is on the screen in its new place."""
    offset = Path("Xvfb_screen0").stat().st_size - 4 * WIDTH * HEIGHT
    screen = np.memmap("Xvfb_screen0", "<u4", "r", offset, (HEIGHT, WIDTH))
    xlib, xtest = ctypes.CDLL("libX11.so.6"), ctypes.CDLL("libXtst.so.6")
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    display = ctypes.c_void_p(xlib.XOpenDisplay(None))

    rows, columns = np.nonzero(screen[CANVAS] & 0xFFFFFF == TITLE)
    nearest = np.argmin(np.hypot(columns - 560, rows - 150))
    x, y = int(columns[nearest]) + 3, int(rows[nearest]) + CANVAS.start + 1
    xdotool(f"mousemove {x} {y} mousedown 1 sleep 0.3 mousemove {x + 10} {y} sleep 1")

    def left_edge() -> int:
        band = screen[y - 8 : y + 8] & 0xFFFFFF
        return int(np.argmax((band == SELECTED).any(axis=0)))

    times = []
    for step in range(120):
        before, start = left_edge(), time.perf_counter()
        xtest.XTestFakeMotionEvent(display, -1, x + 14 + 4 * step, y, 0)
        xlib.XFlush(display)
        while left_edge() == before:
            if time.perf_counter() > start + 5:
                raise SystemExit("the box does not follow the pointer")
            time.sleep(0.0005)
        times.append(time.perf_counter() - start)
    xdotool("mouseup 1")
    xlib.XCloseDisplay(display)
    return times


def write_boxes() -> None:
    """500 boxes in a chain that fills 20 rows, with noise in every meter."""
    nodes = {f"g{n}": "Gain()" for n in range(1, 499)}
    nodes = {"noise": "Signal(sound: Drums)", **nodes, "out": "Output()"}
    rig.write_nodes(nodes, [" -> ".join(nodes)])
    places = (
        f'"{k}": ({170 * (n % 25)}, {150 * (n // 25)})' for n, k in enumerate(nodes)
    )
    text = Path("p.ron").read_text()
    Path("p.ron").write_text(f"{text[:-1]}, canvas: {{{', '.join(places)}}})")


def drawing() -> None:
    os.environ.pop("ICED_BACKEND", None)
    os.environ.pop("WAYLAND_DISPLAY", None)
    with x_server():
        heading("The whole program", "Share of a core", "Against no window")
        with running(EARPATCH, "run", "--device", "null") as process:
            time.sleep(2)
            alone = share_of_core(process)

        def report(case: str, process: int) -> None:
            share = share_of_core(process)
            row(case, percent(share), f"{share / alone:.1f}")

        row("The built-in patch, with no window", percent(alone), 1)
        cases = {"tiny-skia": "tiny-skia", "": "no setting", "wgpu": "wgpu forced"}
        for backend, name in cases.items():
            with window(backend=backend) as process:
                report(f"With its meters moving, {name}", process)
        with window("workshop/09-ambisonic-order") as process:
            report("Lesson 9, which has a scope", process)
        rig.write_nodes(
            {"tone": "Signal(sound: Sine)", "ears": "Hrir()", "out": "Output()"},
            ["tone -> ears -> out"],
        )
        with window("p.ron") as process:
            report("A steady tone, with nothing moving", process)
        with running("openbox"):
            # It misses a window that opens while it starts.
            time.sleep(2)
            with window() as process:
                xdotool("search --name earpatch windowminimize --sync")
                time.sleep(2)
                report("The built-in patch, minimised", process)

        heading("A frame, dragging one box of 500", "Median", "Slowest in 20")
        write_boxes()
        for view, key in ("All in view", "f"), ("At actual size", "0"):
            with window("p.ron"):
                xdotool(f"key {key} sleep 1")
                row(view, *map(milliseconds, np.percentile(frame_times(), [50, 95])))
            for leftover in Path().glob("p-unsaved*.ron"):
                leftover.unlink()
