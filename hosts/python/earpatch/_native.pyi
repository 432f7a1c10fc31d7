from collections.abc import Sequence
from typing import Any, TypeAlias, final

from ._patches import Given, Named

_Packed: TypeAlias = tuple[bytes, int]
_Pairs: TypeAlias = list[list[float]]

__all__ = [
    "VERSION",
    "Live",
    "Offline",
    "cues",
    "listening_summary",
    "load_set",
    "render",
    "save_sofa",
]

VERSION: str

def render(
    given: Given, seconds: float | None, input: _Packed | None
) -> tuple[bytearray, int, list[str]]: ...
def load_set(
    path: Named,
) -> tuple[tuple[bytearray, _Pairs, int, float | None, str], list[str]]: ...
def save_sofa(
    path: Named, set: tuple[bytes, _Pairs, int, float | None, str]
) -> None: ...
def cues(
    given: Given, directions: _Pairs | None, tone_hz: float | None, source: str | None
) -> tuple[str, list[str]]: ...
def listening_summary(answers: Sequence[Named]) -> str: ...

@final
class Offline:
    channels: int
    latency: int
    warnings: list[str]
    def __new__(cls, given: Given) -> Offline: ...
    def process(
        self, frames: int, input: _Packed | None
    ) -> tuple[bytearray, list[str]]: ...
    def set(self, values: list[tuple[str, str]]) -> None: ...
    def read(self, name: str) -> dict[str, Any]: ...

@final
class Live:
    warnings: list[str]
    def __new__(cls, given: Given, device: str | None, buffer: int | None) -> Live: ...
    def load(self, given: Given) -> list[str]: ...
    def set(self, values: list[tuple[str, str]]) -> None: ...
    def read(self, name: str) -> dict[str, Any]: ...
    def take_warnings(self) -> list[str]: ...
    def stop(self) -> list[str]: ...
