"""Sorting a mixed set of spike marks into types, by field and shape."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Flags, Floats, Ints, unit_vectors
from ..errors import BrainwardError
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from ..review.marks import TYPE_NUMBERS, Mark
from ..review.review import Review
from ..signal.filters import SPIKE_FILTERS
from ..signal.mixing import mix
from .epochs import Epochs
from .fields import Progress, core_samples, sensor_operator, spread, whitener

_MOST_CLUSTERED = 300
_SHAPES, _SETTLING = 3, 8
_BOTH_SIDES = 0.6
# Correlations: spikes that join, groups that are one, and strays that join no group.
_ALIKE, _SAME, _UNLIKE = 0.45, 0.8, 0.3
# Marks are on their peaks already. A wider look could slip onto a blink.
_PEAK_REACH_S = 0.01
_SMALLEST_SHARE = 0.03
_BACKGROUND_BEFORE_S = 0.7
_UNNAMED = re.compile(r"Spike \d( at \S+)?")


@dataclass(frozen=True)
class SpikeGroup:
    """Marks that are alike, and the electrode at which their mean peaks."""

    marks: tuple[Mark, ...]
    electrode: str

    def __repr__(self) -> str:
        return f"<SpikeGroup of {len(self.marks)} marks at {self.electrode}>"


def sort_spikes(
    recording: AnyRecording,
    marks: Iterable[Mark],
    review: Review | None = None,
    *,
    most: int = len(TYPE_NUMBERS),
    progress: Progress | None = None,
) -> list[SpikeGroup]:
    """Group spike marks by field and shape, the largest group first.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        marks: Marks, whose times are in seconds.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        most: The most groups to make, from 1 to 9.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording, review = as_recording(recording), review or Review()
    spikes = sorted((mark for mark in marks if mark.kind == "spike"), key=lambda m: m.onset_s)
    if len(spikes) < 2:
        raise BrainwardError("Sorting needs two spike marks or more.")
    features = _Features(recording, review, [mark.onset_s for mark in spikes], progress)
    numbers = _grouped(features.rows, features.chosen, features.noise, most)
    groups = [
        SpikeGroup(tuple(spikes[index] for index in members), features.electrode(members))
        for members in (np.flatnonzero(numbers == number) for number in np.unique(numbers))
    ]
    return sorted(groups, key=lambda group: -len(group.marks))


def split_in_two(
    recording: Recording, review: Review, times_s: Sequence[float], progress: Progress
) -> tuple[Flags, list[str]]:
    """Part spikes where they differ most. Gives the smaller part, and the electrode of each."""
    features = _Features(recording, review, times_s, progress)
    directions = unit_vectors(features.rows)
    directions -= directions.mean(axis=0)
    second = directions @ np.linalg.eigh(directions.T @ directions)[1][:, -1] > 0
    for _ in range(_SETTLING):
        if second.all() or not second.any():
            raise BrainwardError("These spikes do not differ, so they cannot be split.")
        one, other = directions[~second].mean(axis=0), directions[second].mean(axis=0)
        second = (directions - (one + other) / 2) @ (other - one) > 0
    second ^= second.mean() > 0.5
    sites = np.array([row.site for row in features.electrodes.rows], dtype=float)
    fields = (features.peaks[part].mean(axis=0) for part in (~second, second))
    return second, [peak_electrodes(field, features.electrodes.labels, sites) for field in fields]


class _Features:
    """For each spike a row: its whitened field in the wave shapes that they have in common."""

    def __init__(
        self,
        recording: Recording,
        review: Review,
        times_s: Sequence[float],
        progress: Progress | None,
    ) -> None:
        electrodes, epochs = sensor_operator(recording, review), Epochs(recording, review)
        before, length = core_samples(recording.sfreq)

        def spike(index: int) -> Floats:
            return np.nan_to_num(epochs.at_peak(times_s[index], electrodes.matrix, _PEAK_REACH_S))

        def background(index: int) -> Floats:
            lead = round(_BACKGROUND_BEFORE_S * recording.sfreq)
            data = epochs.read(times_s[index], lead, 2 * length, SPIKE_FILTERS)
            return np.nan_to_num(mix(electrodes.matrix, data))

        # A sample sets the terms and the groups, so that memory does not grow with the marks.
        self.chosen = chosen = spread(len(times_s), _MOST_CLUSTERED)
        sample, quiet = list[Floats](), list[Floats]()
        for index in chosen:
            if progress:
                progress(len(sample) / (len(chosen) + len(times_s)))
            sample.append(spike(index))
            quiet.append(background(index))
        white = whitener(quiet)
        alike = unit_vectors((white @ np.array(sample)).reshape(len(sample), -1))
        alike = alike.reshape(-1, length)
        shapes = np.linalg.eigh(alike.T @ alike)[1][:, -_SHAPES:]
        energies = [((white @ data[:, :length] @ shapes) ** 2).sum() for data in quiet]
        self.noise = float(np.median(energies))

        rows, peaks = [], []
        for index in range(len(times_s)):
            if progress:
                progress((len(chosen) + index) / (len(chosen) + len(times_s)))
            data = spike(index)
            rows.append((white @ data @ shapes).ravel())
            peaks.append(data[:, before].copy())
        self.rows, self.peaks, self.electrodes = np.array(rows), np.array(peaks), electrodes

    def electrode(self, members: Ints) -> str:
        """Where the mean of some of them peaks."""
        return self.electrodes.labels[int(np.abs(self.peaks[members].mean(axis=0)).argmax())]


