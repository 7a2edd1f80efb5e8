"""Electrodes that are flat or very noisy for a part of a recording."""

from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from ..arrays import Floats, Ints
from ..head.electrodes import angles_between_deg
from .looks import LOOK_S, without_mains

SOUND, FLAT, NOISY, MARKED = range(4)

_FLAT_RATIO = 0.02
# Against its neighbours. A focal seizure or a blink is large in several electrodes at once.
_NOISY_RATIO, _NEIGHBOURS, _ALIKE = 5.0, 4, 0.5
_SHORTEST_S, _LONGEST_LULL = 6.0, 1


def neighbours_of(sites: Floats) -> Ints:
    return np.asarray(angles_between_deg(sites, sites).argsort(axis=1)[:, 1 : _NEIGHBOURS + 1])


def states_in(look: Floats, sfreq: float, neighbours: Ints) -> Ints:
    """SOUND, FLAT or NOISY for each electrode. One without samples counts as flat."""
    volts = without_mains(np.nan_to_num(look, posinf=0, neginf=0), sfreq)
    spread, common = volts.std(axis=1), np.median(volts, axis=0)
    # An inverted electrode has all that the others share upside down, and is not noisy for that.
    local = volts - np.outer(np.where(volts @ common < -0.5 * common @ common, -1, 1), common)
    states = np.where(spread < _FLAT_RATIO * np.median(spread), FLAT, SOUND)
    for values in (local, np.diff(local)):
        sizes = values.std(axis=1)
        shared = np.abs(np.einsum("is,ins->in", values, values[neighbours])) / values.shape[1]
        alike = shared > _ALIKE * sizes[:, None] * sizes[neighbours]
        # The largest neighbour counts only if it has the same wave: two may be bad at once.
        around = np.maximum(
            np.sort(sizes[neighbours])[:, -2], (sizes[neighbours] * alike).max(axis=1)
        )
        around = np.maximum(around, np.median(sizes))
        states[(sizes > _NOISY_RATIO * around) & (around > 0) & (states == SOUND)] = NOISY
    return states


def spells_of(
    times_s: Floats, bad: Sequence[bool], is_bad_at: Callable[[float], bool]
) -> list[tuple[float, float]]:
    """(from, to) of the runs of `bad` looks. Between sparse looks, more are taken at the ends."""
    runs: list[list[int]] = []
    for is_bad, run in groupby(range(len(times_s)), bad.__getitem__):
        looks = list(run)
        if is_bad and runs and looks[0] - runs[-1][-1] <= _LONGEST_LULL + 1:
            runs[-1] += looks
        elif is_bad:
            runs.append(looks)

    def edge_s(inside: int, outside: int) -> float:
        bad_s, sound_s = times_s[inside], times_s[min(max(outside, 0), len(times_s) - 1)]
        while abs(sound_s - bad_s) > 1.5 * LOOK_S:
            middle_s = bad_s + LOOK_S * int(
                (sound_s - bad_s) / 2 / LOOK_S + np.sign(sound_s - bad_s) * 0.5
            )
            bad_s, sound_s = (middle_s, sound_s) if is_bad_at(middle_s) else (bad_s, middle_s)
        return float(bad_s)

    return [
        (edge_s(run[0], run[0] - 1), edge_s(run[-1], run[-1] + 1) + LOOK_S)
        for run in runs
        if len(run) * LOOK_S >= _SHORTEST_S
    ]
