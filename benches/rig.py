"""Runs and times programs in a scratch folder, which is the working folder."""

import json
import os
import resource
import subprocess
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import soundfile
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.floating[Any]]
ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
EARPATCH = BUILD / "release/earpatch"
RATE = 48000
ROUNDS = 3
RANDOM = np.random.default_rng(1)


@dataclass
class Run:
    """What a piece of work cost, and what it gave, with a row for each frame."""

    cost: float
    heard: Samples


def output(*command: object) -> str:
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise SystemExit(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def cpu_seconds(*command: object) -> float:
    """Of a whole process, from start to exit."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output(*command)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def peak_megabytes(*command: object) -> float:
    """A child inherits its parent's peak, so the small `time` stands in between."""
    output("/usr/bin/time", "-f", "%M", "-o", "peak.txt", *command)
    return int(Path("peak.txt").read_text()) / 1000


def measure(*words: object, path: str = "widest") -> Any:
    return json.loads(output(BUILD / "release/examples/measure", path, *words))


def heard(channels: int = 2) -> Samples:
    return np.fromfile("heard.f32", np.float32).reshape(-1, channels)


def ours(block: int = 128, channels: int = 2, path: str = "widest") -> Run:
    """The share of a core that p.ron takes."""
    return Run(measure("patch", "p.ron", block, path=path), heard(channels))


def library(*words: object) -> Run:
    return Run(float(output("./peers", *words).split("share:")[1].split()[0]), heard())


def per_second(run: Callable[[float], float], seconds: float) -> float:
    """For a program that can only be timed whole: a long run less a short one."""
    return (run(seconds + 1) - min(run(1), run(1))) / seconds


def cheapest(runs: Iterable[Callable[[], Run]]) -> Callable[[], Run]:
    """Tries each of a peer's settings once, and keeps the best."""
    return min(runs, key=lambda run: run().cost)


def noise(*shape: int) -> Samples:
    return RANDOM.normal(0, 0.01, shape).astype(np.float32)


def decay(*shape: int) -> Samples:
    return noise(*shape) * np.geomspace(1, 1e-3, shape[-1], dtype=np.float32)


def write_wav(name: str, channels: Samples, rate: int = RATE) -> None:
    if len(channels) <= 1024:
        soundfile.write(name, channels.T, rate, "FLOAT")
        return
    # libsndfile stops there, so the header is that of a mono file, mended.
    soundfile.write(name, channels.T.ravel(), rate, "FLOAT")
    with open(name, "r+b") as file:
        for at, value in (22, len(channels)), (32, 4 * len(channels)):
            file.seek(at)
            file.write(value.to_bytes(2, "little"))


def write_input(channels: Samples) -> None:
    write_wav("in.wav", channels)
    channels.astype(np.float32).tofile("in.f32")


def write_patch(
    chain: dict[str, str],
    others: dict[str, str] | None = None,
    wires: Sequence[str] = (),
    player: str = "looped: true, format: Channels",
) -> None:
    """p.ron plays in.wav through a chain of nodes."""
    chain = {"in": f'Player(file: "in.wav", {player})', **chain, "out": "Output()"}
    write_nodes({**chain, **(others or {})}, [" -> ".join(chain), *wires])


def write_nodes(nodes: dict[str, str], wires: Sequence[str]) -> None:
    entries = "".join(f'"{k}": {v},\n' for k, v in nodes.items())
    Path("p.ron").write_text(
        f"Patch(nodes: {{\n{entries}}}, wires: {json.dumps(wires)})"
    )


def write_circling(sources: int, level: float = 1) -> None:
    # So few frames that the player holds them in memory.
    write_input(level * noise(sources, 8192 if sources <= 64 else 512))
    path = f"Orbit(count: {sources}, deg_per_s: 90)"
    write_patch({"ears": "Hrir(taps: 256)"}, {"path": path}, ["path -> ears"])


def heading(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def percent(share: float) -> str:
    return f"{100 * share:#.3g} %".replace(". ", " ")


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.{1 if seconds < 0.01 else 0}f} ms"
