"""What goes wrong, in the command line's words."""

import warnings
from collections.abc import Iterable


class Error(Exception):
    """A patch, a file, a value or a device is wrong.

    `kind` is "patch", "file", "input", "limit", "unsupported", "device" or "system".
    """

    def __init__(self, message: str, kind: str = "input") -> None:
        super().__init__(message)
        self.kind = kind


class PatchWarning(UserWarning):
    """What the command line would print as a warning."""


def warn(said: Iterable[str]) -> None:
    """Warns at the line that called this function's caller."""
    for text in said:
        warnings.warn(text, PatchWarning, stacklevel=3)
