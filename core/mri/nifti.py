"""Sources, confidence regions and an image as NIfTI volumes, voxel for voxel on the MRI."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import BrainwardError
from ..files import replacing
from ..readers.guard import require_other_file
from ..recording.recording import Recording
from .placement import PlacedImage, Spot
from .volume import Volume, moved

NIFTI_ENDINGS = (".nii.gz", ".nii")

_BALL_MM = 3.0
_SCANNER = 1


def require_nifti(path: Path, volume: Volume, recording: Recording | None = None) -> None:
    if not path.name.lower().endswith(NIFTI_ENDINGS):
        raise BrainwardError(f"Cannot write {path}: its name must end in .nii or .nii.gz.")
    if path.exists() and volume.path.exists() and path.samefile(volume.path):
        raise BrainwardError("Cannot write over the MRI itself.")
    if recording:
        require_other_file(recording, path)


def source_labels(volume: Volume, sources: Sequence[Spot]) -> NDArray[np.uint8]:
    """A ball with its number for each source."""
    balls = [np.diag([_BALL_MM] * 3 + [1.0]) for _ in sources]
    for ball, source in zip(balls, sources, strict=True):
        ball[:3, 3] = source.at_mm
    labels = _labels(volume, balls)
    # A thick slice may have no voxel's middle within the ball.
    for number, source in enumerate(sources, start=1):
        if volume.holds(source.at_mm):
            labels[tuple(np.floor(volume.voxels(source.at_mm) + 0.5).astype(int))] = number
    return labels


def confidence_labels(volume: Volume, sources: Sequence[Spot]) -> NDArray[np.uint8]:
    return _labels(volume, [source.ellipsoid for source in sources])


def _labels(volume: Volume, ellipsoids: Sequence[Any]) -> NDArray[np.uint8]:
    """Where two overlap, a voxel goes to the one that it lies deeper in."""
    labels = np.zeros(volume.greys.shape, np.uint8)
    least = np.ones(volume.greys.shape, np.float32)
    for number, ellipsoid in enumerate(ellipsoids, start=1):
        if ellipsoid is None:
            continue
        to_ball = np.asarray(np.linalg.solve(ellipsoid, volume.affine), dtype=float)
        middle = volume.voxels(ellipsoid[:3, 3])
        half = np.linalg.norm(np.linalg.inv(to_ball)[:3, :3], axis=1)
        low, high = (
            end.astype(int).clip(0, labels.shape) for end in (middle - half, middle + half + 1)
        )
        for plane in range(low[0], high[0]):
            box = np.s_[plane : plane + 1, low[1] : high[1], low[2] : high[2]]
            reach = np.linalg.norm(moved(to_ball, np.moveaxis(np.mgrid[box], 0, -1)), axis=-1)
            labels[box][reach <= least[box]] = number
            least[box] = np.minimum(least[box], reach)
    return labels


def image_values(volume: Volume, image: PlacedImage) -> NDArray[np.float32]:
    from scipy.ndimage import affine_transform

    to_lattice = np.linalg.solve(image.affine, volume.affine)
    values = np.empty(volume.greys.shape, np.float32)
    affine_transform(image.densities, to_lattice, output=values, order=1)
    return values


def write_nifti(path: Path, volume: Volume, values: NDArray[Any], meaning: str) -> None:
    """The header is new. Of the MRI's, it takes the geometry alone."""
    import nibabel

    image, given = nibabel.Nifti1Image(values, volume.affine), volume.header
    if hasattr(given, "get_qform"):
        # Programs differ in the form that they prefer, and each must find the MRI's own.
        image.set_qform(*given.get_qform(coded=True))
        image.set_sform(*given.get_sform(coded=True))
    else:
        image.set_qform(volume.affine, _SCANNER)
        image.set_sform(volume.affine, _SCANNER)
    image.header.set_xyzt_units("mm")
    image.header["descrip"] = f"Brainward, for research: {meaning}".encode("ascii")
    if values.dtype == np.uint8:
        image.header.set_intent("label")
    with replacing(path) as draft, nibabel.openers.ImageOpener(draft, "wb") as file:
        file.write(image.to_bytes())
