"""The MRI's files and landmarks as a review keeps them. See docs/guide/mri.md."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import BrainwardError
from ..head.source import Vector
from ..recording.recording import Recording
from ..review.review import Review, changed, entries
from ..review.stored_anatomy import stored_anatomy
from .alignment import LANDMARKS, checked_landmarks
from .patient import PatientMri, load_mri

# One entry holds it all, so that no merge gives one volume the landmarks of another.
_SECTION, _KEY = "mri", "volume"


@dataclass(frozen=True)
class StoredMri:
    path: Path
    trans: Path | None = None
    subject: Path | None = None
    landmarks_mm: Mapping[str, Vector] = field(default_factory=dict)
    """Fewer than three while the reader is setting them."""

    def load(self) -> PatientMri:
        whole = self.landmarks_mm if len(self.landmarks_mm) == len(LANDMARKS) else None
        mri = load_mri(self.path, trans=self.trans, landmarks_mm=whole, subject=self.subject)
        checked_landmarks(self.landmarks_mm, mri.volume)
        return mri


def bem_transform(review: Review) -> Path | None:
    """That of the person's own head, which aligns their MRI as well."""
    anatomy = stored_anatomy(review)
    return anatomy.trans if anatomy else None


def stored_mri(recording: Recording, review: Review) -> StoredMri | None:
    entry: Any = entries(review, _SECTION).get(_KEY)
    if entry is None:
        return None
    folder = recording.path.absolute().parent if recording.path else Path()
    try:
        path = folder / entry["path"]
        trans, subject = (folder / entry[k] if entry.get(k) else None for k in ("trans", "subject"))
        points = entry.get("landmarks_mm", {}).items()
        landmarks_mm = {key: (float(x), float(y), float(z)) for key, (x, y, z) in points}
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise BrainwardError("The review's MRI is kept, but its entry cannot be read.") from error
    return StoredMri(path, trans, subject, landmarks_mm)


def with_mri(review: Review, recording: Recording, stored: StoredMri | None) -> Review:
    """Paths are relative where they can be, so that the files can move together."""
    folder = recording.path.absolute().parent if recording.path else None

    def spelled(path: Path) -> str:
        path = path.absolute()
        beside = folder and path.is_relative_to(folder)
        return (path.relative_to(folder) if folder and beside else path).as_posix()

    if stored is None:
        return changed(review, {(_SECTION, _KEY): None})
    paths = {"path": stored.path, "trans": stored.trans, "subject": stored.subject}
    entry: dict[str, object] = {key: spelled(path) for key, path in paths.items() if path}
    if stored.landmarks_mm:
        entry["landmarks_mm"] = {key: list(point) for key, point in stored.landmarks_mm.items()}
    return changed(review, {(_SECTION, _KEY): entry})
