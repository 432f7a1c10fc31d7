"""`Code` and `Faust` beside the same work in native code, and the wait for an edit."""

from pathlib import Path

import alone
import peers
import rig
from rig import Run, heading, milliseconds, row

BIQUADS = """
fn peak(x, hz) {
    let w = 2 * PI() * hz / rate;
    let k = sin(w) / 4;
    let a0 = 1 + k / 1.4;
    let y = (1 + k * 1.4) / a0 * x + state.z1;
    state.z1 = -2 * cos(w) / a0 * x - -2 * cos(w) / a0 * y + state.z2;
    state.z2 = (1 - k * 1.4) / a0 * x - (1 - k / 1.4) / a0 * y;
    y
}
for band in 0..8 { x = peak(x, 100 * 2 ** band); }
y = 0.25 * tanh(4 * x);
"""
REVERB = """
import("stdfaust.lib");
process = re.zita_rev1_stereo(60, 200, 6000, hslider("low", 3, 1, 8, 0.1), hslider("mid", 2, 1, 8, 0.1), 48000);
"""


def fifty_lines(edit: int) -> dict[str, str]:
    """A ladder of 24 filters, each with a delay and a waveshaper."""
    lines = [f"let edit = {edit};"]
    for n in range(24):
        lines.append(f"state.z{n} += 0.{n + 11} * (x - state.z{n}) + 1e-9 * edit;")
        lines.append(f"x = tanh(state.z{n} - 0.3 * past(state.z{n}, {n + 2}.5));")
    text = "\n".join([*lines, "y = x;"])
    return {"it": f'Code(code: "{text}")'}


def code() -> None:
    heading("Work", "earpatch", "Peer", "Its cost", "Ratio", "Difference")
    rig.write_input(10 * rig.noise(16, 8192))
    rig.write_patch({"it": f'Code(code: "{BIQUADS}")'})
    peers.race(
        "Eight biquads and `tanh` on 16 channels, in `Code`",
        lambda: rig.ours(channels=16),
        {"Rust": lambda: Run(rig.measure("biquads"), rig.heard(16))},
    )

    Path("reverb.dsp").write_text(REVERB)
    rig.output("faust", "-lang", "cpp", "reverb.dsp", "-o", "reverb.h")
    source = rig.ROOT / "benches/faust_peer.cpp"
    rig.output("g++", "-O3", "-I.", source, "-o", "reverb")
    rig.write_input(10 * rig.noise(2, 1 << 17))
    rig.write_patch({"it": 'Faust(file: "reverb.dsp")'})
    peers.race(
        "`zita_rev1_stereo`, in `Faust`",
        rig.ours,
        {"Its C++ at `-O3`": lambda: Run(float(rig.output("./reverb")), rig.heard())},
    )

    heading("From a save until the new code runs", "")
    wait = alone.seconds_to_reload(fifty_lines)
    row("50 lines, with 24 filters, delays and waveshapers", milliseconds(wait))
