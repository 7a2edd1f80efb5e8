"""A whole recording at a glance: a spectrogram and the aEEG of each side, and spike rates."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ..arrays import Floats
from ..plots import HasPicture
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from ..review.review import Review
from . import cache
from .scan import columns, frequencies_hz, scan
from .sides import trend_sides


@dataclass(frozen=True, eq=False)
class Trends(HasPicture):
    """The first axis of `power` and `aeeg` is left, right; the second runs along `times_s`.

    Both are NaN where nothing was recorded.
    """

    times_s: Floats = field(repr=False)
    """The middle of each column."""
    step_s: float
    hz: Floats = field(repr=False)
    power: Floats = field(repr=False)
    """V²/Hz at each of `hz`, the mean of the side's `traces`."""
    aeeg: Floats = field(repr=False)
    """The lower and the upper margin of the side's `aeeg_traces`, in volts from peak to peak."""
    traces: tuple[tuple[str, ...], tuple[str, ...]]
    aeeg_traces: tuple[str, str]
    spikes: dict[int, dict[int, int]] = field(repr=False)
    """By type, the number of marks in each minute that has any. The first minute is 0."""
    notices: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Trends: {len(self.times_s)} columns of {self.step_s:g} s>"


def spikes_per_minute(recording: Recording, review: Review) -> dict[int, dict[int, int]]:
    counts: dict[int, Counter[int]] = {}
    for mark in review.spikes():
        if recording.start_s <= mark.onset_s < recording.stop_s:
            minute = math.floor((mark.onset_s - recording.start_s) / 60)
            counts.setdefault(mark.type, Counter())[minute] += 1
    return {number: dict(counts[number]) for number in sorted(counts)}


def measure_trends(
    recording: AnyRecording,
    review: Review | None = None,
    *,
    cached: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Trends:
    """The trends of the unfiltered EEG.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        cached: Whether a file's trends are kept in the user's folder until they change.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording = as_recording(recording)
    review = review or Review()
    sides = trend_sides(recording, review)
    compute = partial(scan, recording, sides, progress or (lambda _: None))
    power, aeeg = cache.kept(recording, sides.basis(recording), compute, cached=cached)
    left, right = (labels[sides.central] for labels in sides.labels)
    return Trends(
        *columns(recording),
        frequencies_hz(recording),
        power,
        aeeg,
        sides.labels,
        (left, right),
        spikes_per_minute(recording, review),
        sides.notices,
    )
