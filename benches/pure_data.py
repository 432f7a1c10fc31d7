"""Patches for Pure Data, run as fast as it can with blocks of 128."""

from collections.abc import Iterable
from pathlib import Path

import soundfile
from rig import RATE, Run, cpu_seconds, per_second


class Patch:
    """The first block of in.wav repeats at `source`. The last block of the array `out` is kept."""

    def __init__(self) -> None:
        self.objects = ["block~ 128", "tabreceive~ in", "tabsend~ out"]
        self.source, self.sink = 1, 2
        self.wires: list[str] = []

    def add(self, text: str, after: int | None = None) -> int:
        self.objects.append(text)
        if after is not None:
            self.wire(after, len(self.objects) - 1)
        return len(self.objects) - 1

    def wire(self, source: int, sink: int, outlet: int = 0, inlet: int = 0) -> None:
        self.wires.append(f"#X connect {source} {outlet} {sink} {inlet}")

    def seconds_to_play(self, seconds: float) -> float:
        lines = [
            "#N canvas 0 0 100 100 10",
            "#X obj 0 0 loadbang",
            r"#X msg 0 0 \; files read in.wav in \; pd dsp 1",
            f"#X obj 0 0 delay {1000 * seconds}",
            r"#X msg 0 0 \; files write -bytes 4 pd.wav out \; pd quit",
            "#X obj 0 0 r files",
            "#X obj 0 0 soundfiler",
            "#X obj 0 0 table in 128",
            "#X obj 0 0 table out 128",
            "#N canvas 0 0 100 100 work 0",
            *(f"#X obj 0 0 {text}" for text in self.objects),
            *self.wires,
            "#X restore 0 0 pd work",
            *(f"#X connect {a} 0 {b} 0" for a, b in [(0, 1), (0, 2), (2, 3), (4, 5)]),
        ]
        Path("p.pd").write_text("".join(f"{line};\n" for line in lines))
        flags = "-nogui -batch -noprefs -nosound -nomidi -nrt"
        return cpu_seconds("pd", *flags.split(), "-r", RATE, "-open", "p.pd")

    def run(self, seconds: float) -> Run:
        cost = per_second(self.seconds_to_play, seconds)
        return Run(cost, soundfile.read("pd.wav", always_2d=True)[0])


def gains(factors: Iterable[float]) -> Run:
    patch = Patch()
    last = patch.source
    for factor in factors:
        last = patch.add(f"*~ {factor:.9f}", last)
    patch.wire(last, patch.sink)
    return patch.run(40)


def circling(sources: int) -> Run:
    patch = Patch()
    count = patch.add("f", patch.add("bang~"))
    patch.wire(patch.add(f"+ {90 * 128 / RATE}", count), count, inlet=1)
    for source in range(sources):
        turn = patch.add(f"expr fmod($f1 + {360 * source / sources} \\, 360)", count)
        ears = patch.add("earplug~ 0 0", patch.source)
        patch.wire(turn, ears, inlet=1)
        patch.wire(ears, patch.sink)
    return patch.run(1)
