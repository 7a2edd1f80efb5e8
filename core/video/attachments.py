"""The videos that belong to a recording, and how a review keeps them."""

import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ..recording.header_fields import sibling
from ..recording.recording import Recording
from ..review.review import Review, changed, entries

SECTION = "videos"
ENDINGS = (".mp4", ".mkv", ".avi", ".mov", ".m4v", ".webm", ".wmv", ".asf", ".mpg", ".mpeg", ".mts")


@dataclass(frozen=True)
class Attachment:
    path: Path
    offset_s: float = 0.0
    """The recording's time at the first frame."""
    assumed: bool = False
    """Whether no one has set or confirmed that."""


def _key(recording: Recording, path: Path) -> str:
    """Relative where it can be, so that the two can move together."""
    folder = recording.path.absolute().parent if recording.path else None
    path = path.absolute()
    return (path.relative_to(folder) if folder and path.is_relative_to(folder) else path).as_posix()


def attachments(recording: Recording, review: Review) -> list[Attachment]:
    """Those of the review, and one with the recording's name unless that was taken off."""
    folder = recording.path.absolute().parent if recording.path else Path()
    stored, found = entries(review, SECTION), []
    for key, entry in stored.items():
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            if math.isfinite(offset_s := float(entry["offset_s"])):
                found.append(Attachment(folder / key, offset_s, bool(entry.get("assumed"))))
    named = recording.path and sibling(recording.path.absolute(), *ENDINGS)
    if named and _key(recording, named) not in stored:
        found.append(Attachment(named, recording.start_s, assumed=True))
    return sorted(found, key=lambda each: each.offset_s)


def with_video(review: Review, recording: Recording, video: Attachment) -> Review:
    entry = {"offset_s": video.offset_s, "assumed": video.assumed}
    return changed(review, {(SECTION, _key(recording, video.path)): entry})


def without_video(review: Review, recording: Recording, video: Attachment) -> Review:
    return changed(review, {(SECTION, _key(recording, video.path)): False})


def played_to_s(recording: Recording, from_s: float, elapsed_s: float) -> float:
    """Where playing has come. It leaps over each gap, and the video with it."""
    time_s = from_s + elapsed_s
    for gap_from_s, gap_to_s in recording.gaps:
        if from_s < gap_to_s and gap_from_s <= time_s:
            time_s += gap_to_s - max(gap_from_s, from_s)
    return min(time_s, recording.stop_s)
