"""The shape of a brain as a radius in each direction, which maps the sphere's brain onto it.

Sources keep their positions in the sphere whatever the head. So one model serves every head, and
a fit needs no other bounds.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, read_only, unit_vectors
from ..head.leadfield import BRAIN_RADIUS_M

_BUMPS = 200
_SHARPNESS = 25.0


def spread_directions(count: int) -> Floats:
    """Unit vectors that cover the sphere evenly, from the top down."""
    z = 1 - (2 * np.arange(count) + 1) / count
    turn, across = np.arange(count) * np.pi * (3 - np.sqrt(5)), np.sqrt(1 - z**2)
    return np.column_stack([across * np.cos(turn), across * np.sin(turn), z])


_BUMP_DIRECTIONS = spread_directions(_BUMPS)


def _bumps(directions: Floats) -> Floats:
    heights = np.exp(_SHARPNESS * (directions @ _BUMP_DIRECTIONS.T - 1))
    return np.asarray(heights / heights.sum(axis=-1, keepdims=True))


def exits_m(vertices_m: Floats, triangles: Ints, directions: Floats) -> Floats:
    """How far each direction runs from the origin until it first crosses a closed surface."""
    corners = vertices_m[triangles]
    corners = corners[np.abs(np.linalg.det(corners)) > 1e-18]
    # A ray crosses a triangle if it is a sum of the three corners with no negative weight.
    inverses = np.linalg.inv(corners).transpose(1, 2, 0).reshape(3, -1)
    result = []
    for start in range(0, len(directions), 128):
        weights = (directions[start : start + 128] @ inverses).reshape(-1, 3, len(corners))
        nearness = np.where(weights.min(axis=1) > -1e-7, weights.sum(axis=1), 0).max(axis=1)
        result.append(1 / np.maximum(nearness, 1e-9))
    return np.concatenate(result)


@dataclass(frozen=True, eq=False)
class Shape:
    """Positions in the head are in metres from its centre: x right, y front, z up."""

    weights_m: Floats

    @classmethod
    def through(cls, directions: Floats, radii_m: Floats) -> "Shape":
        """The smooth shape that comes nearest to these radii."""
        return cls(read_only(np.linalg.lstsq(_bumps(directions), radii_m)[0]))

    def radii_m(self, directions: Floats) -> Floats:
        return _bumps(directions) @ self.weights_m

    def to_head(self, in_sphere_m: ArrayLike) -> Floats:
        """The same direction from the centre, and the same share of the way to the surface."""
        points = np.asarray(in_sphere_m, dtype=float)
        return np.asarray(points * self._stretch(points))

    def to_sphere(self, in_head_m: ArrayLike) -> Floats:
        points = np.asarray(in_head_m, dtype=float)
        return np.asarray(points / self._stretch(points))

    def _stretch(self, points: Floats) -> Floats:
        return np.asarray(self.radii_m(unit_vectors(points)))[..., None] / BRAIN_RADIUS_M
