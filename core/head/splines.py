"""Spherical splines (Perrin et al. 1989): interpolation and current source density."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legval

from ..arrays import Floats, read_only
from ..errors import BrainwardError
from .leadfield import HEAD_RADIUS_M

_ORDERS = np.arange(1.0, 51)


@dataclass(frozen=True)
class Spline:
    """A spline's stiffness `m` and its `smoothing` λ. The defaults are those for CSD."""

    m: int = 4
    smoothing: float = 1e-5

    def __post_init__(self) -> None:
        if self.m not in range(2, 8):
            raise BrainwardError(f"The spline's m must be a whole number, 2 to 7, not {self.m}.")
        if not 0 <= self.smoothing <= 1:
            raise BrainwardError(f"The spline's λ must be from 0 to 1, not {self.smoothing:g}.")

    def __str__(self) -> str:
        return f"m = {self.m}, λ = {self.smoothing:g}"

    def interpolation(self, electrodes: Floats, sites: Floats) -> Floats:
        """The matrix from volts at `electrodes` to volts at `sites`: shape (sites, electrodes)."""
        weights = self._weights(electrodes)
        return np.asarray(_kernel(sites @ electrodes.T, self.m) @ weights[:-1] + weights[-1])

    def csd(self, electrodes: Floats, sites: Floats) -> Floats:
        """The matrix from volts to the negative surface Laplacian in V/m², positive at a peak."""
        laplacian = _kernel(sites @ electrodes.T, self.m - 1) / HEAD_RADIUS_M**2
        return laplacian @ self._weights(electrodes)[:-1]

    def _weights(self, electrodes: Floats) -> Floats:
        """From potentials to a coefficient for each electrode and, last, the constant term."""
        return _solved(self, np.asarray(electrodes, dtype=float).tobytes())


@lru_cache(maxsize=16)
def _solved(spline: Spline, packed: bytes) -> Floats:
    """Kept, because every montage and map of a recording asks for the same few."""
    electrodes = np.frombuffer(packed).reshape(-1, 3)
    count = len(electrodes)
    system = np.ones((count + 1, count + 1))
    system[:-1, :-1] = _kernel(electrodes @ electrodes.T, spline.m)
    system[:-1, :-1] += spline.smoothing * np.eye(count)
    system[-1, -1] = 0
    if spline.smoothing < 1e-10 and np.linalg.cond(system) > 1e13:
        raise BrainwardError(
            f"A spline with {spline} is unstable on these {count} electrodes. Raise λ or lower m."
        )
    return read_only(np.linalg.solve(system, np.eye(count + 1, count)))


# With 25 electrodes, m = 4 would smooth a fifth to a third of a source's signal away.
INTERPOLATION = Spline(m=3)


def _kernel(cosines: Floats, m: int) -> Floats:
    terms = (2 * _ORDERS + 1) / (_ORDERS * (_ORDERS + 1)) ** m / (4 * np.pi)
    return np.asarray(legval(np.clip(cosines, -1, 1), np.concatenate([[0], terms])))
