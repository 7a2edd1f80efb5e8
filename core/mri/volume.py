"""A NIfTI or MGZ volume whose sides are certain. No message names a file: it may be a patient."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Flags, Floats
from ..errors import BrainwardError
from ..text import listing

VOLUME_ENDINGS = (".nii", ".nii.gz", ".mgz", ".mgh")

_UNKNOWN = "its orientation is unknown, so left cannot be told from right"
_MGH_RAS_FLAG = slice(28, 30)
_WIDEST_MM = (60, 700)
# Fat and vessels are far brighter than brain.
_WHITE_PERCENTILE = 99.5


def moved(affine: Floats, points: ArrayLike) -> Floats:
    """Points of shape (…, 3) through a 4 × 4 matrix."""
    return np.asarray(np.asarray(points, dtype=float) @ affine[:3, :3].T + affine[:3, 3])


@dataclass(frozen=True, eq=False)
class Volume:
    """The voxels stay in the file's order. Places are in its scanner RAS, in mm."""

    path: Path = field(repr=False)
    greys: NDArray[np.uint8] = field(repr=False)
    affine: Floats
    header: Any = field(repr=False)

    @cached_property
    def box_mm(self) -> Floats:
        """The lowest and the highest corner."""
        corners = moved(self.affine, list(product(*((0, n - 1) for n in self.greys.shape))))
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def voxels(self, points_mm: ArrayLike) -> Floats:
        return moved(np.asarray(np.linalg.inv(self.affine), dtype=float), points_mm)

    def holds(self, points_mm: ArrayLike) -> Flags:
        voxels = self.voxels(points_mm) + 0.5
        return np.asarray(((voxels >= 0) & (voxels < self.greys.shape)).all(axis=-1))


def read_volume(path: Path) -> Volume:
    with refusing("the MRI"):
        return _read(path, stamp(path))


def stamp(path: Path) -> tuple[int, int]:
    """Changes when the file does."""
    status = path.stat()
    return status.st_mtime_ns, status.st_size


@contextmanager
def refusing(what: str) -> Iterator[None]:
    """The libraries' errors are of many kinds, and quote the file's name."""
    try:
        yield
    except BrainwardError as error:
        raise BrainwardError(f"Cannot use {what}: {error}.") from error
    except Exception as error:
        reason = getattr(error, "strerror", None) or "the file is damaged or of another format"
        raise BrainwardError(f"Cannot use {what}: {reason}.") from error


def oriented_image(path: Path) -> Any:
    """nibabel's image, unless nibabel would have to guess its orientation."""
    if not path.name.lower().endswith(VOLUME_ENDINGS):
        raise BrainwardError(f"its name must end in {listing(VOLUME_ENDINGS, last='or')}")
    try:
        import nibabel
    except ImportError as error:
        raise BrainwardError('it needs nibabel: pip install "brainward[mri]"') from error

    image = nibabel.load(path, mmap=False)
    if isinstance(image, nibabel.MGHImage):
        # In reading, nibabel sets this flag and makes up an orientation.
        with nibabel.openers.ImageOpener(path) as file:
            stated = int.from_bytes(file.read(30)[_MGH_RAS_FLAG], "big", signed=True) > 0
        if not stated:
            raise BrainwardError(f"{_UNKNOWN} (the header's RAS flag is not set)")
    else:
        _require_agreeing_forms(image.header)
    if len(image.shape) < 3 or min(image.shape[:3]) < 2 or np.prod(image.shape[3:]) > 1:
        raise BrainwardError(f"it is not one volume, but {' × '.join(map(str, image.shape))}")
    if not np.isfinite(image.affine).all() or np.linalg.matrix_rank(image.affine[:3, :3]) < 3:
        raise BrainwardError(f"{_UNKNOWN} (its affine does not span three axes)")
    return image


def _require_agreeing_forms(header: Any) -> None:
    sform, qform = header.get_sform(coded=True)[0], header.get_qform(coded=True)[0]
    if sform is None and qform is None:
        raise BrainwardError(f"{_UNKNOWN} (neither qform nor sform is set)")
    if sform is not None and qform is not None:
        between = sform[:3, :3] @ np.linalg.pinv(qform[:3, :3])
        if np.linalg.det(between) <= 0 or between[0, 0] <= 0:
            raise BrainwardError(f"{_UNKNOWN} (its qform and sform disagree about the sides)")
    if (unit := header.get_xyzt_units()[0]) not in ("mm", "unknown"):
        raise BrainwardError(f"its unit is the {unit}, and not the millimetre")


@lru_cache(maxsize=1)
def _read(path: Path, stamped: object) -> Volume:
    image = oriented_image(path)
    affine, shape = np.array(image.affine, dtype=float), image.shape[:3]
    widest_mm = float((np.linalg.norm(affine[:3, :3], axis=0) * shape).max())
    if not _WIDEST_MM[0] <= widest_mm <= _WIDEST_MM[1]:
        raise BrainwardError(f"it is {widest_mm:.3g} mm across, which is not the size of a head")
    values = np.asarray(image.dataobj, dtype=np.float32).reshape(shape)
    values = np.nan_to_num(values, copy=False, posinf=0, neginf=0)
    some = values[::2, ::2, ::2]
    if (black := some.min()) == some.max():
        raise BrainwardError("it is blank")
    values -= black
    values *= 255 / np.percentile(some[some > 0], _WHITE_PERCENTILE)
    return Volume(path, values.clip(0, 255, out=values).astype(np.uint8), affine, image.header)
