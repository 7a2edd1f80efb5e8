"""Stretches of a recording around given times, and why some cannot be had."""

from bisect import bisect_right
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..recording.recording import Recording
from ..review.operators import artifact_spans
from ..review.review import Review
from ..signal.filters import SPIKE_FILTERS, Filters
from ..signal.mixing import mix
from ..signal.peaks import field_strength, peak_near
from ..text import listing
from .fields import PEAK_REACH_S, core_samples

EDGE, GAP, ARTIFACT = "at an edge", "at a gap", "in an artifact"
MISSING, TWICE = "with missing samples", "marked twice"


class Epochs:
    """Cuts epochs from one recording, clear of its edges, gaps and artifact spans."""

    def __init__(self, recording: Recording, review: Review) -> None:
        self.recording = recording
        self._starts_s = [segment.start_s for segment in recording.segments]
        self._review = review

    @cached_property
    def _artifacts_s(self) -> Floats:
        # Not sooner, because the file's events may take a pass through it.
        return np.array(artifact_spans(self.recording, self._review)).reshape(-1, 2)

    def on_sample_s(self, time_s: float) -> float:
        """The nearest time on the grid of samples, even if nothing was recorded there."""
        start_s, sfreq = self._starts_s[self._segment(time_s)], self.recording.sfreq
        return start_s + round((time_s - start_s) * sfreq) / sfreq

    def obstacle(self, time_s: float, before: int, length: int) -> str:
        """Why there is no epoch of `length` samples that starts `before` samples early, or ''."""
        recording, sfreq = self.recording, self.recording.sfreq
        first_s = self.on_sample_s(time_s) - before / sfreq
        last_s, rounding_s = first_s + (length - 1) / sfreq, 0.5 / sfreq
        if first_s < recording.start_s - rounding_s or last_s > recording.stop_s - rounding_s:
            return EDGE
        segment = recording.segments[self._segment(time_s)]
        if first_s < segment.start_s - rounding_s or last_s > segment.stop_s - rounding_s:
            return GAP
        return ARTIFACT if self.in_artifact(first_s, last_s) else ""

    def in_artifact(self, from_s: float, to_s: float) -> bool:
        onsets_s, stops_s = self._artifacts_s.T
        return bool(((onsets_s <= to_s) & (stops_s >= from_s)).any())

    def read(
        self, time_s: float, before: int, length: int, filters: Filters | None = None
    ) -> Floats:
        """The epoch, (channels, length). Past an edge or a gap, the last sample is repeated."""
        sfreq, segment = self.recording.sfreq, self.recording.segments[self._segment(time_s)]
        first = round((time_s - segment.start_s) * sfreq) - before
        low, high = (min(max(n, 0), segment.length(sfreq) - 1) for n in (first, first + length - 1))
        start_s, stop_s = (segment.start_s + n / sfreq for n in (low, high + 1))
        data = self.recording.read(start_s, min(stop_s, segment.stop_s), filters).data
        if data.shape[1] == length:
            return data
        return data[:, np.arange(first, first + length).clip(low, high) - low]

    def at_peak(self, time_s: float, weights: Floats, reach_s: float = PEAK_REACH_S) -> Floats:
        """The spike whose field peaks near `time_s`, at 2–35 Hz, in the electrodes of `weights`."""
        sfreq = self.recording.sfreq
        (before, length), reach = core_samples(sfreq), round(reach_s * sfreq)
        wide = mix(weights, self.read(time_s, before + reach, length + 2 * reach, SPIKE_FILTERS))
        first = peak_near(field_strength(wide), before + reach, reach) - before
        return wide[:, first : first + length]

    def _segment(self, time_s: float) -> int:
        return max(0, bisect_right(self._starts_s, time_s + 0.5 / self.recording.sfreq) - 1)


def left_out_text(left_out: dict[str, int]) -> str:
    """'3 left out: 1 at a gap and 2 in an artifact', or '' for none."""
    reasons = [f"{count} {reason}" for reason, count in left_out.items()]
    return f"{sum(left_out.values())} left out: {listing(reasons)}" if reasons else ""
