"""From what a caller gives as spikes to the times of their peaks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np

from ..errors import BrainwardError
from ..recording.recording import Recording
from ..review.marks import Mark
from ..review.review import Review
from ..signal.filters import SPIKE_FILTERS
from ..signal.mixing import mix
from ..signal.peaks import field_strength
from ..text import counted
from .fields import sensor_operator


@dataclass(frozen=True, slots=True)
class Candidate:
    """A find that no reader has accepted yet."""

    onset_s: float
    """Its peak."""
    score: float
    """Its correlation with the template, up to 1."""
    size: float
    """Its amplitude as a multiple of the template's."""
    contrast: float = math.inf
    """How many standard deviations it stands above what the background gives by chance."""
    tier: Literal["clear", "doubtful"] = "clear"
    """Any wave of the background has doubtful relatives, but few clear ones."""

    def mark(self, type: int = 1) -> Mark:
        """The find as a spike mark.

        Args:
            type: A spike type, from 1 to 9.
        """
        return Mark(self.onset_s, type=type)


@dataclass(frozen=True, slots=True)
class Detection:
    """A wave that the detector takes for a spike. No reader has accepted it yet."""

    onset_s: float
    """Its peak."""
    score: float
    """From 0 to 1. It ranks the finds, and is no probability."""
    cluster: int
    """Counted from 1, the likeliest spikes first. Finds that are like no others share one."""
    criteria: tuple[int, ...]
    """The numbers, 1 to 6, of the IFCN criteria that its samples meet."""
    doubt: str = ""
    """Why its cluster may be an artifact."""

    def mark(self, type: int = 1) -> Mark:
        """The find as a spike mark.

        Args:
            type: A spike type, from 1 to 9.
        """
        return Mark(self.onset_s, type=type)


Spikes = Iterable[Mark | Candidate | Detection | float]
"""Marks, the finds of a search or the detector, or the times of peaks in seconds."""

SAME_SPIKE_S = 0.02

# A longer mark is a run of spikes or a stimulus, and has no one peak.
_LONGEST_SPIKE_S = 1.0


def spike_marks(spikes: Spikes) -> list[Mark]:
    """Marks that are no spikes are passed over."""
    marks = [_as_mark(spike) for spike in spikes]
    return [mark for mark in marks if mark.kind == "spike"]


def _as_mark(spike: object) -> Mark:
    if isinstance(spike, Mark):
        return spike
    if isinstance(spike, Candidate | Detection):
        return spike.mark()
    if isinstance(spike, Real):
        return Mark(float(spike))
    raise BrainwardError(
        f"A spike is a Mark, a candidate or a time in seconds, not a {type(spike).__name__}. "
        "read_marks makes marks of a file or of MNE's annotations."
    )


def peak_times_s(
    marks: list[Mark], recording: Recording, review: Review, notices: list[str]
) -> list[float]:
    """The times in order. Other programs mark a spike as a span, which holds the peak."""
    times_s = [mark.onset_s for mark in marks]
    spans = {n: mark for n, mark in enumerate(marks) if 0 < mark.duration_s <= _LONGEST_SPIKE_S}
    if spans:
        weights = sensor_operator(recording, review).matrix
        for number, mark in spans.items():
            traces = recording.read(mark.onset_s, mark.stop_s, SPIKE_FILTERS)
            if len(traces.times_s):
                strength = field_strength(mix(weights, traces.data))
                times_s[number] = float(traces.times_s[np.argmax(strength)])
        notices.append(
            f"In {counted(len(spans), 'mark')} with a duration, the strongest field within it "
            "is taken as the peak."
        )
    if long := sum(mark.duration_s > _LONGEST_SPIKE_S for mark in marks):
        notices.append(
            f"In {counted(long, 'mark')} of over {_LONGEST_SPIKE_S:g} s, the onset is taken "
            "as the peak."
        )
    return sorted(times_s)
