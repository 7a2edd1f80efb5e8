"""Which marks began as automatic detections."""

from collections.abc import Iterable

from .marks import Mark
from .review import Review, changed, entries

SECTION = "origins"

_DETECTOR = "detector"


def as_detected(review: Review, marks: Iterable[Mark]) -> Review:
    return changed(review, {(SECTION, mark.id): _DETECTOR for mark in marks})


def was_detected(review: Review, mark: Mark) -> bool:
    return bool(entries(review, SECTION).get(mark.id) == _DETECTOR)
