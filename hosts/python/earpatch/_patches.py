"""A patch played whole, block by block, or live."""

import os
import re
import weakref
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Sound
from ._errors import Error, warn
from ._values import Pose, Position, Values, written

Named = str | os.PathLike[str]

_TEXT = re.compile(r"\n|^\s*(Patch\s*)?\(\s*\w+\s*:|^\s*Patch\s*\(")


class Given(NamedTuple):
    """A patch, and how to play it."""

    path: str | None
    text: str
    settings: list[str]
    rate: int
    block: int
    allow_send: bool


def given(
    patch: Named,
    values: Values | None,
    rate: int = 48000,
    block: int = 128,
    allow_send: bool = False,
) -> Given:
    """Tells a patch's text from its name, and checks the rest."""
    name = os.fspath(patch)
    is_text = isinstance(patch, str) and _TEXT.search(name) is not None
    return Given(
        None if is_text else name,
        name if is_text else "",
        [f"{key}={text}" for key, text in written(values)],
        _arrays.whole("rate", rate, 8000, 192000),
        _arrays.whole("block", block, 16, 4096),
        bool(allow_send),
    )


def reading(read: Mapping[str, Any]) -> Any:
    """What an outlet has given, in Python's types."""
    match read:
        case {"audio": (samples, channels)}:
            return _arrays.unpacked(samples, -1, channels)
        case {"numbers": numbers}:
            return np.array(numbers)
        case {"positions": positions}:
            return [Position(*position) for position in positions]
        case {"pose": ((yaw, pitch, roll), at, confidence)}:
            return Pose(yaw, pitch, roll, Position(*at), confidence)
    return read["plain"]


def render(
    patch: Named,
    *,
    seconds: float | None = None,
    input: ArrayLike | None = None,
    set: Values | None = None,
    rate: int = 48000,
    block: int = 128,
) -> Sound:
    """Gives the sound that `earpatch render` writes, as frames by channels.

    Args:
        patch: A patch file, a pack, the name of a built-in patch, or a patch's text.
        seconds: How long to render. By default, until the sources and their tails end.
        input: Frames by channels at `rate`, for the patch's `Input` nodes.
        set: Values by "node.parameter", as in `--set`. A string is a patch's own text,
            such as "Nearest" or "Aed(30, 0, 1)".
        rate: The sample rate, from 8000 to 192000.
        block: Frames processed at a time: a power of two from 16 to 4096.
    """
    if seconds is not None:
        seconds = _arrays.number("seconds", seconds, 0, 1e7)
    sound = None if input is None else _arrays.sound("input", input)
    packed = None if sound is None else (sound.tobytes(), sound.shape[1])
    wanted = given(patch, set, rate, block)
    samples, channels, warnings = _native.render(wanted, seconds, packed)
    warn(warnings)
    return _arrays.unpacked(samples, -1, channels)


class Patch:
    """A patch that is played a piece at a time, as fast as it is asked.

    It opens no device, and the pieces add up to what `render` gives. The arguments are
    those of `render`.
    """

    def __init__(
        self,
        patch: Named,
        *,
        set: Values | None = None,
        rate: int = 48000,
        block: int = 128,
    ) -> None:
        self._given = given(patch, set, rate, block)
        self._native = _native.Offline(self._given)
        warn(self._native.warnings)

    @property
    def latency(self) -> int:
        """The frames by which its nodes say that they delay the sound."""
        return self._native.latency

    def process(
        self, input: ArrayLike | None = None, *, frames: int | None = None
    ) -> Sound:
        """Gives as many frames as `input` has, or else `frames`, or else one block.

        That has to be a whole number of blocks. With no `input`, `Input` is silent.
        """
        block, packed = self._given.block, None
        if input is not None:
            if frames is not None:
                raise Error("give `input` or `frames`, and not both")
            sound = _arrays.sound("input", input)
            frames, packed = len(sound), (sound.tobytes(), sound.shape[1])
        frames = block if frames is None else _arrays.whole("frames", frames, 1, 2**31)
        if frames % block:
            name = "frames" if input is None else "input"
            raise Error(f"`{name}` has {frames} frames, and a block has {block}")
        samples, warnings = self._native.process(frames, packed)
        warn(warnings)
        return _arrays.unpacked(samples, frames, self._native.channels)

    def set(self, values: Values) -> None:
        """Sets live parameters, all from the next block. Any value bangs a bang.

        >>> patch.set({"level.db": -6, "head": Pose(yaw=30), "voice.at": aed(45)})
        """
        self._native.set(written(values))

    def read(self, outlet: str) -> Any:
        """What "node.outlet" gave in the last block.

        That is a sound of one block, a float, an array of floats, a bool for a bang, a
        string, a list of `Position` or a `Pose`.
        """
        return reading(self._native.read(outlet))


class Live:
    """A patch that plays on a sound card, with its trackers, until it is stopped.

    Use it in a `with` statement. A limiter guards the ears, as in `earpatch run`.

    Args:
        device: The card, as `earpatch devices` lists it, or "null" for no sound.
        buffer: Frames in the card's buffer.
        allow_send: Whether the patch may send to other machines.

    The other arguments are those of `render`.
    """

    def __init__(
        self,
        patch: Named,
        *,
        set: Values | None = None,
        rate: int = 48000,
        block: int = 128,
        device: str | None = None,
        buffer: int | None = None,
        allow_send: bool = False,
    ) -> None:
        if buffer is not None:
            buffer = _arrays.whole("buffer", buffer, 16, 16384)
        wanted = given(patch, set, rate, block, allow_send)
        self._native = _native.Live(wanted, device, buffer)
        # It fades out and finishes its files even if nobody stops it.
        weakref.finalize(self, self._native.stop)
        warn(self._native.warnings)

    def load(self, patch: Named, *, set: Values | None = None) -> None:
        """Fades to another patch. After an error, the last one plays on."""
        warn(self._native.load(given(patch, set)))

    def set(self, values: Values) -> None:
        """As `Patch.set`. The values are heard within a buffer or two."""
        self._native.set(written(values))
        warn(self._native.take_warnings())

    def read(self, outlet: str) -> Any:
        """As `Patch.read`, in single precision, and not for text.

        A sound gives each channel's peak, and a bang whether there has been one, since
        it was last read.
        """
        warn(self._native.take_warnings())
        return reading(self._native.read(outlet))

    def stop(self) -> None:
        """Fades out, closes the card and finishes every file."""
        warn(self._native.stop())

    def __enter__(self) -> "Live":  # noqa: PYI034, as Python 3.10 has no `Self`
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
