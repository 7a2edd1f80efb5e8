"""eLORETA (Pascual-Marqui 2007): the minimum norm whose weights put a point source in its place."""

import numpy as np

from ..arrays import Floats
from ..montage.scalp import Scalp
from .regularisation import Regularisation, potentials, regularised_inverse
from .volume import grid_lead_field

LAMBDA = 1 / 9
"""For a signal three times the noise, as in MNE. From 0.003 to 1 the peak hardly moves."""

_MOST_ROUNDS, _SETTLED = 30, 1e-5


class Eloreta:
    """Each point's weight is (AᵢᵀC⁻¹Aᵢ)^−½, where C = A·W·Aᵀ + λI. That is solved by iteration."""

    def __init__(self, scalp: Scalp, regularisation: float | None = None) -> None:
        self._scalp = scalp
        self._patterns, lead = grid_lead_field(scalp)
        value = regularisation or LAMBDA
        self.regularisation = Regularisation(value, "given")
        flat = lead.reshape(-1, lead.shape[2])
        weights = np.tile(np.eye(3), (len(lead), 1, 1))
        for _ in range(_MOST_ROUNDS):
            self._weighted = weights @ lead
            gram = flat.T @ self._weighted.reshape(flat.shape)
            self._inverse = regularised_inverse(gram, value, value)[0]
            seen = (flat @ self._inverse).reshape(lead.shape) @ lead.transpose(0, 2, 1)
            values, axes = np.linalg.eigh(seen)
            before, weights = weights, axes / np.sqrt(values)[:, None] @ axes.transpose(0, 2, 1)
            weights /= np.linalg.norm(weights)
            if np.linalg.norm(weights - before) < _SETTLED:
                break

    def moments(self, sample: Floats) -> Floats:
        """A·m along x, y and z at each point of the grid, for one sample of all channels."""
        measured = self._patterns.T @ potentials(self._scalp, sample[:, None])[:, 0]
        return np.asarray(self._weighted @ (self._inverse @ measured))
