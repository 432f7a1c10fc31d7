"""What has no peer: growth with size, the load on a live core, waiting times, and the kernels' bounds."""

import itertools
import os
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import peers
import rig
from rig import EARPATCH, heading, milliseconds, percent, row

RUN = [EARPATCH, "run", "--device", "null"]


def least(cost: Callable[[], float]) -> float:
    return min(cost() for _ in range(rig.ROUNDS))


def our_cost(block: int = 128, path: str = "widest") -> float:
    return least(lambda: rig.measure("patch", "p.ron", block, path=path))


def growth() -> None:
    heading("Moving sources", "Share of a core", "For each")
    for sources in 1, 10, 100, 1000:
        rig.write_circling(sources)
        cost = our_cost()
        row(f"{sources:,}", percent(cost), percent(cost / sources))
    rig.write_circling(1000, level=0)
    cost = our_cost()
    row("1,000, silent", percent(cost), percent(cost / 1000))
    rig.write_circling(1000)
    patch = Path("p.ron")
    patch.write_text(patch.read_text().replace("ears -> out", "ears"))
    cost = our_cost()
    row("1,000, with no wire to the output", percent(cost), percent(cost / 1000))


def source_nodes() -> None:
    """The same 64 sounds and places, as the channels of one `Player` and as `Source` nodes."""
    places = [f"Aed({5.625 * n}, 0, 1)" for n in range(64)]
    sounds = rig.noise(64, 16384)
    rig.write_input(sounds)
    for n, sound in enumerate(sounds):
        rig.write_wav(f"{n}.wav", sound[None])
    sources = {
        f"s{n}": f'Source(file: "{n}.wav", at: {place}, looped: true)'
        for n, place in enumerate(places)
    }
    heading("64 sources through", "Head", "One `Player`", "`Source` nodes", "Ratio")
    renderers = "Hrir({})", "AmbiEncode(order: 3, {})", "Room(reflections: 3, {})"
    for renderer, head in itertools.product(renderers, ("still", "turning")):
        others = {"turn": "Lfo(min: -90, max: 90)", "head": "Puck()"}
        wires = ["head -> r.listener", *["turn -> head.yaw"] * (head == "turning")]
        costs = []
        for _ in range(rig.ROUNDS):
            rig.write_patch(
                {"r": renderer.format(f"positions: [{', '.join(places)}]")},
                others,
                wires,
            )
            as_channels = rig.measure("patch", "p.ron", 128)
            nodes = {**sources, **others, "r": renderer.format(""), "out": "Output()"}
            rig.write_nodes(
                nodes, [*(f"{name} -> r" for name in sources), "r -> out", *wires]
            )
            costs.append([as_channels, rig.measure("patch", "p.ron", 128)])
        player, apart = np.min(costs, axis=0)
        name = renderer.split("(")[0]
        row(f"`{name}`", head, percent(player), percent(apart), f"{apart / player:.2f}")


def holds(sources: int, block: int) -> bool:
    """Whether one of two tries plays for 5 s with no dropout."""
    rig.write_circling(sources)
    command = [*RUN, "p.ron", "--block", block, "--seconds", 5]
    return any(re.search(r"dropouts: 0$", rig.output(*command)) for _ in range(2))


def capacity() -> None:
    heading("Block", "Sources held", "Median callback", "Slowest in 1,000")
    for block in 32, 128, 512:
        rig.write_circling(1000)
        sources = min(4096, int(950 / our_cost(block)))
        while sources > 1 and not holds(sources, block):
            sources = int(0.85 * sources)
        loads = rig.measure("callbacks", "p.ron", block)
        row(block, f"{sources:,}", *map(percent, loads))


WORKS: dict[str, Callable[[], object]] = {
    "64 moving sources": lambda: rig.write_circling(64),
    "Seventh order to two ears": peers.write_seventh_order,
    "A 2 s stereo room": peers.write_room,
    "Order 35, a turning head": peers.write_order_35,
    "1,000 `Gain` nodes in a chain": peers.write_gains,
}


