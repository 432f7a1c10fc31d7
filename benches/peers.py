"""earpatch and its peers on the same work, taking turns."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pure_data
import rig
import soundfile
from rig import RATE, Run, Samples, cheapest, library, ours

Contender = Callable[[], Run]
Check = Callable[[Samples, Samples], str]
TURNS = 11
KEMAR = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa"
FFMPEG = [
    "ffmpeg",
    "-v",
    "error",
    "-y",
    "-threads",
    "1",
    "-filter_complex_threads",
    "1",
]


def same_sound(we: Samples, they: Samples) -> str:
    frames = min(len(we), len(they))
    error = np.sum((we[:frames] - they[:frames]) ** 2) / np.sum(we[:frames] ** 2)
    db = 10 * np.log10(max(error, 1e-20))
    if not db < -80:
        raise SystemExit(f"the outputs should agree, and differ by {db:.1f} dB")
    return f"{db:.0f} dB".replace("-", "−")


def other_heads(we: Samples, they: Samples) -> str:
    if not min(np.std(we), np.std(they)) > 1e-4:
        raise SystemExit("one of the outputs is silent")
    return "Other heads"


def race(
    work: str,
    we: Contender,
    peers: dict[str, Contender],
    check: Check = same_sound,
    show: Callable[[float], str] = rig.percent,
) -> None:
    """A shared machine changes speed, so each turn of ours is paired with one of the peer's, and the middle pair counts."""
    for name, they in peers.items():
        pairs = [(we(), they()) for _ in range(TURNS)]
        pairs.sort(key=lambda pair: pair[1].cost / pair[0].cost)
        mine, theirs = pairs[TURNS // 2]
        ratio, agreement = theirs.cost / mine.cost, check(mine.heard, theirs.heard)
        costs = show(mine.cost), name, show(theirs.cost)
        rig.row(work, *costs, f"{ratio:.1f}×", agreement)


def fft_convolver(inputs: int, block: int, tail: int) -> Run:
    return Run(rig.measure("fft-convolver", inputs, block, tail), rig.heard())


def zita(inputs: int, block: int, partitions: Sequence[int]) -> Contender:
    return cheapest(partial(library, "zita", inputs, block, n) for n in partitions)


def moving_sources() -> None:
    rig.write_circling(64)
    peers: dict[str, Contender] = {
        "OpenAL Soft": partial(library, "openal", 64, 128),
        "libspatialaudio": partial(library, "spatialaudio", 64, 128),
        "Pure Data, `earplug~`": partial(pure_data.circling, 64),
    }
    race("64 moving sources", ours, peers, other_heads)


def write_seventh_order() -> None:
    filters = rig.decay(64, 2, 256)
    filters.tofile("filters.f32")
    rig.write_input(rig.noise(64, 8192))
    rig.write_wav("set.wav", filters.reshape(64, 512))
    node = 'AmbiBinaural(filters: "set.wav", packing: Transposed, normalize: false)'
    rig.write_patch({"ears": node}, player="looped: true, format: AmbiX")


def seventh_order() -> None:
    write_seventh_order()
    peers: dict[str, Contender] = {
        "zita-convolver": zita(64, 128, [128, 256]),
        "fft-convolver": partial(fft_convolver, 64, 128, 0),
    }
    race("Seventh order to two ears", ours, peers)


def write_room() -> None:
    filters = rig.decay(2, 2 * RATE)
    filters.tofile("filters.f32")
    rig.write_input(rig.noise(1, 8192))
    rig.write_wav("room.wav", filters)
    rig.write_patch({"room": 'Convolve(file: "room.wav")'})


def afir(block: int, longest: int) -> Run:
    """The time that ffmpeg takes to read and write the same sound is taken off."""
    inputs = [*FFMPEG, "-i", "long.wav", "-i", "room.wav", "-filter_complex"]
    convolve = f"afir=gtype=none:minp={block}:maxp={longest}"

    def seconds_with(graph: str, seconds: float) -> float:
        ending = ["-t", str(seconds), "-f", "f32le", "heard.f32"]
        return rig.cpu_seconds(*inputs, f"[0]aformat=fltp{graph}", *ending)

    idle = rig.per_second(partial(seconds_with, ""), 30)
    busy = rig.per_second(partial(seconds_with, f"[a];[a][1]{convolve}"), 30)
    # Its output is twice as loud as the convolution.
    return Run(busy - idle, rig.heard() / 2)


def room() -> None:
    write_room()
    rig.write_wav("long.wav", np.tile(np.fromfile("in.f32", np.float32), (2, 200)))
    sizes = [2048, 4096, 8192]
    for block in 64, 128:
        peers: dict[str, Contender] = {
            "zita-convolver": zita(1, block, sizes),
            "fft-convolver": cheapest(
                partial(fft_convolver, 1, block, n) for n in sizes
            ),
            "ffmpeg `afir`": cheapest(partial(afir, block, n) for n in (8192, 32768)),
        }
        race(f"A 2 s stereo room, block {block}", partial(ours, block), peers)


def harmonics(degrees: float) -> Samples:
    angles = np.radians(degrees) * np.arange(1, 36)
    return np.concatenate([[1], np.cos(angles), np.sin(angles)])


def write_scan(head: str) -> None:
    node = 'Brir(set: "scan", order: 35, normalize: false)'
    rig.write_patch({"room": node}, {"head": head}, ["head -> room.listener"])


def write_order_35() -> None:
    """zita has the room as 71 harmonics and a head at 37°. We have it at 72 angles."""
    filters, sound = rig.decay(71, 2, RATE), rig.noise(1, 8192)
    filters.tofile("filters.f32")
    Path("scan").mkdir(exist_ok=True)
    for yaw in range(0, 360, 5):
        rig.write_wav(f"scan/{yaw}.wav", np.tensordot(harmonics(yaw), filters, 1))
    rig.write_input(sound * harmonics(37)[:, None])
    rig.write_wav("in.wav", sound)
    turns = "".join(f"{t},{60 * (-1) ** t}\n" for t in range(60))
    Path("turns.csv").write_text(f"t,yaw_deg\n{turns}")
    write_scan('PoseFile(file: "turns.csv")')


def order_35() -> None:
    write_order_35()
    write_scan("Puck(yaw: 37)")
    still = ours().heard
    write_scan('PoseFile(file: "turns.csv")')
    peers = {"zita-convolver": zita(71, 128, [4096, 8192])}
    race("Order 35, a turning head", lambda: Run(ours().cost, still), peers)


def whole(*command: object) -> Run:
    return Run(rig.cpu_seconds(*command, "out.wav"), soundfile.read("out.wav")[0])


def whole_render() -> None:
    """sofalizer works only at the set's rate, so both do."""
    place = "positions: Aed(30, 0, 1.4), interpolation: Nearest, normalize: false"
    rig.write_patch({"ears": f'Hrir(set: "{KEMAR}", {place})'}, player="")
    render = partial(whole, rig.EARPATCH, "render", "p.ron", "--rate", 44100, "-o")
    rig.write_wav("in.wav", np.ones((1, 1)), 44100)
    rig.write_wav("pair.wav", render().heard.T, 44100)

    def ffmpeg(graph: str, *inputs: str) -> Run:
        ending = ["-filter_complex", graph, "-c:a", "pcm_f32le"]
        return whole(*FFMPEG, "-i", "in.wav", *inputs, *ending)

    # Both turn each input down by 3 dB.
    sofalizer = f"sofalizer={KEMAR}:normalize=0:gain=3:rotation=30:framesize="
    headphone = "headphone=map=FC:gain=3:size="
    sizes = [1024, 3584, 15872]
    for seconds in 5, 60:
        rig.write_wav("in.wav", rig.noise(1, seconds * 44100), 44100)
        peers: dict[str, Contender] = {
            "ffmpeg `sofalizer`": cheapest(
                partial(ffmpeg, f"{sofalizer}{n}") for n in sizes
            ),
            "ffmpeg `headphone`": cheapest(
                partial(ffmpeg, f"{headphone}{n}", "-i", "pair.wav") for n in sizes
            ),
        }
        race(f"A whole `render` of {seconds} s", render, peers, show=rig.milliseconds)


def write_gains() -> Samples:
    levels = np.round(np.sin(np.arange(1000)), 3)
    rig.write_input(rig.noise(1, 128))
    rig.write_patch({f"g{n}": f"Gain(db: {db})" for n, db in enumerate(levels)})
    return 10 ** (levels / 20)


def gains() -> None:
    peers: dict[str, Contender] = {"Pure Data": partial(pure_data.gains, write_gains())}
    race("1,000 `Gain` nodes in a chain", partial(ours, channels=1), peers)


def same_roll(we: Samples, they: Samples) -> str:
    degrees = np.nanmedian(abs(we - they))
    if not degrees < 5:
        raise SystemExit(f"the two see the head's roll {degrees:.1f}° apart")
    return f"{degrees:.1f}° of roll"


def face(clips: Sequence[Path]) -> None:
    # It takes seconds to import.
    import faces

    for clip in None, *clips:
        frames = faces.read_clip(clip) if clip else faces.swaying_portrait()
        peers: dict[str, Contender] = {"MediaPipe": partial(faces.theirs, frames)}
        work = f"A frame of {clip.name if clip else 'a swaying portrait'}"
        race(work, partial(faces.ours, frames), peers, same_roll, rig.milliseconds)
