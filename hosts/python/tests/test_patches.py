"""`render`, `Patch` and `Live`."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import earpatch
import numpy as np
import pytest
import soundfile
from earpatch import Error, Pose, aed

Command = Callable[..., subprocess.CompletedProcess[str]]

NOISE = np.random.default_rng(1).normal(0, 0.05, (4096, 2)).astype("f")
LEVEL = """Patch(nodes: {"in": Input(channels: [1, 2]), "level": Gain(), "out": Output()},
    wires: ["in -> level -> out"])"""
SCENE = """Patch(
    nodes: {"hiss": Signal(sound: Pink), "head": Puck(), "ears": Hrir(), "out": Output(),
        "path": Orbit(deg_per_s: 90), "angles": UnpackPose(), "button": Bang()},
    wires: ["hiss -> ears -> out", "head -> ears.listener", "head -> angles"])"""
SLOW = """Patch(nodes: {"hiss": Signal(count: 32), "path": Orbit(count: 32), "room": Room(),
    "ears": AmbiBinaural(), "out": Output()},
    wires: ["hiss -> room -> ears -> out", "path -> room.positions"])"""


def left_over_right_db(ears: Any) -> float:
    left, right = np.square(ears).sum(axis=0)
    return float(10 * np.log10(left / right))


def test_a_name_a_file_a_pack_and_text_give_what_the_program_writes(
    command: Command,
) -> None:
    Path("p.ron").write_text(SCENE)
    assert command("pack", "p.ron", "-o", "p.earpatch").returncode == 0
    flags = ["--seconds=0.2", "--rate=44100", "--block=64", "-o", "out.wav"]
    for name, same in [
        ("p.ron", [SCENE, "p.ron", Path("p.earpatch")]),
        ("room", ["room"]),
    ]:
        assert command("render", name, *flags).returncode == 0
        wanted = soundfile.read("out.wav", dtype="float32")[0]
        for patch in same:
            heard = earpatch.render(patch, seconds=0.2, rate=44100, block=64)
            assert heard.dtype == np.float32 and heard.flags.writeable
            assert np.array_equal(heard, wanted)


def test_an_array_is_convolved_as_numpy_does_it_with_its_tail() -> None:
    soundfile.write('an "IR".wav', NOISE[:300, 0], 48000, "FLOAT")
    patch = LEVEL.replace("Gain()", "Convolve()").replace("[1, 2]", "1")
    sound = NOISE[::-2, 1].astype(np.float64)
    heard = earpatch.render(patch, input=sound, set={"level.file": Path('an "IR".wav')})
    assert np.allclose(heard[:, 0], np.convolve(sound, NOISE[:300, 0]), atol=1e-6)


def test_a_file_that_is_written_again_is_read_again() -> None:
    patch = LEVEL.replace("Gain()", 'Convolve(file: "ir.wav")')
    for taps in ([0.5], [0.25, 0]):
        soundfile.write("ir.wav", taps, 48000, "FLOAT")
        heard = earpatch.render(patch, input=NOISE)[:4096]
        assert np.allclose(heard, taps[0] * NOISE, atol=1e-6)


def test_values_may_be_pythons_or_a_patchs_text() -> None:
    render = partial(earpatch.render, SCENE, seconds=0.1)
    written = {"ears.positions": "[Aed(90, 0, 2)]", "head.yaw": "30", "hiss.db": "-9.5"}
    typed = {
        "ears.positions": [aed(90, 0, 2)],
        "head": Pose(30),
        "hiss.db": np.float32(-9.5),
    }
    assert np.allclose(render(set=written), render(set=typed), atol=1e-6)
    assert left_over_right_db(render(set=typed)) > 3


def test_an_error_has_the_programs_text_and_survives_pickling(command: Command) -> None:
    Path("p.ron").write_text(SCENE.replace("Hrir()", "Hrir(tapz: 1)"))
    for name, kind in [("p.ron", "patch"), ("rooom", "file")]:
        with pytest.raises(Error) as caught:
            earpatch.render(name, seconds=1)
        said = command("render", name, "-o", "out.wav").stderr
        error = pickle.loads(pickle.dumps(caught.value))
        assert str(error) in said and len(said) - len(str(error)) < 12
        assert error.kind == kind


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"input": NOISE.T}, r"`input` has the shape \(2, 4096\)"),
        ({"input": NOISE[None]}, r"`input` has the shape \(1, 4096, 2\)"),
        ({"input": NOISE[:0]}, r"`input` has the shape \(0, 2\)"),
        ({"input": NOISE[:, 0]}, "`input` has no channel 2"),
        ({"input": [[0.0, 0.0], [0.0, np.nan]]}, r"`input` holds nan at \[1, 1\]"),
        ({"input": [[1e300, 0.0]]}, r"`input` holds 1e\+300 at \[0, 0\]"),
        ({"input": [[0.0], [0.0, 0.0]]}, "`input` is not an array"),
        ({"input": np.ones((9, 2), np.int16)}, "`input` holds int16"),
        ({"seconds": np.nan}, "`seconds` is a number"),
        ({"seconds": 0}, "seconds have to be a number above 0"),
        ({"seconds": 1e7}, "more than 8 GB"),
        ({}, "give `seconds`"),
        ({"seconds": 1, "rate": -1}, "`rate` is a whole number"),
        ({"seconds": 1, "block": 100}, "block is a power of two"),
        ({"seconds": 1, "set": {"level.db": np.inf}}, "`level.db` is given inf"),
        ({"seconds": 1, "set": {"level.db": {}}}, "`level.db` is given a dict"),
        ({"seconds": 1, "set": {"levl.db": 0}}, "did you mean `level`"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments: Any, words: str) -> None:
    with pytest.raises(Error, match=words):
        earpatch.render(LEVEL, **arguments)


def test_an_input_that_nothing_takes_is_refused() -> None:
    with pytest.raises(Error, match="no `Input` node"):
        earpatch.render(SCENE, input=NOISE, seconds=1)
    with pytest.raises(Error, match="no `Input` node"):
        earpatch.Patch(SCENE).process(NOISE)


def test_what_a_node_warns_of_is_a_warning_and_its_failure_an_error() -> None:
    with pytest.warns(earpatch.PatchWarning, match="level: "):
        earpatch.render(
            LEVEL.replace("Gain()", 'Code(code: "y = x / 0;")'), input=NOISE
        )
    code = 'Script(outlets: {"db": Number}, code: "db = 0.0 / 0.0;")'
    patch = LEVEL.replace('"out": O', f'"bad": {code}, "out": O')
    with pytest.raises(Error, match="bad: `db` is infinite"):
        earpatch.render(patch, seconds=0.1)


def test_pieces_add_up_to_the_render() -> None:
    text = LEVEL.replace("Gain()", "CrosstalkCancel()")
    patch = earpatch.Patch(text)
    sound = np.tile(NOISE, (3, 1))
    pieces = [patch.process(piece) for piece in np.split(sound, [128, 1024])]
    assert np.array_equal(np.vstack(pieces), earpatch.render(text, input=sound)[:12288])
    assert patch.latency == 480
    with pytest.raises(Error, match="`input` has 100 frames, and a block has 128"):
        patch.process(NOISE[:100])


def test_a_patch_takes_values_and_poses_and_gives_any_outlet() -> None:
    patch = earpatch.Patch(SCENE)
    for yaw in (90, -90):
        patch.set({"head": Pose(yaw, 10, at=aed(0, 0, -1))})
        ears = patch.process(frames=24064)
        assert left_over_right_db(ears[4800:]) * np.sign(yaw) < -3
        assert patch.read("angles.yaw") == pytest.approx(yaw)
        pose = patch.read("head.pose")
        assert (*pose[:3], *pose.at) == pytest.approx((yaw, 10, 0, -1, 0, 0), abs=1e-9)
        assert np.array_equal(patch.read("ears.out"), ears[-128:])
    [(x, y, _)] = patch.read("path.positions")
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(90, abs=0.5)
    patch.set({"button.in": True, "clock.locate": 3})
    for is_banged in (True, False):
        patch.process()
        assert patch.read("button.out") is is_banged

    with pytest.raises(Error, match="`ears` has no outlet `ot`; did you mean `out`"):
        patch.read("ears.ot")
    with pytest.raises(Error, match="`hiss.db`"):
        patch.set({"head.yaw": 5, "hiss.db": 1e6})
    with pytest.raises(Error, match="`ears.taps` cannot change while playing"):
        patch.set({"ears.taps": 5})
    patch.process()
    assert patch.read("angles.yaw") == pytest.approx(-90)


def test_a_subpatchs_outlet_is_read_by_its_name() -> None:
    patch = earpatch.Patch("plugin/panner")
    ears = patch.process(NOISE)
    assert ears.any() and np.array_equal(patch.read("ears.out"), ears[-128:])


@pytest.mark.parametrize(
    "work",
    [
        partial(earpatch.render, SLOW, seconds=10_000),
        lambda: earpatch.Patch(SLOW).process(frames=2**28),
    ],
)
def test_another_thread_runs_meanwhile_and_its_ctrl_c_ends_the_work(
    work: Callable[[], object],
) -> None:
    threads = len(os.listdir("/proc/self/task"))
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        work()
    wait_until(lambda: len(os.listdir("/proc/self/task")) <= threads)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes_give_the_same_sound_and_errors(method: str) -> None:
    render = partial(earpatch.render, seconds=0.1)
    wanted = render(SCENE)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert all(np.array_equal(one, wanted) for one in pool.map(render, [SCENE] * 4))
        with pytest.raises(Error, match="did you mean"):
            pool.apply(render, ["rooom"])


def wait_until(is_done: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def sound_card(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    """A PulseAudio server of the test's own. Gives the file of what it plays."""
    socket, heard = tmp_path / "socket", tmp_path / "heard.raw"
    monkeypatch.setenv("PULSE_SERVER", f"unix:{socket}")
    for variable in ("HOME", "XDG_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    server = ["pulseaudio", "-n", "--exit-idle-time=-1", "--disable-shm"]
    server += ["-L", f"module-native-protocol-unix socket={socket} auth-anonymous=1"]
    server += ["-L", "module-null-sink sink_name=ears rate=48000 format=float32le"]
    record = ["parec", "-d", "ears.monitor", "--format=float32le", "--rate=48000"]
    with subprocess.Popen(server) as daemon, heard.open("wb") as file:
        try:
            ask = partial(subprocess.run, ["pactl", "info"], capture_output=True)
            wait_until(lambda: ask().returncode == 0)
            with subprocess.Popen([*record, "--latency-msec=20"], stdout=file) as parec:
                yield heard
                parec.terminate()
        finally:
            daemon.terminate()


@pytest.mark.filterwarnings("ignore:sound. dropouts")
def test_a_script_turns_the_head_of_a_patch_that_plays_live(sound_card: Path) -> None:
    def leftness() -> float:
        heard = np.fromfile(sound_card, np.float32)
        ears = heard[: len(heard) // 2 * 2].reshape(-1, 2)[-4800:]
        return left_over_right_db(ears) if ears.any() else 0

    with earpatch.Live(SCENE, set={"head.yaw": -90}, buffer=1024) as live:
        wait_until(lambda: leftness() > 3)
        live.set({"head": Pose(yaw=90)})
        wait_until(lambda: leftness() < -3)
        assert live.read("head.pose").yaw == pytest.approx(90, abs=1e-3)
        with pytest.raises(Error, match="no kind of node"):
            live.load(SCENE.replace("Hrir", "Hrer"))
        assert live.read("ears.out").min() > 0
        live.load(SCENE, set={"ears.positions": [aed(90)]})
        wait_until(lambda: leftness() > 3)
    wait_until(lambda: leftness() == 0)
    with pytest.raises(Error, match="stopped"):
        live.set({"head.yaw": 0})


def test_a_script_that_forgets_to_stop_still_finishes_its_recording() -> None:
    patch = SCENE.replace('"out": Output()', '"out": Recorder(file: "take.wav")')
    script = f"""import earpatch, time
live = earpatch.Live({patch!r}, device="null")
while live.read("path.positions")[0].y < 0.3: time.sleep(0.01)"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)
    assert soundfile.info("take.wav").duration > 0.1


def test_a_missing_card_is_an_error() -> None:
    with pytest.raises(Error, match="no such card"):
        earpatch.Live(SCENE, device="no such card")
