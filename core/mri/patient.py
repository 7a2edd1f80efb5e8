"""A person's MRI with its alignment and its regions."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from numpy.typing import ArrayLike

from ..errors import BrainwardError
from ..files import PathLike
from .alignment import Alignment, by_landmarks, by_transform
from .freesurfer import LABELS, Regions, read_regions, subject_of
from .volume import Volume, read_volume

_ELSEWHERE = (
    "The MRI is taken to be the scan that FreeSurfer was given. Another scan has other "
    "coordinates, and the transform and the regions would not fit it."
)


@dataclass(frozen=True, eq=False)
class PatientMri:
    """A person's own MRI, and where their head lies in it. See `load_mri`."""

    volume: Volume
    alignment: Alignment | None = None
    regions: Regions | None = None
    notices: tuple[str, ...] = ()

    def __repr__(self) -> str:
        aligned = f"aligned by {self.alignment.by}" if self.alignment else "not aligned"
        return f"<PatientMri of {' × '.join(map(str, self.volume.greys.shape))}, {aligned}>"


def load_mri(
    path: PathLike,
    *,
    trans: PathLike | None = None,
    landmarks_mm: Mapping[str, ArrayLike] | None = None,
    subject: PathLike | None = None,
) -> PatientMri:
    """A person's own MRI, aligned to their head. One whose orientation is unknown is refused.

    Args:
        path: A NIfTI or MGZ volume. It needs the extra `mri`.
        trans: The file of MNE's transform between head and MRI. It leads to FreeSurfer's surface
            RAS, so it needs the `subject`, or a volume that FreeSurfer has conformed.
        landmarks_mm: In its place "nasion", "lpa" and "rpa", in the volume's scanner RAS.
        subject: The folder of a FreeSurfer subject, which also names the regions. By default it
            is the one that the volume lies in, if any.
    """
    if trans and landmarks_mm:
        raise BrainwardError("An MRI is aligned by a transform or by landmarks, not by both.")
    volume = read_volume(Path(path).absolute())
    folder = subject_of(volume.path, Path(subject).absolute() if subject else None)
    alignment = by_transform(Path(trans), volume, folder) if trans else None
    if landmarks_mm:
        alignment = by_landmarks(landmarks_mm, volume)
    regions, notices = read_regions(folder) if folder else None, []
    if folder and not regions:
        notices.append(f"The subject has no {LABELS}, so the regions are a template's.")
    if folder and not volume.path.is_relative_to(folder):
        notices.append(_ELSEWHERE)
    return PatientMri(volume, alignment, regions, tuple(notices))
