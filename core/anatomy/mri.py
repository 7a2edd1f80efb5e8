"""The template's MRI, and MNI coordinates."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats, read_only

CENTRE_M = read_only([0.0, -0.018, 0.0])
"""Where the centre of the template head lies in fsaverage's frame."""
GRID_MM = 8

# FreeSurfer's linear map from fsaverage (MNI305) to MNI152.
_TURN = np.array([[0.9975, -0.0073, 0.0176], [0.0146, 1.0009, -0.0024], [-0.0130, -0.0093, 0.9971]])
_SHIFT_MM = np.array([-0.0429, 1.5496, 1.1840])


def to_mni_mm(in_template_m: ArrayLike) -> Floats:
    return np.asarray((np.asarray(in_template_m) + CENTRE_M) * 1e3 @ _TURN.T + _SHIFT_MM)


def from_mni_mm(mni_mm: ArrayLike) -> Floats:
    return np.asarray((np.asarray(mni_mm) - _SHIFT_MM) @ np.linalg.inv(_TURN).T / 1e3 - CENTRE_M)


@dataclass(frozen=True, eq=False)
class Mri:
    """`t1` has voxels of 1 mm along x (right), y (front) and z (up), the first at `corner_mm`."""

    t1: NDArray[np.uint8]
    corner_mm: Floats
    grid_mm: Floats
    """Points `GRID_MM` apart that fill the brain."""

    def greys(self, mni_mm: Floats) -> NDArray[np.uint8]:
        """The nearest voxel for points of any shape (…, 3); black outside."""
        index = np.rint(mni_mm - self.corner_mm).astype(np.intp)
        inside = np.asarray(((index >= 0) & (index < self.t1.shape)).all(axis=-1))
        x, y, z = np.moveaxis(index * inside[..., None], -1, 0)
        return np.asarray(self.t1[x, y, z] * inside, dtype=np.uint8)


@cache
def template_mri() -> Mri:
    """ICBM152; see tools/build_anatomy.py."""
    with files("brainward.resources").joinpath("mri.npz").open("rb") as file:
        stored = dict(np.load(file))
    return Mri(stored["t1"], read_only(stored["corner_mm"]), read_only(stored["grid_mm"]))
