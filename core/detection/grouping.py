"""Grouping a scan's finds by their fields, and setting each group's finds on the same peak."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, unit_vectors
from ..spikes.fields import spread
from .scan import SNIPPET, Scan

# The correlation at which finds join, and at which the averages of two groups are one.
_ALIKE = 0.72
_SAMPLE, _ROUNDS, _MOST_GROUPS = 300, 4, 40
# Far less whitening than in a search: real spikes of one focus differ in their finer detail.
_FLOOR = 2.0
_REACH = 9
_CORE = slice(_REACH, 2 * SNIPPET + 1 - _REACH)
_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Group:
    members: Ints
    lags: Ints
    """The samples from each find to the peak that they have in common."""
    field: Floats
    """The mean at that peak, in µV."""


def groups_in(scan: Scan) -> list[Group]:
    """Each find is in one. A find that is like no other is a group of its own."""
    if not len(scan.times_s):
        return []
    variances, directions = np.linalg.eigh(scan.covariance)
    floored = variances + _FLOOR * variances.mean() + 1e-9
    white = (directions / np.sqrt(floored)).T
    maps = scan.snippets[:, :, SNIPPET].astype(float) @ white.T
    numbers = _by_field(maps, float((variances / floored).sum()))
    parts = [np.flatnonzero(numbers == number) for number in np.unique(numbers[numbers >= 0])]
    # The best of those that are left over may be another phase of a group's spike.
    left = np.flatnonzero(numbers < 0)
    left = left[np.argsort(-scan.evidence[left])]
    parts += list(left[:_SAMPLE, None])
    merged: list[tuple[Floats, Ints]] = []
    for members in sorted(parts, key=len, reverse=True):
        # The largest phase of a spike may have either sign. The more frequent one sets the peak.
        along = maps[members] @ _main_direction(maps[members])
        usual = members[np.sign(along) == (np.sign(np.sign(along).sum()) or 1)]
        mean = white @ scan.snippets[usual[spread(len(usual), _SAMPLE)]].mean(axis=0, dtype=float)
        likeness = [
            _matches(mean[None], other[:, _CORE]).max() for other, _ in merged[:_MOST_GROUPS]
        ]
        if max(likeness, default=0) >= _ALIKE:
            other, earlier = merged[best := int(np.argmax(likeness))]
            merged[best] = other, np.concatenate([earlier, members])
        else:
            merged.append((mean, members))
    alone = (
        Group(np.array([find]), np.zeros(1, np.intp), scan.snippets[find, :, SNIPPET].astype(float))
        for find in left[_SAMPLE:]
    )
    return [*(_aligned(scan, white, mean, members) for mean, members in merged), *alone]


def _main_direction(maps: Floats) -> Floats:
    directions = unit_vectors(maps)
    return np.asarray(np.linalg.eigh(directions.T @ directions)[1][:, -1])


def _by_field(maps: Floats, noise: float) -> Ints:
    """A group's number, or −1, for each map of either sign. `noise` is the background's energy."""
    from scipy.cluster.hierarchy import fcluster, linkage

    energy = (maps**2).sum(axis=1)
    # Without the background's share, two small spikes of a kind are as alike as two large ones.
    scaled = maps / np.sqrt(np.maximum(energy - noise, 0.7 * energy) + 1e-12)[:, None]
    numbers, centres = np.full(len(maps), -1), np.empty((0, maps.shape[1]))
    # A rare focus may be missing from a sample, so what is left over is sampled again.
    for _ in range(_ROUNDS):
        if len(left := np.flatnonzero(numbers < 0)) < 2 or len(centres) >= _MOST_GROUPS:
            break
        sample = scaled[left[spread(len(left), _SAMPLE)]]
        apart = 1 - np.abs(sample @ sample.T)[np.triu_indices(len(sample), 1)]
        own = fcluster(linkage(apart.clip(0), "average"), 1 - _ALIKE, "distance")
        counts = np.bincount(own)
        largest = [n for n in np.argsort(-counts)[: _MOST_GROUPS // 2] if counts[n] > 1]
        if not largest:
            break
        centres = np.vstack([centres, *(_main_direction(sample[own == n]) for n in largest)])
        likeness = np.abs(scaled @ centres.T)
        numbers = np.where(likeness.max(axis=1) >= _ALIKE, likeness.argmax(axis=1), -1)
    return numbers


def _matches(snippets: Floats, template: Floats) -> Floats:
    """The correlation of each snippet with a template at each lag, from −`_REACH` on."""
    length, lags = template.shape[1], range(2 * _REACH + 1)
    placed = [np.pad(template, ((0, 0), (lag, 2 * _REACH - lag))).ravel() for lag in lags]
    power = (snippets**2).sum(axis=1)
    energy = np.lib.stride_tricks.sliding_window_view(power, length, axis=1).sum(axis=2)
    products = snippets.reshape(len(snippets), -1) @ np.transpose(placed)
    return np.asarray(products / np.sqrt(energy * (template**2).sum() + 1e-12))


def _aligned(scan: Scan, white: Floats, mean: Floats, members: Ints) -> Group:
    parts = np.array_split(members, len(members) // _AT_ONCE + 1)
    matches = (_matches(white @ scan.snippets[part], mean[:, _CORE]) for part in parts)
    firsts = np.concatenate([each.argmax(axis=1) for each in matches])
    length = _CORE.stop - _CORE.start
    cores = [
        scan.snippets[members[n], :, firsts[n] : firsts[n] + length]
        for n in spread(len(members), _SAMPLE)
    ]
    core = np.mean(cores, axis=0, dtype=float)
    peak = int(core.std(axis=0).argmax())
    return Group(members, firsts + peak - SNIPPET, core[:, peak])