def _grouped(features: Floats, chosen: Ints, noise: float, most: int) -> Ints:
    """A group's number for each row of `features`, of which `noise` is the background's energy."""
    from scipy.cluster.hierarchy import fcluster, linkage

    sample = features[chosen]
    energy = (sample**2).sum(axis=1)
    # Without the background's share, two small spikes of a kind are as alike as two large ones.
    norms = np.sqrt(np.maximum(energy - noise, energy / 3)) + 1e-300
    similarity = (sample / norms[:, None]) @ (sample / norms[:, None]).T
    tree = linkage(np.maximum(1 - similarity[np.triu_indices(len(sample), 1)], 0), "average")
    clusters = fcluster(tree, 1 - _ALIKE, "distance")

    directions = unit_vectors(features)
    centres: list[Floats] = []
    for number, count in Counter(clusters.tolist()).most_common():
        centre = unit_vectors(directions[chosen[clusters == number]].mean(axis=0))
        nearest = max((float(centre @ other) for other in centres), default=-1)
        # A few strays are a type only if they are nothing like any other.
        few = count < max(3, _SMALLEST_SHARE * len(sample))
        if len(centres) < most and nearest < (_UNLIKE if few else _SAME):
            centres.append(centre)
    return np.asarray((directions @ np.array(centres).T).argmax(axis=1))


def peak_electrodes(
    peak: Floats, names: Sequence[str], sites: Floats, whole: Floats | None = None
) -> str:
    """Where a field is largest. If the other side comes near it, both, as in 'F3+F4'.

    The sides are compared over the `whole` discharge (electrodes, samples), for either may lead.
    """
    largest, whole = int(np.abs(peak).argmax()), peak[:, None] if whole is None else whole
    other = int((sites @ (sites[largest] * [-1, 1, 1])).argmax())
    both = whole[other] @ whole[largest] >= _BOTH_SIDES * whole[largest] @ whole[largest]
    shown = sorted({largest, other} if both else {largest}, key=lambda n: sites[n, 0])
    return "+".join(names[n] for n in shown)


def free_types(review: Review, marks: Iterable[Mark]) -> list[int]:
    """The types that sorting `marks` may use: their own, and those that no spike has."""
    taken = {mark.type for mark in review.spikes()} - {mark.type for mark in marks}
    return [number for number in TYPE_NUMBERS if number not in taken]


def with_groups(review: Review, groups: list[SpikeGroup]) -> Review:
    """Give each group a type: that of most of its marks if it can, else one that is not in use.

    Types that the reader has not named are named for their electrode.
    """
    now = {mark.id: mark for mark in review.spikes()}
    members = [[now[mark.id] for mark in group.marks if mark.id in now] for group in groups]
    free = free_types(review, [mark for marks in members for mark in marks])
    chosen: dict[int, int] = {}
    for index, marks in enumerate(members):
        for number, _ in Counter(mark.type for mark in marks).most_common(1):
            if number not in chosen.values():
                chosen[index] = number
    # A name that the reader gave would mislead on a new group.
    spare = [number for number in free if number not in chosen.values()]
    spare.sort(key=lambda number: not _UNNAMED.fullmatch(review.types[number].name))
    chosen |= zip(
        (i for i, marks in enumerate(members) if marks and i not in chosen), spare, strict=False
    )
    for index, number in chosen.items():
        review = review.with_marks(replace(mark, type=number) for mark in members[index])
        review = named_for(review, number, groups[index].electrode)
    return review


def spare_types(review: Review) -> list[int]:
    """Those without marks. A name that the reader gave would mislead, so such types come last."""
    return sorted(
        free_types(review, []), key=lambda n: not _UNNAMED.fullmatch(review.types[n].name)
    )


def named_for(review: Review, type: int, electrode: str) -> Review:
    """Name a type for its electrode, unless the reader has named it."""
    unnamed = _UNNAMED.fullmatch(review.types[type].name)
    return review.with_type(type, f"Spike {type} at {electrode}") if unnamed else review
