"""Searching a whole recording for spikes like one example, a piece at a time."""

from collections.abc import Iterator
from functools import partial
from heapq import nlargest

import numpy as np

from ..arrays import Floats, reuse_freed_memory
from ..errors import BrainwardError
from ..readers.opening import as_recording
from ..recording.projected import Mixed
from ..recording.recording import AnyRecording, Recording, pieces, require_recorded
from ..review.marks import Mark
from ..review.review import Review
from ..signal.filters import SPIKE_FILTERS
from ..signal.mixing import mix
from ..signal.peaks import field_strength, peak_near
from .average import Average
from .epochs import Epochs
from .fields import Progress, core_samples, peak_sample, sensor_operator, spread, whitener
from .matching import CONTEXT_S, LOWEST_SCORE, Match, Matcher
from .peak_times import Candidate as Candidate
from .tiers import DEFAULT_THRESHOLD as DEFAULT_THRESHOLD
from .tiers import in_tiers

MOST_CANDIDATES = 200_000

_REBUILDS = 2
_MOST_FOR_TEMPLATE = 50
# A match this many standard deviations above chance is no accident of the background.
_CERTAIN = 6.0
# Rebuilt from ever smaller finds, a template would sink into the background.
_LEAST_OF_EXAMPLE = 0.5
_BACKGROUND_STRETCHES, _BACKGROUND_S = 100, 2.0
_FEWEST_SHARED = 8
# A time that was read off the page to a tenth of a second misses the peak by up to this much.
_MISSED_PEAK_S = 0.12
_FLANK_S, _CLEARLY = 0.015, 1.25
_FLAT_V = 1e-12

_Find = tuple[float, Match]


def search_spikes(
    recording: AnyRecording,
    example: float | Mark | Average,
    review: Review | None = None,
    *,
    threshold: float = DEFAULT_THRESHOLD,
    progress: Progress | None = None,
) -> list[Candidate]:
    """Spikes like an example, the best first. The example is among them.

    Only those whose `tier` is "clear" stand out from the background.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        example: The time of a peak in seconds, a `Mark`, or an `Average`.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        threshold: The lowest correlation, from 0.5 to 1.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording = as_recording(recording)
    if not LOWEST_SCORE <= threshold <= 1:
        raise BrainwardError(f"The threshold runs from {LOWEST_SCORE} to 1, not {threshold:g}.")
    if recording.averaged is not None:
        raise BrainwardError("This file is an average, and a search needs running EEG.")
    review, report = review or Review(), progress or (lambda _: None)
    epochs = Epochs(recording, review)
    if isinstance(example, Average):
        near_s, (weights, spike) = recording.start_s, _from_average(recording, example, review)
    else:
        near_s = example.onset_s if isinstance(example, Mark) else float(example)
        weights = sensor_operator(recording, review).matrix
        spike = _from_time(epochs, weights, near_s)
    if not np.isfinite(spike).all() or not spike.std(axis=1).max() > _FLAT_V:
        raise BrainwardError("The example is flat or lacks samples, so nothing can match it.")

    white = whitener(_background(recording, weights, report))
    passes = _Passes(epochs, white @ weights, near_s, report)
    original = template = white @ spike
    before = peak = core_samples(recording.sfreq)[0]
    for to_come in range(_REBUILDS, 0, -1):
        finds = passes.run(template, before, DEFAULT_THRESHOLD, to_come=to_come)
        if len(finds) < 2:
            break
        spike, moved = _rebuilt(epochs, weights, finds, recentre=not isinstance(example, Average))
        if moved:
            original = white @ spike
        template, peak = white @ spike, peak_sample(spike, before, recording.sfreq)
        template *= max(1, _LEAST_OF_EXAMPLE * (original * template).sum() / (template**2).sum())
    finds = passes.run(template, peak, min(threshold, DEFAULT_THRESHOLD))
    candidates = in_tiers([Candidate(time_s, m.score, m.size, m.contrast) for time_s, m in finds])
    return [candidate for candidate in candidates if candidate.score >= threshold]


def _from_time(epochs: Epochs, weights: Floats, time_s: float) -> Floats:
    require_recorded(epochs.recording, time_s, "The example")
    if epochs.in_artifact(time_s, time_s):
        raise BrainwardError(f"The example at {time_s:g} s lies in a span marked as an artifact.")
    return epochs.at_peak(time_s, weights)


def _from_average(recording: Recording, average: Average, review: Review) -> tuple[Floats, Floats]:
    """The weights on the recording's channels, and the spike, for the electrodes that both have."""
    # An average from a file may have other electrodes and another rate.
    ours = sensor_operator(recording, review)
    own = sensor_operator(average.recording, review if average.times_s else Review())
    shared = [label for label in ours.labels if label in own.labels]
    if len(shared) < min(_FEWEST_SHARED, len(ours.labels)):
        raise BrainwardError(
            f"The average has only {len(shared)} of the recording's {len(ours.labels)} electrodes."
        )
    require_recorded(average.recording, 0.0, "The average's peak")
    traces = own.apply(average.recording.read(filters=SPIKE_FILTERS))
    before, length = core_samples(recording.sfreq)
    times_s = (np.arange(length) - before) / recording.sfreq
    rows = traces.data[[own.labels.index(label) for label in shared]]
    spike = np.array([np.interp(times_s, traces.times_s, row) for row in rows])
    weights = ours.matrix[[ours.labels.index(label) for label in shared]]
    return weights - weights.mean(axis=0), spike - spike.mean(axis=0)


