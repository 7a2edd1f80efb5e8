"""Bringing a review of the first release onto today's clock, so that its marks keep their samples.

That release took a drifting clock for gaps, and missed the pauses of some formats.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..recording.recording import Recording
from ..recording.stored_time import StoredTime
from .review import Review, changed, entries


def retimer(recording: Recording) -> Callable[[Review], Review]:
    """What makes a review of the first release fit this recording."""
    then, now = recording.format_1_segments, recording.segments
    before, after = StoredTime(then or now), StoredTime(now)

    def moved_s(time_s: float) -> float:
        return after.true_s(before.stored_s(time_s))

    def retimed(review: Review) -> Review:
        changes: dict[tuple[str, str], Any] = {}
        for mark in review.marks:
            onset_s, duration_s = after.true_span_s(
                *before.stored_span_s(mark.onset_s, mark.duration_s)
            )
            changes["marks", mark.id] = replace(mark, onset_s=onset_s, duration_s=duration_s)
        rejected = entries(review, "rejected")
        changes |= {("rejected", key): None for key in rejected}
        for key, value in rejected.items():
            changes[
                "rejected", re.sub(r"\d+\.\d+", lambda m: f"{moved_s(float(m[0])):.3f}", key)
            ] = value
        for section in ("models", "artifacts"):
            for key, entry in entries(review, section).items():
                # An entry that cannot be read stays as it is. An average has its own clock.
                with suppress(AttributeError, TypeError):
                    names = () if entry.get("average") else ("window_s", "baseline_s", "times_s")
                    times = {n: list(map(moved_s, entry[n])) for n in names if entry.get(n)}
                    changes[section, key] = entry | times
        return changed(review, changes)

    unmoved = all(abs(moved_s(each.start_s) - each.start_s) < 1e-6 for each in (*then, *now))
    return (lambda review: review) if unmoved else retimed
