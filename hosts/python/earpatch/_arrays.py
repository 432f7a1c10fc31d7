"""Checks the arrays and the numbers that go in, and makes the arrays that come out."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import Error

Sound = NDArray[np.float32]

# The most that an `Input` can name.
MOST_CHANNELS = 256


def _numbers(name: str, given: ArrayLike, kinds: str) -> NDArray[Any]:
    try:
        array = np.asarray(given)
    except ValueError as cause:
        raise Error(f"`{name}` is not an array: {cause}") from None
    if array.dtype.kind not in kinds:
        wanted = "floats, with full scale at 1" if kinds == "f" else "numbers"
        raise Error(f"`{name}` holds {array.dtype}, and has to hold {wanted}")
    return array


def _finite(name: str, array: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    with np.errstate(over="ignore"):
        converted = array.astype(dtype, copy=False)
    is_finite = np.isfinite(converted)
    if not is_finite.all():
        at = [int(n) for n in np.unravel_index(is_finite.argmin(), array.shape)]
        raise Error(f"`{name}` holds {array[tuple(at)]} at {at}")
    return converted


def _misshapen(name: str, array: NDArray[Any], wanted: str) -> Error:
    return Error(f"`{name}` has the shape {array.shape}, and has to be {wanted}")


def sound(name: str, given: ArrayLike) -> Sound:
    """Frames by channels. One dimension is mono."""
    array = _numbers(name, given, "f")
    if array.ndim not in (1, 2) or array.size == 0:
        raise _misshapen(name, array, "frames by channels, with at least one of each")
    if array.ndim == 2 and array.shape[1] > MOST_CHANNELS:
        wanted = f"frames by channels, with at most {MOST_CHANNELS} channels"
        raise _misshapen(name, array, wanted)
    return _finite(name, array, np.float32).reshape(len(array), -1)


def responses(name: str, given: ArrayLike) -> NDArray[np.float32]:
    """Directions by ears by taps."""
    array = _numbers(name, given, "f")
    if array.ndim != 3 or array.shape[1] != 2 or array.size == 0:
        raise _misshapen(name, array, "directions by 2 ears by taps")
    return _finite(name, array, np.float32)


def directions(name: str, given: ArrayLike) -> list[list[float]]:
    """An azimuth and an elevation each."""
    array = _numbers(name, given, "fiu")
    if array.ndim != 2 or array.shape[1] != 2 or array.size == 0:
        raise _misshapen(name, array, "directions by 2: azimuth and elevation")
    array = _finite(name, array, np.float64)
    if (steepest := np.abs(array[:, 1]).max()) > 90:
        raise Error(f"`{name}` has an elevation of {steepest}°, which is beyond 90°")
    pairs: list[list[float]] = array.tolist()
    return pairs


def number(name: str, given: object, least: float, most: float) -> float:
    """One within a range."""
    if not isinstance(given, Real) or not least <= float(given) <= most:
        raise Error(f"`{name}` is a number from {least:g} to {most:g}, and not {given}")
    return float(given)


def whole(name: str, given: object, least: int, most: int) -> int:
    """A float will do, as sample rates often are."""
    if not isinstance(given, Real) or not least <= float(given) <= most or given % 1:
        wanted = f"a whole number from {least} to {most}"
        raise Error(f"`{name}` is {wanted}, and not {given}")
    return int(float(given))


def unpacked(samples: bytearray, *shape: int) -> NDArray[np.float32]:
    """With no copy."""
    return np.frombuffer(samples, np.float32).reshape(shape)
