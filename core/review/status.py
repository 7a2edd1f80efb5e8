"""Whether the reader has finished a recording, as its review keeps that."""

from .review import Review, changed, entries

SECTION = "status"


def is_read(review: Review) -> bool:
    return entries(review, SECTION).get("read") is True


def with_read(review: Review, read: bool) -> Review:
    return changed(review, {(SECTION, "read"): read})
