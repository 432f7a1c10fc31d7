"""Plays earpatch's patches, with numpy arrays in and out.

Sound is float32, frames by channels. Angles are in degrees, with azimuth growing to the
left, and positions are in metres: x ahead, y to the left and z up.

>>> ears = earpatch.render("help/orbit", seconds=2)
"""

from ._data import HrirSet, cues, listening_summary, load_set, save_sofa
from ._errors import Error, PatchWarning
from ._native import VERSION as __version__
from ._patches import Live, Patch, render
from ._values import Pose, Position, aed

__all__ = [
    "Error",
    "HrirSet",
    "Live",
    "Patch",
    "PatchWarning",
    "Pose",
    "Position",
    "__version__",
    "aed",
    "cues",
    "listening_summary",
    "load_set",
    "render",
    "save_sofa",
]
