"""Python's values, as a patch would have them."""

import math
import os
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import Error


class Position(NamedTuple):
    """A place in the room, in metres."""

    x: float
    y: float
    z: float


class Pose(NamedTuple):
    """A head. Yaw turns it left, pitch raises its nose, and roll tilts it to the right.

    Set one as the value of a `Puck`, which leaves out `confidence`.
    """

    yaw: float = 0.0
    pitch: float = 0.0
    roll: float = 0.0
    at: Position = Position(0.0, 0.0, 0.0)
    confidence: float = 1.0


def aed(azimuth: float, elevation: float = 0.0, distance: float = 1.0) -> Position:
    """The position in that direction, at that distance."""
    around, up = math.radians(azimuth), math.radians(elevation)
    level = distance * math.cos(up)
    return Position(
        level * math.cos(around), level * math.sin(around), distance * math.sin(up)
    )


Value = (
    str
    | float
    | bool
    | np.generic
    | os.PathLike[str]
    | Sequence["Value"]
    | NDArray[Any]
    | None
)
Values = Mapping[str, Value]


def written(values: Values | None) -> list[tuple[str, str]]:
    """Each name with its value's text. A pose becomes a puck's four parameters."""
    pairs: list[tuple[str, object]] = []
    for name, value in (values or {}).items():
        if isinstance(value, Pose):
            angles = zip(("yaw", "pitch", "roll"), value[:3], strict=True)
            pairs += [(f"{name}.{angle}", degrees) for angle, degrees in angles]
            pairs.append((f"{name}.at", Position(*value.at)))
        else:
            pairs.append((name, value))
    return [(name, _text(name, value)) for name, value in pairs]


def _text(name: str, value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str):
        return value
    if value is None:
        return "None"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, os.PathLike):
        path = os.path.abspath(value).replace("\\", "\\\\").replace('"', '\\"')
        return f'"{path}"'
    if isinstance(value, Real):
        if not math.isfinite(value):
            raise Error(f"`{name}` is given {value}, which is not a finite number")
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        items = ", ".join(_text(name, item) for item in value)
        if isinstance(value, Position):
            return f"Xyz({items})"
        return f"({items})" if isinstance(value, tuple) else f"[{items}]"
    raise Error(f"`{name}` is given a {type(value).__name__}, which no patch takes")
