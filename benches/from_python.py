"""1,000 one-second clips from Python, beside 1,000 calls of the command line.

Start it with `scripts/check-hosts --bench`.
"""

import subprocess
import time
from pathlib import Path

import earpatch
import numpy as np
import rig
import soundfile

CLIPS = 1000
RENDERERS = {
    "`Hrir`": ('"ears": Hrir()', "in -> ears"),
    "Third order": (
        '"ears": AmbiEncode(order: 3), "decoder": AmbiBinaural()',
        "in -> ears -> decoder",
    ),
}


def main() -> None:
    sound = rig.RANDOM.normal(0, 0.05, rig.RATE).astype("f")
    soundfile.write("in.wav", sound, rig.RATE, "FLOAT")
    rig.heading("Patch", "Python", "Command line", "Ratio")
    for name, (nodes, chain) in RENDERERS.items():
        nodes = f'"in": Input(), {nodes}, "out": Output()'
        Path("p.ron").write_text(
            f'Patch(nodes: {{{nodes}}}, wires: ["{chain} -> out"])'
        )
        module = program = 0.0
        # In turn, so that both meet the same load on the machine.
        for clip in range(CLIPS):
            at = f"[Aed({0.36 * clip}, 0, 1)]"
            start = time.perf_counter()
            heard = earpatch.render("p.ron", input=sound, set={"ears.positions": at})
            between = time.perf_counter()
            flags = [
                "--input",
                "in.wav",
                "--set",
                f"ears.positions={at}",
                "-o",
                "out.wav",
            ]
            subprocess.run([rig.EARPATCH, "render", "p.ron", *flags], check=True)
            module += between - start
            program += time.perf_counter() - between
            assert np.array_equal(heard, soundfile.read("out.wav", dtype="float32")[0])
        print(
            f"| {name} | {module:.1f} s | {program:.1f} s | {program / module:.1f}× |"
        )


if __name__ == "__main__":
    main()
