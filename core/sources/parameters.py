"""The sources that a fit may change, as one vector of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Floats, read_only, unit_vectors
from ..head.sensors import SensorArray
from ..head.source import MIRROR, REACH_M


@dataclass(frozen=True, eq=False)
class Unit:
    """What has one position: a source, or a symmetric pair of them."""

    regional: bool
    paired: bool
    position_m: Floats
    directions: Floats
    """A row for each of the one or two dipoles. A regional source needs none."""

    @property
    def members(self) -> int:
        return 1 + self.paired

    @property
    def traces(self) -> int:
        return self.members * (3 if self.regional else 1)


class Layout:
    """Three numbers for each unit's position, unless it is fixed, and three for each direction."""

    def __init__(self, units: Sequence[Unit], *, moving: bool = True) -> None:
        self._units, self._moving = tuple(units), moving
        self._positions = np.array([unit.position_m for unit in units])
        places = places_of(self._positions)
        directions = [unit.directions for unit in units if not unit.regional]
        self.start: Floats = np.vstack([places[: len(units) * moving], *directions]).ravel()
        self._owners = [index for index, unit in enumerate(units) for _ in range(unit.members)]
        self._mirrors = np.array([MIRROR**twin for u in units for twin in range(u.members)])

    def units(self, numbers: Floats) -> list[Unit]:
        positions, directions = self._decode(numbers[None])
        result, used = [], 0
        for unit, position in zip(self._units, positions[0], strict=True):
            count = 0 if unit.regional else unit.members
            own = directions[0, used : used + count]
            result.append(Unit(unit.regional, unit.paired, position, own))
            used += count
        return result

    def positions_m(self, numbers: Floats) -> Floats:
        """For each row of `numbers`: shape (rows, units, 3)."""
        return self._decode(numbers)[0]

    def fields(self, numbers: Floats, sensors: SensorArray) -> Floats:
        """The topographies for each row of `numbers`: shape (rows, sites, traces)."""
        positions, directions = self._decode(numbers)
        lead = sensors.lead_field(positions[:, self._owners] * self._mirrors)
        lead = lead.reshape(len(lead), len(numbers), -1, 3).transpose(2, 1, 0, 3)
        dipoles = iter(directions.transpose(1, 0, 2))
        columns = [
            member if self._units[owner].regional else member @ next(dipoles)[..., None]
            for owner, member in zip(self._owners, lead, strict=True)
        ]
        return np.concatenate(columns, axis=2)

    def _decode(self, numbers: Floats) -> tuple[Floats, Floats]:
        triples = numbers.reshape(len(numbers), -1, 3)
        if not self._moving:
            fixed = np.broadcast_to(self._positions, (len(numbers), *self._positions.shape))
            return fixed, unit_vectors(triples)
        places, directions = np.split(triples, [len(self._units)], axis=1)
        return positions_of(places), unit_vectors(directions)


def positions_of(places: Floats) -> Floats:
    """A position in the brain for any three numbers: its distance is the sine of their length.

    So an optimiser needs no bounds, and can still come to rest on the surface.
    """
    length = np.linalg.norm(places, axis=-1, keepdims=True)
    return np.asarray(places * np.sinc(length / np.pi) * REACH_M)


def places_of(positions_m: Floats) -> Floats:
    """The reverse, kept just inside the surface, where the sine is too flat to leave."""
    share = np.linalg.norm(positions_m, axis=-1, keepdims=True) / REACH_M
    return np.asarray(unit_vectors(positions_m) * np.arcsin(np.minimum(share, 0.99)))


@cache
def brain_grid(spacing_m: float) -> Floats:
    """Points that fill the brain, symmetric about the midline: shape (points, 3)."""
    steps = np.arange(-int(REACH_M / spacing_m), int(REACH_M / spacing_m) + 1) * spacing_m
    points = np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1).reshape(-1, 3)
    return read_only(points[np.linalg.norm(points, axis=1) < REACH_M - 0.001])


def grid_fields(sensors: SensorArray, points: Floats) -> Floats:
    """The lead field of many points, made in pieces that fit the cache: (points, sites, 3)."""
    step = max(1, 8000 // int(sensors.good.sum()))
    pieces = [sensors.lead_field(points[i : i + step]) for i in range(0, len(points), step)]
    return np.ascontiguousarray(np.concatenate(pieces, axis=1).transpose(1, 0, 2))


def distinct_best(points: Floats, scores: Floats, count: int, apart_m: float) -> list[int]:
    """The highest-scoring points, no two of them nearer than `apart_m`."""
    left = scores.copy()
    chosen: list[int] = []
    while len(chosen) < count and np.isfinite(left).any():
        chosen.append(int(left.argmax()))
        left[np.linalg.norm(points - points[chosen[-1]], axis=1) < apart_m] = -np.inf
    return chosen


def solve_moments(kernels: Floats, loads: Floats, sensors: SensorArray) -> Floats:
    """Solve the normal equations (places, 3, 3). A direction that is not seen gets no moment."""
    if sensors.is_meg:
        ridge = 1e-10 * np.trace(kernels, axis1=1, axis2=2).mean() + np.finfo(float).tiny
        kernels = kernels + ridge * np.eye(3)
    return np.asarray(np.linalg.solve(kernels, loads), dtype=float)
