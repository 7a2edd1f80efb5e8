"""LORETA, the smoothest current in the brain that explains a map, and CLARA, which iterates it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..anatomy.mri import GRID_MM, template_mri
from ..arrays import Floats
from ..montage.scalp import Scalp
from .regularisation import potentials, regularised_inverse, typical_covariance
from .volume import grid_lead_field

_WITHOUT_CORNER = 0.01
_ROUNDS = 3
_DROPPED_BELOW = 0.1
# With no current at the brain's surface (1), no peak can lie in lateral cortex. With a free
# surface (0) or full depth weighting, peaks run off to where the electrodes see least.
_SURFACE_PULL, _DEPTH = 0.1, 0.5


@cache
def neighbours() -> Any:
    """A sparse matrix with a one for each two points of the grid that touch."""
    from scipy.spatial import KDTree

    tree = KDTree(template_mri().grid_mm)
    distances: Any = tree.sparse_distance_matrix(tree, GRID_MM * 1.01).tocsc()
    return (distances > 0).astype(float)


@cache
def _laplacian() -> Any:
    """Factored. A neighbour outside the brain counts a tenth as much as one inside."""
    from scipy.sparse import diags_array

    inside = np.asarray(neighbours().sum(axis=1)).ravel()
    return factored((diags_array(inside + _SURFACE_PULL * (6 - inside)) - neighbours()) / 6)


def factored(symmetric: Any) -> Any:
    from scipy.sparse.linalg import splu

    return splu(symmetric.tocsc(), permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True})


@dataclass(frozen=True, eq=False)
class Space:
    """Where the current may flow. Each point has about six neighbours."""

    patterns: Floats
    lead: Floats
    """In the `patterns`: shape (points, directions, patterns)."""
    neighbours: Any
    laplacian: Any


class Loreta:
    """Minimises ‖misfit‖² + λ‖B·W·j‖², with B the Laplacian and W the root of each point's gain."""

    def __init__(
        self, scalp: Scalp, regularisation: float | None = None, space: Space | None = None
    ) -> None:
        """By default in the grid that fills the brain."""
        self._scalp = scalp
        self._space = space or Space(*grid_lead_field(scalp), neighbours(), _laplacian())
        self._patterns, self._lead = self._space.patterns, self._space.lead
        gains = np.linalg.norm(self._lead, axis=(1, 2))
        self._depth = np.where(gains > 0, gains, np.inf) ** -_DEPTH
        self._smoothed, gram = self._system(self._depth)
        choice = regularisation or self._patterns.T @ typical_covariance(scalp) @ self._patterns
        self._inverse, self.regularisation = regularised_inverse(gram, choice, _WITHOUT_CORNER)

    def moments(self, sample: Floats, *, iterated: bool = False) -> Floats:
        """A·m along each direction at each point, for one sample of all channels.

        If `iterated`, each image is smoothed, cut below a tenth of its peak, and used as the
        weights of the next.
        """
        measured = self._patterns.T @ potentials(self._scalp, sample[:, None])[:, 0]
        moments = self._solved(self._depth, self._smoothed, self._inverse @ measured)
        for _ in range(_ROUNDS if iterated and moments.any() else 0):
            sizes = np.linalg.norm(moments, axis=1)
            sizes = sizes + self._space.neighbours @ sizes / 6
            weights = self._depth * np.where(sizes < _DROPPED_BELOW * sizes.max(), 0, sizes)
            smoothed, gram = self._system(weights)
            inverse = regularised_inverse(gram, self.regularisation.value, _WITHOUT_CORNER)[0]
            moments = self._solved(weights, smoothed, inverse @ measured)
        return moments

    def _system(self, weights: Floats) -> tuple[Floats, Floats]:
        """Z = B⁻¹·weights·Aᵀ, and ZᵀZ."""
        weighted = (self._lead * weights[:, None, None]).reshape(len(weights), -1)
        smoothed = self._space.laplacian.solve(weighted).reshape(-1, self._lead.shape[2])
        return smoothed, smoothed.T @ smoothed

    def _solved(self, weights: Floats, smoothed: Floats, coefficients: Floats) -> Floats:
        twice = self._space.laplacian.solve((smoothed @ coefficients).reshape(len(weights), -1))
        return np.asarray(twice * weights[:, None])