def callbacks() -> None:
    heading("Median and slowest in 1,000", "Block 32", "Block 128", "Block 512")
    for name, write in list(WORKS.items())[:4]:
        write()
        loads = [rig.measure("callbacks", "p.ron", block) for block in (32, 128, 512)]
        row(name, *(", ".join(map(percent, pair)) for pair in loads))


def paths() -> None:
    names = {
        rig.measure("path", path=path): path
        for path in ("widest", "no-avx512", "plain")
    }
    heading("Share of a core", *names)
    for name, write in WORKS.items():
        write()
        row(name, *(percent(our_cost(path=path)) for path in names.values()))
    import faces

    frames = faces.swaying_portrait()
    costs = (faces.ours(frames, path).cost for path in names.values())
    row("A face, 30 frames a second", *(percent(30 * cost) for cost in costs))


def kernels() -> None:
    reports = [rig.measure("kernels") for _ in range(rig.ROUNDS)]
    speed = max(report["operations_per_s"] for report in reports)
    print(f"\n{reports[0]['path']}: {speed / 1e9:.0f} billion multiply-adds a second")
    heading("Kernel", "Time", "Arithmetic", "Reading", "Bound over time")
    for tries in zip(*(report["kernels"] for report in reports)):
        times = np.min([one[1:] for one in tries], axis=0)
        cells = (f"{1e6 * seconds:#.3g} µs".replace(". ", " ") for seconds in times)
        row(tries[0][0], *cells, f"{100 * max(times[1:]) / times[0]:.0f} %")


def wall_seconds(*command: object) -> float:
    start = time.perf_counter()
    rig.output(*command)
    return time.perf_counter() - start


def among_200(edited: str) -> dict[str, str]:
    gains = {f"g{n}": "Gain()" for n in range(196)}
    return {**gains, "edited": edited, "ears": "Hrir()"}


def seconds_to_reload(chain: Callable[[int], dict[str, str]]) -> float:
    """The median from a save to the word `reloaded`, with one node made anew each time."""

    def save(number: int) -> None:
        rig.write_patch(chain(number))

    rig.write_input(rig.noise(1, 8192))
    save(256)
    waits = []
    command = [*map(str, RUN), "p.ron"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as live:
        lines = iter(live.stderr or [])
        next(line for line in lines if "priority" in line)
        for number in range(255, 240, -1):
            time.sleep(0.1)
            start = time.perf_counter()
            save(number)
            next(line for line in lines if "p.ron: reloaded" in line)
            waits.append(time.perf_counter() - start)
        live.terminate()
    return float(np.median(waits))


def waits() -> None:
    import faces

    os.environ["XDG_CACHE_HOME"] = str(Path("cache").resolve())
    heading("The built-in patch, with no window", "")
    start = least(lambda: wall_seconds(*RUN, "--seconds", 0.001))
    row("From start to exit, playing one block", milliseconds(start))
    row("Peak memory", f"{rig.peak_megabytes(*RUN, '--seconds', 2):.0f} MB")
    faces.swaying_portrait().tofile("frames.rgb")
    raw = "-f rawvideo -pixel_format rgb24 -video_size 640x480 -framerate 30"
    rig.output(
        *peers.FFMPEG, *raw.split(), "-i", "frames.rgb", "-c:v", "mjpeg", "face.avi"
    )
    following = ["--seconds", 3, "--set", 'camera.video="face.avi"']
    row("The same, following a face", f"{rig.peak_megabytes(*RUN, *following):.0f} MB")
    heading("From a save until the new graph runs, with 200 nodes", "")
    swap = seconds_to_reload(lambda n: among_200("Delay()" if n % 2 else "Gain()"))
    row("A node of another kind", milliseconds(swap))
    load = seconds_to_reload(lambda n: among_200(f"Hrir(taps: {n})"))
    row("A node that has to prepare an HRIR set", milliseconds(load))
