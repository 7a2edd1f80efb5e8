"""Spherical splines (Perrin et al. 1989): interpolation and current source density."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebdiv, chebvander

from ..arrays import Floats, read_only
from ..errors import BrainwardError
from .leadfield import HEAD_RADIUS_M

_ORDERS = np.arange(1.0, 51)
_VALUES_AT_ONCE, _STRIDE = 4096, 8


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

    def misfit(self, electrodes: Floats) -> Floats:
        """The matrix from volts to each electrode less what the spline of the others puts there."""
        weights = self._weights(electrodes)[:-1]
        return np.asarray(weights / np.diag(weights)[:, None])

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
    """In pieces that stay in the cache: a dense cap has millions."""
    result = np.array(np.clip(cosines, -1, 1), dtype=float, order="C")
    values = result.reshape(-1)
    for start in range(0, len(values), _VALUES_AT_ONCE):
        x = values[start : start + _VALUES_AT_ONCE]
        low = chebvander(x, _STRIDE).T
        first, *factors = _factors(m) @ low[:-1]
        # Clenshaw's sum in T_8, whose coefficients are polynomials themselves.
        twice, near, far = 2 * low[-1], 0.0, 0.0
        for factor in reversed(factors):
            near, far = factor + twice * near - far, near
        x[:] = first + low[-1] * near - far
    return result


@cache
def _factors(m: int) -> Floats:
    """Row j holds the polynomial of degree 7 that multiplies T_8j. That saves most of 50 steps."""
    rest = np.array(_chebyshev_series(m))
    result = np.zeros((len(_ORDERS) // _STRIDE + 1, _STRIDE))
    for row in reversed(range(len(result))):
        factor, rest = chebdiv(rest, np.eye(row * _STRIDE + 1)[-1])
        result[row, : len(factor)] = factor
    return result


def _chebyshev_series(m: int) -> list[float]:
    """Perrin's Legendre series, in the polynomials whose recursion takes the fewest steps."""
    terms = (2 * _ORDERS + 1) / (_ORDERS * (_ORDERS + 1)) ** m / (4 * np.pi)
    # P_n is the sum over k of w_k w_(n-k) T_|n-2k|. All is positive, so nothing cancels.
    w = np.cumprod([1, *(1 - 0.5 / _ORDERS)])
    series = np.zeros(len(w))
    for n, term in enumerate(terms, start=1):
        k = np.arange(n + 1)
        np.add.at(series, abs(n - 2 * k), term * w[k] * w[n - k])
    return series.tolist()
