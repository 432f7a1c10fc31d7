"""The tests use the installed wheel, each in a folder of its own, beside the program."""

import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

PROGRAM = Path(__file__).resolve().parents[3] / "target/release/earpatch"


@pytest.fixture(autouse=True)
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command() -> Callable[..., subprocess.CompletedProcess[str]]:
    return lambda *words: subprocess.run(
        [PROGRAM, *words], capture_output=True, text=True, check=False
    )