def _background(recording: Recording, weights: Floats, report: Progress) -> Iterator[Floats]:
    starts_s = np.concatenate(
        [np.arange(part.start_s, part.stop_s, _BACKGROUND_S) for part in recording.segments]
    )
    for start_s in starts_s[spread(len(starts_s), _BACKGROUND_STRETCHES)]:
        report(0.0)
        data = recording.read(start_s, start_s + _BACKGROUND_S, SPIKE_FILTERS).data
        if data.size:
            yield mix(weights, data)


def _rebuilt(
    epochs: Epochs, weights: Floats, finds: list[_Find], *, recentre: bool
) -> tuple[Floats, bool]:
    """The mean of the surest finds, each brought to the same size, at a typical size.

    The second result is whether it has been moved to a peak that the example had missed.
    """
    sfreq = epochs.recording.sfreq
    (before, length), reach = core_samples(sfreq), round(_MISSED_PEAK_S * sfreq)
    surest = nlargest(
        _MOST_FOR_TEMPLATE,
        finds,
        key=lambda find: min(find[1].prominence, _CERTAIN) * find[1].score,
    )
    spikes = [
        mix(weights, epochs.read(time_s, before + reach, length + 2 * reach, SPIKE_FILTERS))
        / match.size
        for time_s, match in surest
    ]
    size = np.mean([match.size for _, match in surest])
    wide = np.nan_to_num(spikes).mean(axis=0) * size
    shift = _to_missed_peak(wide, before + reach, reach, sfreq) if recentre else 0
    return wide[:, reach + shift : reach + shift + length], bool(shift)


def _to_missed_peak(mean: Floats, at: int, reach: int, sfreq: float) -> int:
    """The samples from `at` to a clearly stronger peak within `reach`, or 0.

    It must be sharper too: a slow wave may be larger than the spike that was pointed at.
    """
    strength, flank = field_strength(mean), max(1, round(_FLANK_S * sfreq))
    near, best = peak_sample(mean, at, sfreq), peak_near(strength, at, reach)

    def sharpness(n: int) -> float:
        return float((2 * mean[:, n] - mean[:, n - flank] - mean[:, n + flank]).std())

    stronger = strength[best] > _CLEARLY * strength[near]
    return best - at if stronger and sharpness(best) > sharpness(near) else 0


class _Passes:
    """Passes through the recording, outward from the example, with one progress for all."""

    def __init__(self, epochs: Epochs, weights: Floats, near_s: float, report: Progress) -> None:
        self._epochs, self._weights, self._report = epochs, weights, report
        recording = epochs.recording
        self._pieces = sorted(
            pieces(recording, recording.start_s, recording.stop_s),
            key=lambda piece: abs(sum(piece) / 2 - near_s),
        )
        self._done = 0.0
        reuse_freed_memory()

    def run(self, template: Floats, peak: int, threshold: float, to_come: int = 0) -> list[_Find]:
        """The finds, best first. With passes `to_come`, it stops at enough for a template."""
        epochs, sfreq = self._epochs, self._epochs.recording.sfreq
        background = partial(
            _background, epochs.recording, report=lambda _: self._report(self._done)
        )
        matcher = Matcher(template, self._weights, sfreq, None if to_come else background)
        components = Epochs(Mixed(epochs.recording, matcher.weights, rough=True), Review())
        length = template.shape[1]
        margin = round(CONTEXT_S * sfreq) + length
        share = (1 - self._done) / (1 + to_come) / len(self._pieces)
        finds: list[_Find] = []
        for start_s, stop_s in self._pieces:
            self._report(self._done)
            count = round((stop_s - start_s) * sfreq)
            for match in matcher.matches(components.read(start_s, margin, count + 2 * margin)):
                first_s = start_s + (match.first - margin) / sfreq
                if (
                    match.score >= threshold
                    and 0 <= match.first + peak - margin < count
                    and not epochs.in_artifact(first_s, first_s + length / sfreq)
                ):
                    finds.append((start_s + (match.first + peak - margin) / sfreq, match))
            self._done += share
            if to_come and len(finds) >= _MOST_FOR_TEMPLATE:
                break
            if len(finds) > 1.1 * MOST_CANDIDATES:
                finds = _best(finds)
        return _best(finds)


def _best(finds: list[_Find]) -> list[_Find]:
    return nlargest(MOST_CANDIDATES, finds, key=lambda find: find[1].score)
