"""From MNE's head frame to a volume's scanner RAS, by a transform or by three landmarks."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import BrainwardError
from ..text import listing
from .freesurfer import surface_to_scanner
from .volume import Volume, moved, refusing

LANDMARKS = {"nasion": "nasion", "lpa": "left ear", "rpa": "right ear"}
"""MNE's names, and the reader's. An ear is its preauricular point."""

# From a newborn's to the largest adult's.
_EAR_TO_EAR_MM = (65, 200)
# The nasion, in shares of the way from ear to ear: how far ahead, and how far off the middle.
_AHEAD, _MOST_ASIDE = (0.4, 1.0), 0.2
# Cosines. No one lies in a scanner turned by more than 45°, or nodding by more than 60°.
_LEAST_RIGHTWARD, _LEAST_UPWARD = 0.7, 0.5
_IN_THE_BRAIN_MM = (0, 10, 40)
# The perimeter of the triangle in MNE's fsaverage-fiducials.fif.
_FSAVERAGE_MM = 446.8


@dataclass(frozen=True, eq=False)
class Alignment:
    to_scanner: Floats
    """4 × 4, rigid, from the head frame in mm."""
    size: float | None = None
    """The head's size against fsaverage's. Only landmarks tell it."""

    @property
    def by(self) -> str:
        return "landmarks" if self.size else "transform"


def by_transform(path: Path, volume: Volume, subject: Path | None) -> Alignment:
    import mne

    with refusing("the transform"):
        path.stat()
        trans = mne.read_trans(path, verbose="error")
        frames = mne.io.constants.FIFF.FIFFV_COORD_HEAD, mne.io.constants.FIFF.FIFFV_COORD_MRI
        if (trans["to"], trans["from"]) == frames:
            trans = mne.transforms.invert_transform(trans)
        if (trans["from"], trans["to"]) != frames:
            raise BrainwardError("it is not one between head and MRI")
        to_surface = np.array(trans["trans"], dtype=float)
        turn = to_surface[:3, :3]
        if not np.allclose(turn @ turn.T, np.eye(3), atol=0.01) or np.linalg.det(turn) < 0:
            raise BrainwardError("it mirrors or stretches the head")
    to_surface[:3, 3] *= 1e3
    to_scanner = surface_to_scanner(volume, subject) @ to_surface
    if to_scanner[0, 0] < _LEAST_RIGHTWARD or to_scanner[2, 2] < _LEAST_UPWARD:
        raise BrainwardError("The transform turns the head away from the MRI's right or its top.")
    if not volume.holds(moved(to_scanner, _IN_THE_BRAIN_MM)):
        raise BrainwardError("The transform puts the head outside this MRI.")
    return Alignment(to_scanner)


def checked_landmarks(landmarks_mm: Mapping[str, ArrayLike], volume: Volume) -> dict[str, Floats]:
    """Any of the three, so that a mistake is told as soon as it shows."""
    points = {}
    for key, given in landmarks_mm.items():
        if key not in LANDMARKS:
            raise BrainwardError(f"The landmarks are {listing(LANDMARKS)}, not {key!r}.")
        try:
            points[key] = np.array(given, dtype=float).reshape(3)
        except (TypeError, ValueError) as error:
            raise BrainwardError(f"The {LANDMARKS[key]} must be three numbers, in mm.") from error
        if not np.isfinite(points[key]).all() or not volume.holds(points[key]):
            raise BrainwardError(f"The {LANDMARKS[key]} lies outside the MRI.")
    if {"lpa", "rpa"} <= points.keys():
        across = points["rpa"] - points["lpa"]
        width_mm = float(np.linalg.norm(across))
        if not _EAR_TO_EAR_MM[0] <= width_mm <= _EAR_TO_EAR_MM[1]:
            raise _no_head(f"the ears are {width_mm:.0f} mm apart")
        if across[0] < -_LEAST_RIGHTWARD * width_mm:
            raise BrainwardError(
                "The left and right landmarks are exchanged: by the MRI's header, "
                "the left ear lies on the patient's right."
            )
        if across[0] < _LEAST_RIGHTWARD * width_mm:
            raise _no_head("the line between the ears does not run from left to right")
    return points


def by_landmarks(landmarks_mm: Mapping[str, ArrayLike], volume: Volume) -> Alignment:
    import mne

    points = checked_landmarks(landmarks_mm, volume)
    if missing := [name for key, name in LANDMARKS.items() if key not in points]:
        raise BrainwardError(f"The landmarks lack the {listing(missing)}.")
    nasion, left, right = (points[key] for key in LANDMARKS)
    across, forward = right - left, nasion - (left + right) / 2
    ahead = float(np.linalg.norm(np.cross(across, forward)) / (across @ across))
    if not _AHEAD[0] <= ahead <= _AHEAD[1]:
        ahead_mm = ahead * np.linalg.norm(across)
        raise _no_head(f"the nasion is {ahead_mm:.0f} mm from the line between the ears")
    if abs(forward @ across) > _MOST_ASIDE * (across @ across):
        raise _no_head("the nasion is far nearer to one ear than to the other")
    to_head = mne.transforms.get_ras_to_neuromag_trans(nasion, left, right)
    if to_head[2, 2] < _LEAST_UPWARD:
        raise _no_head("the nasion does not lie in front of the ears")
    perimeter_mm = np.linalg.norm([across, nasion - left, nasion - right], axis=1).sum()
    to_scanner = np.asarray(np.linalg.inv(to_head), dtype=float)
    return Alignment(to_scanner, float(perimeter_mm / _FSAVERAGE_MM))


def _no_head(reason: str) -> BrainwardError:
    return BrainwardError(f"The landmarks outline no head: {reason}.")
