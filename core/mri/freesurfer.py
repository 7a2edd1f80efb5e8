"""A FreeSurfer subject: its surface RAS, and the names of its grey matter."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..errors import BrainwardError
from .volume import Volume, moved, oriented_image, refusing, stamp

T1, LABELS = "mri/T1.mgz", "mri/aparc+aseg.mgz"

# Cerebellar cortex, thalamus, basal ganglia, brain stem, hippocampus and amygdala; then the gyri.
_GREY = (8, 10, 11, 12, 13, 16, 17, 18, 47, 49, 50, 51, 52, 53, 54)
_GYRI = (*range(1001, 1036), *range(2001, 2036))
_LEFT_INFERIOR_ANTERIOR = np.array([[-1, 0, 0], [0, 0, 1], [0, -1, 0]])
_CONFORMED_VOXELS = 256


@dataclass(frozen=True, eq=False)
class Regions:
    points_mm: Floats
    numbers: Ints
    names: dict[int, str]

    def nearest(self, point_mm: ArrayLike) -> tuple[str, float]:
        """FreeSurfer's name for the nearest grey matter, and the millimetres to it."""
        offsets_mm = self.points_mm - np.asarray(point_mm)
        index = np.einsum("vx,vx->v", offsets_mm, offsets_mm).argmin()
        return self.names[int(self.numbers[index])], float(np.linalg.norm(offsets_mm[index]))


def subject_of(volume: Path, given: Path | None) -> Path | None:
    """The folder that is given, or else the one that the volume lies in."""
    if given is None:
        within = (folder.parent for folder in volume.parents[:2] if folder.name == "mri")
        return next((folder for folder in within if (folder / T1).is_file()), None)
    if not (given / T1).is_file():
        raise BrainwardError(f"The folder is not a FreeSurfer subject: it has no {T1}.")
    return given


def surface_to_scanner(volume: Volume, subject: Path | None) -> Floats:
    """Surface RAS has its origin in the middle of the volume that FreeSurfer conformed."""
    if subject:
        with refusing(f"the subject's {T1}"):
            t1 = oriented_image(subject / T1)
            affine, shape = np.array(t1.affine, dtype=float), np.array(t1.shape[:3])
            # Surface RAS takes this order of axes for granted, and would mirror another.
            if np.sum(_directions(affine) * _LEFT_INFERIOR_ANTERIOR, axis=0).min() < 0.8:
                raise BrainwardError("its axes are not in FreeSurfer's order, LIA")
    else:
        affine, shape = volume.affine, np.array(volume.greys.shape)
        cube = np.ptp(shape) == 0 and shape[0] >= _CONFORMED_VOXELS
        conformed = _LEFT_INFERIOR_ANTERIOR * abs(affine[0, 0])
        if not (cube and np.allclose(affine[:3, :3], conformed, atol=1e-3)):
            raise BrainwardError(
                "An MNE transform leads to FreeSurfer's surface RAS, which this volume does not "
                "give. Choose the FreeSurfer subject too, or its T1.mgz, or use landmarks."
            )
    result = np.eye(4)
    result[:3, :3] = _directions(affine) @ _LEFT_INFERIOR_ANTERIOR.T
    result[:3, 3] = moved(affine, shape / 2)
    return result


def _directions(affine: Floats) -> Floats:
    return np.asarray(affine[:3, :3] / np.linalg.norm(affine[:3, :3], axis=0))


def read_regions(subject: Path) -> Regions | None:
    """None if FreeSurfer has not labelled the subject."""
    if not (path := subject / LABELS).is_file():
        return None
    with refusing(f"the subject's {LABELS}"):
        return _read_regions(path, stamp(path))


@lru_cache(maxsize=1)
def _read_regions(path: Path, stamped: object) -> Regions:
    import mne

    image = oriented_image(path)
    labels = np.asarray(image.dataobj).reshape(image.shape[:3])
    if not (grey := np.isin(labels, _GREY + _GYRI)).any():
        raise BrainwardError("it labels no grey matter")
    names = {int(number): name for name, number in mne.read_freesurfer_lut()[0].items()}
    return Regions(moved(image.affine, np.argwhere(grey)), labels[grey].astype(np.intp), names)
