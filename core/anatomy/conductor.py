"""A head of any shape as a lead field that is compact, smooth and quick.

By reciprocity, a dipole's potential at an electrode is the slope of a function that is harmonic
inside the skull. Such a function is a sum of point poles outside it, so a few hundred weights for
each electrode stand for the whole boundary-element solution.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import IO

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, read_only
from .shape import Shape, spread_directions

_POLES = 700
_POLES_OUTSIDE_M = 0.018
_RIDGE = 1e-8
_PIECE = 256


@dataclass(frozen=True, eq=False)
class Conductor:
    """`weights` has a row for each of the scalp sites `knots`, and a column for each pole."""

    shape: Shape
    knots: Floats
    weights: Floats

    @classmethod
    def fitted(
        cls, shape: Shape, knots: Floats, positions_m: Floats, moments: Floats, fields: Floats
    ) -> "Conductor":
        """The head in which unit dipoles in the head give `fields` (knots, dipoles)."""
        slopes = _slopes(_poles_m(shape), positions_m, moments)
        gram = slopes.T @ slopes
        gram += np.eye(_POLES) * _RIDGE * np.trace(gram) / _POLES
        measured = fields - fields.mean(axis=0)
        return cls(shape, knots, np.linalg.solve(gram, (measured @ slopes).T).T)

    @classmethod
    def read(cls, file: IO[bytes]) -> "Conductor":
        with np.load(file) as stored:
            return cls(Shape(stored["shape_m"]), stored["knots"], read_only(stored["weights"]))

    def write(self, file: IO[bytes]) -> None:
        weights = self.weights.astype("f4")
        np.savez_compressed(file, shape_m=self.shape.weights_m, knots=self.knots, weights=weights)

    def lead_field(self, sites: Floats, positions_m: ArrayLike) -> Floats:
        """As the sphere's, for positions in the sphere: shape (sites, positions, 3)."""
        positions = self.shape.to_head(np.asarray(positions_m, dtype=float).reshape(-1, 3))
        fields = self.fields(
            sites, np.repeat(positions, 3, axis=0), np.tile(np.eye(3), (len(positions), 1))
        )
        return fields.reshape(len(sites), -1, 3)

    def fields(self, sites: Floats, positions_m: Floats, moments: Floats) -> Floats:
        """Volts of dipoles at positions in the head, with moments in A·m: (sites, dipoles)."""
        weights = _at_sites(self, np.asarray(sites, dtype=float).tobytes())
        pieces = [
            weights @ _slopes(self._poles_m, positions_m[i : i + _PIECE], moments[i : i + _PIECE]).T
            for i in range(0, len(positions_m), _PIECE)
        ]
        return np.hstack([np.empty((len(sites), 0)), *pieces])

    @cached_property
    def _poles_m(self) -> Floats:
        return _poles_m(self.shape)

    @cached_property
    def _spline(self) -> Floats:
        """The weights as a cubic spline over the scalp: rows for the knots, then 1, x, y, z."""
        count = len(self.knots)
        system = np.zeros((count + 4, count + 4))
        system[:count] = _spline_terms(self.knots, self.knots)
        system[count:, :count] = system[:count, count:].T
        # Two electrodes may share a site, or all may lie in one plane.
        system[np.diag_indices(count + 4)] += 1e-10
        return np.asarray(np.linalg.solve(system, np.vstack([self.weights, np.zeros((4, _POLES))])))


@lru_cache(maxsize=16)
def _at_sites(head: Conductor, sites: bytes) -> Floats:
    return read_only(_spline_terms(np.frombuffer(sites).reshape(-1, 3), head.knots) @ head._spline)


def _spline_terms(sites: Floats, knots: Floats) -> Floats:
    chords = np.sqrt((2 - 2 * sites @ knots.T).clip(0))
    return np.column_stack([chords**3, np.ones(len(sites)), sites])


def _poles_m(shape: Shape) -> Floats:
    directions = spread_directions(_POLES)
    return directions * (shape.radii_m(directions) + _POLES_OUTSIDE_M)[:, None]


def _slopes(poles_m: Floats, positions_m: Floats, moments: Floats) -> Floats:
    """The slope of 1 / distance from each pole along each dipole: shape (dipoles, poles)."""
    squared = positions_m @ (-2 * poles_m.T)
    squared += (poles_m**2).sum(axis=1)
    squared += (positions_m**2).sum(axis=1)[:, None]
    along = moments @ poles_m.T - (moments * positions_m).sum(axis=1)[:, None]
    return np.asarray(along / (squared * np.sqrt(squared)))
