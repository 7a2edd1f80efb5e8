"""One pass through a recording: the waves that the network takes for spikes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints
from ..errors import BrainwardError
from ..recording.recording import Recording
from ..review.operators import artifact_spans, reviewed_scalp
from ..review.review import Review
from ..spikes.epochs import Epochs
from ..spikes.fields import Progress
from .array import DetectorArray, Singles, array_of
from .bands import LOWEST_RATE_HZ, in_bands
from .criteria import criteria_met
from .features import MARGIN_S, Waves, waves_in
from .network import as_score, ranked, trained_network

MOST_FINDS = 100_000
SNIPPET = 18
"""The samples that are kept on either side of a find."""

_PIECE_S, _SHORTEST_S = 24.0, 3.0
# Of a polyspike or a spike and its slow wave, the best wave stands for all.
_SAME_S = 0.2
# The step at a break or at a missing sample is no spike.
_CLEAR_S = 0.25


@dataclass(frozen=True, eq=False)
class Scan:
    """The finds, a row each."""

    array: DetectorArray
    weights: Floats
    times_s: Floats
    evidence: Floats
    criteria: list[tuple[int, ...]]
    snippets: NDArray[np.float16]
    """The sharp band in µV: shape (finds, electrodes, samples)."""
    covariance: Floats
    """That of the usual background in the same band."""
    searched_s: float
    dropped: int
    """How many of the weakest were beyond `MOST_FINDS`."""
    rescaled: bool
    """Whether most of the EEG had an impossible size."""


def _judged(waves: Waves) -> Floats:
    return ranked(trained_network().evidence(waves.features), waves.heights)


def scan(
    recording: Recording,
    review: Review,
    threshold: float,
    progress: Progress = lambda _: None,
    judge: Callable[[Waves], Floats] = _judged,
) -> Scan:
    if recording.sfreq < LOWEST_RATE_HZ:
        raise BrainwardError(
            f"Cannot find spikes at {recording.sfreq:g} Hz: it takes {LOWEST_RATE_HZ} Hz or more."
        )
    array, weights = array_of(reviewed_scalp(recording, review))
    used = np.flatnonzero(weights.any(axis=0))
    epochs, sfreq = Epochs(recording, review), recording.sfreq
    artifacts_s = np.array(artifact_spans(recording, review)).reshape(-1, 2)
    finds, covariance, searched_s = _Finds(len(array.names)), np.zeros((len(weights),) * 2), 0.0
    pieces, margin = list(_pieces(recording)), round(MARGIN_S * sfreq)
    sizes, rescaled = [], 0
    for number, (start_s, count, before, after) in enumerate(pieces):
        progress(number / len(pieces))
        data = epochs.read(start_s, margin, count + 2 * margin)[used]
        usable = _bridge(data)
        usable[: max(margin - before, 0)] = False
        usable[margin + count + after :] = False
        bands = in_bands(volts := weights[:, used] @ data, sfreq)
        times_s = start_s - margin / sfreq + np.arange(bands.wide.shape[1]) / bands.sfreq
        usable = usable[(np.arange(len(times_s)) * sfreq / bands.sfreq).astype(int)]
        if usable.sum() < bands.sfreq:
            continue
        if (factor := _to_usual_size(bands.sharp[:, usable])) != 1:
            bands, rescaled = in_bands(volts * factor, sfreq), rescaled + 1
        own = (times_s >= start_s) & (times_s < start_s + count / sfreq)
        near = artifacts_s[(artifacts_s[:, 0] <= times_s[-1]) & (artifacts_s[:, 1] >= times_s[0])]
        marked = ((near[:, :1] <= times_s) & (times_s <= near[:, 1:])).any(axis=0)
        searched_s += np.count_nonzero(own & usable & ~marked) / bands.sfreq
        # A better wave just beyond the piece must count, or both would be found.
        edge = round((MARGIN_S - 2 * _SAME_S) * bands.sfreq)
        waves = waves_in(bands, array, usable, slice(edge, len(times_s) - edge))
        sizes.append(np.trace(waves.covariance) + 1e-9)
        covariance += waves.covariance / sizes[-1]
        evidence = judge(waves)
        clear = ~_widened(~usable | marked, round(_CLEAR_S * bands.sfreq))[waves.peaks]
        passed = np.flatnonzero(clear & (as_score(evidence) >= threshold))
        for wave in passed[_best_of_each(times_s[waves.peaks[passed]], evidence[passed])]:
            if own[peak := waves.peaks[wave]]:
                met = criteria_met(
                    waves.traces[wave], peak, waves.explained[wave], waves.lonely[wave]
                )
                snippet = bands.sharp[:, peak - SNIPPET : peak + SNIPPET + 1].clip(-6e4, 6e4)
                finds.add(times_s[peak], evidence[wave], met, snippet.astype(np.float16))
    if not searched_s:
        raise BrainwardError(
            f"Cannot find spikes: the recording has no {_SHORTEST_S:g} s of EEG without a break."
        )
    covariance *= np.median(sizes) / len(sizes)
    return Scan(
        array,
        weights,
        *finds.kept(),
        covariance,
        searched_s,
        finds.dropped,
        2 * rescaled > len(sizes),
    )


def _pieces(recording: Recording) -> Iterator[tuple[float, int, int, int]]:
    """Each piece's start and samples, and the samples of its segment before and after it.

    They count from the segment's start, so a file that grows keeps its earlier finds.
    """
    sfreq, step = recording.sfreq, round(_PIECE_S * recording.sfreq)
    for segment in recording.segments:
        if segment.duration_s >= _SHORTEST_S:
            length = segment.length(sfreq)
            edges = [*range(0, max(length - step // 2, 1), step), length]
            for first, stop in pairwise(edges):
                yield segment.start_s + first / sfreq, stop - first, first, length - stop


def _bridge(data: Floats) -> Flags:
    """Draw lines across missing samples, and say which samples can be searched."""
    missing = ~np.isfinite(data)
    for row in np.flatnonzero(missing.any(axis=1)):
        known = np.flatnonzero(~missing[row])
        data[row] = (
            np.interp(np.arange(data.shape[1]), known, data[row, known]) if len(known) else 0
        )
    # A disconnected amplifier holds all its values.
    alive = np.diff(data, prepend=np.inf).any(axis=0)
    return np.asarray(alive & (missing.mean(axis=0) < 0.25))


def _to_usual_size(sharp_uv: Singles) -> float:
    """A wrong unit is wrong by thousands, and the networks know only the sizes that EEG has."""
    size_uv = float(np.median(np.abs(sharp_uv[:, ::8]))) + 1e-12
    return 1.0 if 0.05 < size_uv < 400 else 1000.0 ** round(np.log10(3 / size_uv) / 3)


def _widened(flags: Flags, samples: int) -> Flags:
    return np.convolve(flags, np.ones(2 * samples + 1), "same") > 0


def _best_of_each(times_s: Floats, evidence: Floats) -> Ints:
    kept: list[int] = []
    for wave in np.argsort(-evidence):
        if (np.abs(times_s[kept] - times_s[wave]) > _SAME_S).all():
            kept.append(int(wave))
    return np.sort(np.array(kept, dtype=np.intp))


class _Finds:
    """The best finds, in memory that does not grow beyond `MOST_FINDS`."""

    def __init__(self, electrodes: int) -> None:
        self.dropped = 0
        self._places: list[tuple[float, int]] = []
        self._facts: dict[int, tuple[float, float, tuple[int, ...]]] = {}
        # The system gives memory only to the part that is used.
        self._snippets = np.empty((MOST_FINDS, electrodes, 2 * SNIPPET + 1), np.float16)

    def add(
        self, time_s: float, evidence: float, met: tuple[int, ...], snippet: NDArray[np.float16]
    ) -> None:
        place = len(self._places)
        if place == MOST_FINDS:
            self.dropped += 1
            if evidence <= self._places[0][0]:
                return
            place = heappop(self._places)[1]
        heappush(self._places, (evidence, place))
        self._facts[place], self._snippets[place] = (time_s, evidence, met), snippet

    def kept(self) -> tuple[Floats, Floats, list[tuple[int, ...]], NDArray[np.float16]]:
        facts = list(self._facts.values())
        times_s, evidence = np.array([fact[:2] for fact in facts]).reshape(-1, 2).T
        return times_s, evidence, [fact[2] for fact in facts], self._snippets[: len(facts)]
