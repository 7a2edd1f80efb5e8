"""The onset of a marked seizure: in the window that the reader has kept, or at its first rhythm."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..errors import BrainwardError
from ..recording.recording import Recording
from ..review.clock import clock_text
from ..review.marks import Mark
from ..review.review import Review, changed, entries
from .onset import Onset, analyse_onset

SECTION = "onsets"
WINDOW_S, STEP_S = 3.0, 0.5

_SOUGHT_S = 20.0


@dataclass(frozen=True)
class OnsetWindow:
    start_s: float
    stop_s: float
    frequency_hz: float | None = None
    """Where the reader has set it."""


def seizures_of(review: Review) -> list[Mark]:
    return [mark for mark in review.marks if mark.kind == "seizure"]


def kept_window(review: Review, seizure: Mark) -> OnsetWindow | None:
    """None too if the mark has since been moved away from it."""
    with suppress(AttributeError, KeyError, TypeError, ValueError, OverflowError):
        entry = entries(review, SECTION)[seizure.id]
        hz = entry.get("frequency_hz")
        kept = OnsetWindow(float(entry["start_s"]), float(entry["stop_s"]), hz and float(hz))
        if seizure.onset_s - _SOUGHT_S <= kept.start_s <= seizure.stop_s + WINDOW_S:
            return kept
    return None


def with_window(review: Review, seizure: Mark, window: OnsetWindow | None) -> Review:
    return changed(review, {(SECTION, seizure.id): dict(vars(window)) if window else None})


def onset_in(recording: Recording, review: Review, seizure: Mark, window: OnsetWindow) -> Onset:
    return analyse_onset(
        recording,
        window.start_s,
        window.stop_s,
        review,
        frequency_hz=window.frequency_hz,
        quiet_until_s=min(seizure.onset_s, window.start_s),
    )


def onset_of(
    recording: Recording,
    review: Review,
    seizure: Mark,
    progress: Callable[[float], None] = lambda _: None,
) -> Onset:
    """Without a kept window, the first in the mark's first 20 s that is not unclear."""
    if kept := kept_window(review, seizure):
        return onset_in(recording, review, seizure, kept)
    first = onset_in(recording, review, seizure, _window_at(recording, seizure.onset_s))
    delays_s = np.arange(STEP_S, min(seizure.duration_s - WINDOW_S, _SOUGHT_S) + 1e-6, STEP_S)
    for delay_s in delays_s.tolist() if first.side == "unclear" else ():
        progress(delay_s / _SOUGHT_S)
        with suppress(BrainwardError):
            window = _window_at(recording, seizure.onset_s + delay_s)
            if (onset := onset_in(recording, review, seizure, window)).side != "unclear":
                late = f"The first clear rhythm comes {delay_s:.1f} s after the mark's start."
                return replace(onset, notices=(late, *onset.notices))
    return first


def _window_at(recording: Recording, start_s: float) -> OnsetWindow:
    stop_s = next((s.stop_s for s in recording.segments if s.stop_s > start_s), recording.stop_s)
    return OnsetWindow(start_s, min(start_s + WINDOW_S, stop_s))


def span_text(recording: Recording, start_s: float, stop_s: float) -> str:
    """To a tenth of a second."""
    return f"{clock_text(recording, start_s, 1)} to {clock_text(recording, stop_s, 1)}"
