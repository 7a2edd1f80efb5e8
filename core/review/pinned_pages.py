"""The pages that the reader has pinned to the report, as the review keeps them."""

import math
from dataclasses import dataclass, field
from typing import Any

from .review import Review, changed, entries

SECTION = "pages"


@dataclass(frozen=True)
class PinnedPage:
    start_s: float
    duration_s: float
    caption: str = ""
    cursor_s: float | None = None
    """Where the maps are taken."""
    display: dict[str, Any] = field(default_factory=dict)
    """Montages, filters and sensitivities, under the keys of the settings."""


def pinned_pages(review: Review) -> dict[str, PinnedPage | None]:
    """By their keys, in the order of time. One that cannot be read is None."""
    pages = {key: _page(entry) for key, entry in entries(review, SECTION).items()}
    return dict(sorted(pages.items(), key=lambda item: item[1].start_s if item[1] else math.inf))


def with_page(review: Review, key: str, page: PinnedPage | None) -> Review:
    return changed(review, {(SECTION, key): dict(vars(page)) if page else None})


def _page(entry: Any) -> PinnedPage | None:
    try:
        cursor_s = None if entry.get("cursor_s") is None else float(entry["cursor_s"])
        times_s = float(entry["start_s"]), float(entry["duration_s"])
        page = PinnedPage(*times_s, str(entry["caption"]), cursor_s, dict(entry["display"]))
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        return None
    return page if 0 < page.duration_s <= 600 else None
