"""Measures earpatch, and prints the tables of docs/performance.md. Start it with scripts/bench."""

import argparse
import contextlib
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import alone
import compiled
import peers
import rig
import window

LIBRARIES = ["zita-convolver", "fftw3f", "openal", "spatialaudio", "mysofa", "pthread"]


def page() -> None:
    subprocess.run([rig.ROOT / "scripts/check-web", "--bench"], check=True)


def main() -> None:
    clips: list[Path] = []
    races: dict[str, Callable[[], None]] = {
        "sources": peers.moving_sources,
        "seventh-order": peers.seventh_order,
        "room": peers.room,
        "order-35": peers.order_35,
        "render": peers.whole_render,
        "gains": peers.gains,
        "face": lambda: peers.face(clips),
    }
    others = [
        alone.growth,
        alone.source_nodes,
        alone.capacity,
        alone.callbacks,
        alone.waits,
        window.drawing,
        compiled.code,
    ]
    parts = races | {p.__name__: p for p in (*others, alone.paths, alone.kernels, page)}
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("part", nargs="*", help=f"some of: {', '.join(parts)}")
    parser.add_argument(
        "--clip", type=Path, nargs="+", default=[], help="videos of faces"
    )
    given = parser.parse_args()
    clips.extend(clip.resolve() for clip in given.clip)
    for name in set(given.part) - set(parts):
        parser.error(f"there is no part called {name}")
    chosen = [name for name in parts if name in given.part or not given.part]

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if chosen[0] in races:
            source, links = (
                rig.ROOT / "benches/peers.cpp",
                [f"-l{n}" for n in LIBRARIES],
            )
            rig.output("g++", "-O2", "-std=c++17", source, "-o", "peers", *links)
            rig.heading("Work", "earpatch", "Peer", "Its cost", "Ratio", "Difference")
        for name in chosen:
            parts[name]()


if __name__ == "__main__":
    main()
