"""HRIR sets as arrays, and the lab's reports as dictionaries."""

import json
import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._errors import Error, warn
from ._patches import Named, given
from ._values import Values

_LONGEST_S = 30


class HrirSet(NamedTuple):
    """A pair of impulse responses for each of some directions.

    Attributes:
        responses: Directions by ears by taps, the left ear first, with their delays.
        directions: An azimuth and an elevation for each pair, in degrees.
        rate: The sample rate.
        distance: How far away it was measured, in metres, if that is known.
        licence: The terms of the data, which stay with what is made of it.
    """

    responses: NDArray[np.floating[Any]]
    directions: NDArray[np.floating[Any]]
    rate: int
    distance: float | None = None
    licence: str = ""


def load_set(path: Named) -> HrirSet:
    """Reads whatever `Hrir` takes as one set, such as "builtin:kemar" or a SOFA file.

    It keeps the rate and the level of its file.
    """
    (samples, directions, rate, distance, licence), warnings = _native.load_set(path)
    warn(warnings)
    responses = _arrays.unpacked(samples, len(directions), 2, -1)
    return HrirSet(responses, np.array(directions), rate, distance, licence)


def save_sofa(path: Named, hrirs: HrirSet) -> None:
    """Writes a SimpleFreeFieldHRIR file. With no distance, it says 1 m."""
    responses = _arrays.responses("responses", hrirs.responses)
    directions = _arrays.directions("directions", hrirs.directions)
    if len(directions) != len(responses):
        counts = f"{len(responses)} pairs, and `directions` has {len(directions)}"
        raise Error(f"`responses` has {counts}")
    rate, distance = _arrays.whole("rate", hrirs.rate, 8000, 192000), hrirs.distance
    if responses.shape[2] > _LONGEST_S * rate:
        raise Error(f"`responses` may last {_LONGEST_S} s", "limit")
    if distance is not None:
        distance = _arrays.number("distance", distance, 0.01, 1000)
    parts = responses.tobytes(), directions, rate, distance, hrirs.licence
    _native.save_sofa(path, parts)


def cues(
    subject: Named,
    *,
    directions: ArrayLike | None = None,
    tone_hz: float | None = None,
    set: Values | None = None,
    source_node: str | None = None,
    rate: int = 48000,
) -> dict[str, Any]:
    """ITD, ILD and the pinna's detail by direction, as `earpatch analyze cues --json`.

    Its "rows" are a dictionary for each direction, which `pandas.DataFrame` takes.

    Args:
        subject: An HRIR set, or a patch as for `render`.
        directions: Azimuths and elevations. By default a set's own, or four rings.
        tone_hz: A tone in place of an impulse, from 50 to 1500 Hz.
        set: As for `render`.
        source_node: The node whose sound is replaced. By default, the first source.
        rate: That of a patch. A set keeps its own.
    """
    pairs = None if directions is None else _arrays.directions("directions", directions)
    if tone_hz is not None:
        tone_hz = _arrays.number("tone_hz", tone_hz, 50, 1500)
    text, warnings = _native.cues(
        given(subject, set, rate), pairs, tone_hz, source_node
    )
    warn(warnings)
    report: dict[str, Any] = json.loads(text)
    return report


def listening_summary(answers: Named | Iterable[Named]) -> dict[str, Any]:
    """Sums up files or folders of answers, as `earpatch listen summary --json`."""
    paths = [answers] if isinstance(answers, str | os.PathLike) else list(answers)
    if not paths:
        raise Error("`answers` names no file")
    report: dict[str, Any] = json.loads(_native.listening_summary(paths))
    return report
