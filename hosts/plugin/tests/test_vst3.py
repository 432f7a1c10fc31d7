"""The VST3 bundle in Spotify's pedalboard, which hosts it with JUCE. scripts/check-hosts runs this."""

import ctypes
import gc
import os
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pedalboard
import pytest
import soundfile

TARGET = Path(__file__).resolve().parents[3] / "target"
LEVEL = """Patch(
    nodes: {"in": Input(channels: [1, 2]), "level": Gain(db: -20), "out": Output()},
    wires: ["in -> level -> out"],
    panel: [Control(of: "level.db", label: "Level", at: (0, 0), size: (400, 60))],
)"""
# JUCE asks X about a window that it has yet to make. Its own programs ignore the error.
IGNORE = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)
Load = Callable[[str], Any]


@pytest.fixture
def load(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Load:
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("ICED_BACKEND", "tiny-skia")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    monkeypatch.setenv("EARPATCH_PATCH", str(tmp_path / "p.ron"))

    def load(text: str) -> Any:
        Path("p.ron").write_text(text)
        return pedalboard.load_plugin(str(TARGET / "plugin/earpatch.vst3"))

    return load


def gain_db(plugin: Any) -> float:
    heard = plugin(np.ones((2, 9600), "f"), 48000, reset=False)
    return round(20 * float(np.log10(max(heard[0, -1], 1e-10))), 1)


def wait_until(is_done: Callable[[], object]) -> None:
    deadline = time.monotonic() + 60
    while not is_done():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize(
    ("channels", "rate"), [(1, 44100), (6, 48000), (16, 96000), (49, 48000)]
)
def test_it_gives_the_render(load: Load, channels: int, rate: int) -> None:
    sound = np.random.default_rng(1).normal(0, 0.05, (20000, channels)).astype("f")
    soundfile.write("in.wav", sound, rate, "FLOAT")
    backward = list(range(channels, 0, -1))
    plugin = load(f"""Patch(
        nodes: {{"in": Input(channels: {backward}), "wave": Lfo(), "level": Gain(),
            "low": Filter(), "out": Output()}},
        wires: ["in -> low -> level -> out", "wave -> level.db"])""")
    flags = ["--input", "in.wav", "--rate", str(rate), "-o", "out.wav"]
    subprocess.run([TARGET / "release/earpatch", "render", "p.ron", *flags], check=True)
    wanted = soundfile.read("out.wav", dtype="float32", always_2d=True)[0][:20000]
    for buffer in (37, 8192):
        assert np.array_equal(plugin(sound.T, rate, buffer_size=buffer).T, wanted)


def test_a_parameter_is_set_in_its_unit_and_stays_with_the_project(load: Load) -> None:
    plugin = load(LEVEL)
    assert gain_db(plugin) == -20
    plugin.level = -6
    assert gain_db(plugin) == -6
    state = plugin.raw_state
    again = load(LEVEL.replace("-20", "0").replace("Level", "Other"))
    Path("p.ron").unlink()
    again.raw_state = state
    assert gain_db(again) == -6 and again.level == pytest.approx(-6, abs=0.05)


def test_a_missing_file_is_named(load: Load, capfd: pytest.CaptureFixture[str]) -> None:
    plugin = load(LEVEL.replace('"out": O', '"ears": Hrir(set: "mine.sofa"), "out": O'))
    assert not plugin(np.ones((2, 4800), "f"), 48000).any()
    said = capfd.readouterr().err
    assert "mine.sofa" in said and "p.ron:2" in said and "silent" in said


def test_no_thread_and_no_process_is_left(load: Load) -> None:
    def threads() -> list[str]:
        gc.collect()
        return sorted(
            name.read_text() for name in Path("/proc/self/task").glob("*/comm")
        )

    # The host starts threads of its own with its first plug-in.
    first = load(LEVEL)
    before = threads()
    soundfile.write("long.wav", np.zeros((2_000_000, 2)), 48000)
    nodes = (
        '"file": Player(file: "long.wav"), "face": FaceTracker(camera: "none such"),'
    )
    plugins = [load(LEVEL.replace('"out": O', f'{nodes} "out": O')) for _ in range(3)]
    assert [gain_db(plugin) for plugin in plugins] == [-20] * 3
    assert len(threads()) > len(before)
    del plugins
    assert threads() == before
    del first
    assert "earpatch\n" not in threads() and not editors()


def editors() -> list[str]:
    command = ["pgrep", "--parent", str(os.getpid()), "earpatch"]
    return subprocess.run(
        command, capture_output=True, text=True, check=False
    ).stdout.split()


def test_the_editor_opens_with_the_panel_and_its_slider_is_heard(load: Load) -> None:
    plugin, closing, heard = load(LEVEL), threading.Event(), []

    def use_the_editor() -> None:
        try:
            find = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "p.ron"]
            window = subprocess.check_output(find, text=True, timeout=60).split()[0]
            click = f"xdotool mousemove --window {window} 330 122 click 1".split()
            wait_until(
                lambda: subprocess.run(click, check=True) and gain_db(plugin) > -19
            )
            heard.append(gain_db(plugin))
            wait_until(lambda: plugin.level > -19)
            heard.append(plugin.level)
        finally:
            closing.set()

    gain_db(plugin)
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(IGNORE)
    user = threading.Thread(target=use_the_editor)
    user.start()
    plugin.show_editor(closing)
    user.join()
    assert len(heard) == 2 and heard[0] == pytest.approx(heard[1], abs=0.11)
    assert not editors()
