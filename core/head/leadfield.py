"""The potential of a current dipole on four concentric shells, from its Legendre series."""

from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, read_only
from ..errors import BrainwardError

# Brain, cerebrospinal fluid, skull, scalp.
RADII_M = (0.071, 0.072, 0.079, 0.085)
BRAIN_RADIUS_M = RADII_M[0]
HEAD_RADIUS_M = RADII_M[-1]

_MOST_TERMS = 120
_IMAGES = 12


@dataclass(frozen=True)
class SphereHead:
    """The standard head. Only the skull's conductivity varies enough to be a setting."""

    skull_s_per_m: float = 0.0042

    def __post_init__(self) -> None:
        if not 0 < self.skull_s_per_m <= 2:
            raise BrainwardError(
                f"The skull's conductivity must be above 0 and at most 2 S/m, "
                f"not {self.skull_s_per_m:g}."
            )

    @property
    def conductivities_s_per_m(self) -> tuple[float, ...]:
        return (0.33, 1.0, self.skull_s_per_m, 0.33)

    def lead_field(self, sites: Floats, positions_m: ArrayLike) -> Floats:
        """Volts at each site per A·m along x, y and z: shape (sites, positions, 3).

        The reference is the mean over the sphere. The result is finite at the centre.
        """
        positions = np.asarray(positions_m, dtype=float).reshape(-1, 3)
        eccentricity = np.linalg.norm(positions, axis=1) / HEAD_RADIUS_M
        if not np.all(eccentricity * HEAD_RADIUS_M <= BRAIN_RADIUS_M + 1e-9):
            raise BrainwardError(
                f"A source lies {eccentricity.max() * HEAD_RADIUS_M * 1e3:.0f} mm from the "
                f"centre, outside the brain ({BRAIN_RADIUS_M * 1e3:.0f} mm)."
            )
        depths, weights = _images(self.conductivities_s_per_m)
        relative = positions / HEAD_RADIUS_M
        # |site − depth · position|⁻³ for each image, shape (sites, positions, images)
        squared = (sites @ relative.T)[..., None] * (-2 * depths)
        squared += 1 + (eccentricity[:, None] * depths) ** 2
        falloff = 1 / (squared * np.sqrt(squared))
        along_site, along_source = falloff @ weights, falloff @ (weights * depths)
        field = along_site[..., None] * sites[:, None] - along_source[..., None] * relative
        return np.asarray(field / (4 * np.pi * self.conductivities_s_per_m[0] * HEAD_RADIUS_M**2))


@cache
def _images(conductivities: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Dipoles in an unbounded medium whose sum is the series: relative depths, and weights.

    The term of order n of such a dipole at `depth` times the position has the gain depthⁿ⁻¹. So
    the shells' gains are fitted by a sum of powers, each order weighted as a source on the brain's
    surface needs it. The result is within a millionth of the series, in a tenth of the work.
    """
    n = np.arange(1.0, _MOST_TERMS + 1)
    depths = np.sin(np.linspace(0, np.pi / 2, _IMAGES + 1)[1:]) ** 1.5
    size = n * (BRAIN_RADIUS_M / HEAD_RADIUS_M) ** n
    powers = depths ** (n[:, None] - 1) * size[:, None]
    weights = np.linalg.lstsq(powers, _shell_gains(conductivities) * size)[0]
    return read_only(depths), read_only(weights)


def _shell_gains(conductivities: tuple[float, ...]) -> Floats:
    """For each order n, the scalp potential that the shells make of a unit source term r⁻ⁿ⁻¹."""
    n = np.arange(1.0, _MOST_TERMS + 1)
    radii = np.array(RADII_M) / HEAD_RADIUS_M
    # In a shell the potential is a·rⁿ + b·r⁻ⁿ⁻¹. Start from potential 1 and no current through
    # the scalp, and carry potential and current inward across each boundary.
    growing, decaying = (n + 1) / (2 * n + 1), n / (2 * n + 1)
    for inner in reversed(range(len(radii) - 1)):
        radius = radii[inner]
        a, b = growing * radius**n, decaying * radius ** -(n + 1)
        slope = (n * a - (n + 1) * b) * conductivities[inner + 1] / conductivities[inner]
        growing = ((n + 1) * (a + b) + slope) / (2 * n + 1) / radius**n
        decaying = (n * (a + b) - slope) / (2 * n + 1) * radius ** (n + 1)
    return read_only(1 / decaying)


class Head(Protocol):
    """What individual sources get their fields from: the sphere, or a realistic head."""

    def lead_field(self, sites: Floats, positions_m: ArrayLike) -> Floats:
        """Volts per A·m: shape (sites, positions, 3)."""
