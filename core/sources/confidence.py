"""Where a fitted source may truly lie: the error of the head, and that of the noise."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..anatomy.places import HEAD_ERROR_M
from ..arrays import Floats
from ..errors import BrainwardError
from ..head.source import MIRROR, Vector
from ..montage.source_model import Model
from ..spikes.fields import spread
from .data import FitData
from .fitting import FreeSources
from .optimiser import Optimiser

LEVEL = 0.95
RESAMPLES = 200
FEWEST_SPIKES = 8

Noise = Literal["spikes", "baseline", "unknown"]

# Of a normal distribution in three dimensions, 95 % lies within the root of this many deviations.
_CHI_SQUARED = 7.815
# Farther than this from where a fit would put it, a source is not fitted, and has no region.
_FITTED_WITHIN_M = 0.004
# A baseline holds few independent waves, so its variance is often too small.
_SHORT_BASELINE = 1.5
_MEANINGS: dict[Noise, str] = {
    "spikes": "the head's error and the noise of the single spikes or cycles",
    "baseline": "the head's error and noise like the baseline's",
    "unknown": "the head's error alone, since there is no baseline to show the noise",
}


@dataclass(frozen=True, eq=False)
class Confidence:
    """An ellipsoid about a source that holds its true place in 95 %, if the model is right."""

    centre_m: Vector
    semi_axes_m: Floats
    """A row for each axis, the longest first."""
    positions_m: Floats
    """Where the noise alone moves the source."""
    noise: Noise
    """What the noise was taken from."""

    @property
    def radius_m(self) -> float:
        """The longest semi-axis."""
        return float(np.linalg.norm(self.semi_axes_m[0]))

    @property
    def meaning(self) -> str:
        return (
            f"The 95 % region covers {_MEANINGS[self.noise]}. It assumes that the number of "
            "sources is right, and is not the size of the focus."
        )

    def holds(self, position_m: Floats) -> bool:
        """Whether a position lies in the region.

        Args:
            position_m: Shape (3,), in metres from the sphere's centre: x right, y front, z up.
        """
        offset = np.linalg.solve(self.semi_axes_m.T, np.subtract(position_m, self.centre_m))
        return bool(offset @ offset <= 1)

    def __repr__(self) -> str:
        return f"<Confidence: up to {self.radius_m * 1e3:.0f} mm from the source>"


def confidence_regions(
    data: FitData, model: Model, *, resamples: int = RESAMPLES
) -> dict[str, Confidence]:
    """A region for each source that is on, not held, and stands where a fit puts it."""
    if resamples < 20:
        raise BrainwardError(f"A confidence region needs 20 resamples or more, not {resamples}.")
    free = FreeSources(data, model)
    noise, noises, draws, widening = _noise(data, resamples)
    optimiser = Optimiser(data, free.fixed)
    settled = optimiser.settle(free.units).units
    moves_m, regions = optimiser.moves_m(settled, noises), {}
    for number, sources in enumerate(free.members):
        centre_m, offsets_m = np.array(sources[0].position_m), draws @ moves_m[:, number]
        if np.linalg.norm(settled[number].position_m - centre_m) > _FITTED_WITHIN_M:
            continue
        covariance = widening * offsets_m.T @ offsets_m / len(offsets_m)
        variances, axes = np.linalg.eigh(covariance + HEAD_ERROR_M**2 * np.eye(3))
        semi_axes_m = (axes * np.sqrt(_CHI_SQUARED * variances)).T[::-1]
        for twin, source in enumerate(sources):
            mirror = MIRROR**twin
            positions_m = (centre_m + offsets_m) * mirror
            regions[source.name] = Confidence(
                source.position_m, semi_axes_m * mirror, positions_m, noise
            )
    return regions


def _noise(data: FitData, resamples: int) -> tuple[Noise, list[Floats], Floats, float]:
    """Its origin; pieces of it; how each resample mixes them; and a factor on their variance."""
    singles, rng = data.stretch.single_potentials, np.random.default_rng(0)
    if singles is not None and (kept := len(singles)) >= FEWEST_SPIKES:
        from scipy.special import fdtri

        singles = singles[:, :, data.window]
        # The kept spikes may be only a sample of those that were averaged.
        averaged = max(kept, data.stretch.traces.recording.averaged or 0)
        deviations = (singles - singles.mean(axis=0)) / np.sqrt(averaged * (kept - 1))
        draws = rng.multinomial(kept, np.full(kept, 1 / kept), resamples).astype(float)
        # The spread is itself estimated from few spikes: widen as Hotelling's T² exceeds χ².
        hotelling = 3 * (kept - 1) / (kept - 3) * float(fdtri(3, kept - 3, LEVEL))
        return "spikes", list(deviations), draws, hotelling / _CHI_SQUARED
    if not data.has_baseline:
        return "unknown", [], np.empty((resamples, 0)), 1.0
    quiet, samples = data.potentials[:, data.baseline], data.window.stop - data.window.start
    starts = spread(quiet.shape[1], min(64, max(8, 4096 // samples)))
    pieces = [quiet.take(start + np.arange(samples), axis=1, mode="wrap") for start in starts]
    draws = rng.standard_normal((resamples, len(pieces))) / np.sqrt(len(pieces))
    return "baseline", pieces, draws, _SHORT_BASELINE
