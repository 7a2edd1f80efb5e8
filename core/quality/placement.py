"""Whether each electrode's signal fits its place: exchanged, inverted and bridged electrodes.

The scalp's field is smooth, so a spline of the other electrodes predicts each one. The cost of a
labelling is the sum of the logarithms of what the predictions miss, and a fault is likely where
undoing it lowers that cost. docs/methods/electrodes.md has the measurements behind the limits.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Flags, Floats
from ..head.electrodes import angles_between_deg
from ..head.splines import Spline

FEWEST_ELECTRODES = 12

# Smoother than the spline of the maps, so that one noisy electrode does not rule its neighbours.
_SPLINE = Spline(3, 1e-3)
_LEAST_GAIN, _ALIKE_SHARE = 0.8, 0.75
_MOST_CORRECTIONS = 3
_FEWEST_SOURCES, _FAINTEST_SOURCE = 8, 1e-4
_LEAST_ORDER, _USUAL_ORDER, _ORDER_SLACK, _TELLING_GAIN = 0.3, 0.5, 0.02, 4.5
_UNMENDED, _OUTLIER = 0.85, 8.0
_BRIDGED_SHARE = 0.05


@dataclass(frozen=True)
class Move:
    """A correction, and by how much it lowers the cost."""

    kind: Literal["exchanged", "inverted"]
    rows: tuple[int, ...]
    gain: float

    def applied(self, covariance: Floats) -> Floats:
        order, signs = np.arange(len(covariance)), np.ones(len(covariance))
        if self.kind == "exchanged":
            order[list(self.rows)] = self.rows[::-1]
        else:
            signs[self.rows[0]] = -1
        return np.asarray(covariance[np.ix_(order, order)] * np.outer(signs, signs))


def has_background(covariance: Floats) -> bool:
    """A simulation of a few sources, without noise, says nothing of where most electrodes lie."""
    values = np.linalg.eigvalsh(
        covariance - covariance.mean(axis=0) - covariance.mean(axis=1)[:, None] + covariance.mean()
    )
    # Against the second largest, since the largest may be what an inverted electrode adds.
    return bool(values[-_FEWEST_SOURCES] > _FAINTEST_SOURCE * values[-2])


def bridged_pairs(covariance: Floats, sites: Floats) -> list[tuple[int, int]]:
    """Pairs whose difference has a tiny share of the power that nearest neighbours' have."""
    apart, angles = _difference_powers(covariance), angles_between_deg(sites, sites)
    np.fill_diagonal(angles, np.inf)
    usual = np.median(apart[np.arange(len(sites)), angles.argmin(axis=1)])
    rows, columns = np.nonzero(np.triu(apart < _BRIDGED_SHARE * usual, 1))
    return list(zip(rows.tolist(), columns.tolist(), strict=True))


def misfits(covariance: Floats, sites: Floats) -> Floats:
    """The power that the other electrodes leave unexplained at each one."""
    matrix = _SPLINE.misfit(sites)
    return np.asarray(((matrix @ covariance) * matrix).sum(axis=1))


def corrections(
    covariance: Floats, sites: Floats, movable: Flags, invertible: Flags
) -> tuple[list[list[Move]], bool]:
    """For each fault, the moves that mend it about equally well; and whether all then fits."""
    found: list[list[Move]] = []
    while len(found) <= _MOST_CORRECTIONS and (
        moves := _best_moves(covariance, sites, movable, invertible)
    ):
        found.append(moves)
        covariance = moves[0].applied(covariance)
    gains = [moves[0].gain for moves in found]
    if len(found) > _MOST_CORRECTIONS or (found and order_of(covariance, sites) < _LEAST_ORDER):
        # Signals without any order may be all artifact, in which small gains say nothing.
        if len(found) > 1 and sum(gains[1:]) >= _TELLING_GAIN:
            return found, False
        return found[:1] * (gains[0] >= _TELLING_GAIN), True
    if found and gains[0] < 2 * _LEAST_GAIN and order_of(covariance, sites) < _USUAL_ORDER:
        return [], True
    return found, True


def order_of(covariance: Floats, sites: Floats) -> float:
    """The rank correlation between how far apart two electrodes lie and how much they differ."""
    pairs = np.triu_indices(len(sites), 1)
    apart = _difference_powers(covariance)
    # An electrode that is merely large differs much from all.
    sizes = np.sqrt(apart.mean(axis=0))
    values = (apart / np.outer(sizes, sizes))[pairs], angles_between_deg(sites, sites)[pairs]
    return float(np.corrcoef([each.argsort().argsort() for each in values])[0, 1])


def _best_moves(covariance: Floats, sites: Floats, movable: Flags, invertible: Flags) -> list[Move]:
    exchanges, inversions = _gains(covariance, _SPLINE.misfit(sites))
    # A dense cap has many more pairs, of which some would gain by chance.
    least = _LEAST_GAIN * max(1.0, np.sqrt(len(sites) / 25) ** 1.5)
    rows, columns = np.nonzero(np.triu(exchanges > least, 1) & np.outer(movable, movable))
    moves = [
        Move("exchanged", (i, j), float(exchanges[i, j]))
        for i, j in zip(rows.tolist(), columns.tolist(), strict=True)
    ]
    moves += [
        Move("inverted", (i,), float(inversions[i]))
        for i in np.flatnonzero((inversions > least) & invertible).tolist()
    ]
    least_order = order_of(covariance, sites) - _ORDER_SLACK
    moves = [
        move
        for move in sorted(moves, key=lambda move: -move.gain)[:6]
        if not _moves_noise(move, covariance, sites)
        if order_of(move.applied(covariance), sites) >= least_order or move.gain > 2 * _TELLING_GAIN
    ]
    return [
        move
        for move in moves[:2]
        if move.gain >= _ALIKE_SHARE * moves[0].gain and set(move.rows) & set(moves[0].rows)
    ]


def _moves_noise(move: Move, covariance: Floats, sites: Floats) -> bool:
    """Whether a signal that fits nowhere is merely put where it spoils fewer predictions."""
    before, after = (misfits(c, sites) for c in (covariance, move.applied(covariance)))
    rows = list(move.rows)
    unmended = after[rows[::-1]] > np.maximum(_UNMENDED * before[rows], _OUTLIER * np.median(after))
    return move.kind == "exchanged" and move.gain < 3 * _LEAST_GAIN and bool(unmended.any())


def _gains(covariance: Floats, misfit: Floats) -> tuple[Floats, Floats]:
    """What each exchange and each inversion takes off the cost. Either changes one or two rows."""
    mixed, own = misfit @ covariance, np.diag(covariance)
    powers, apart = (mixed * misfit).sum(axis=1), _difference_powers(covariance)
    floor = 1e-12 * powers.max()
    exchanges = np.zeros_like(covariance)
    for power, weights, seen in zip(np.maximum(powers, floor), misfit, mixed, strict=True):
        step = weights[:, None] - weights
        after = power + 2 * step * (seen - seen[:, None]) + step**2 * apart
        exchanges += np.log(power / np.maximum(after, floor))
    after = powers[:, None] - 4 * misfit * mixed + 4 * misfit**2 * own
    return exchanges, np.log(np.maximum(powers[:, None], floor) / np.maximum(after, floor)).sum(
        axis=0
    )


def _difference_powers(covariance: Floats) -> Floats:
    own = np.diag(covariance)
    return np.asarray(np.maximum(own[:, None] + own - 2 * covariance, 0))
