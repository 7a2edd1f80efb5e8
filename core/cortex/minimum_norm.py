"""The depth-weighted minimum norm on the cortex, and its regions' moments (Cincotti 2007)."""

from dataclasses import dataclass

import numpy as np

from ..anatomy.anatomy import TEMPLATE, Anatomy
from ..anatomy.atlases import region_labels
from ..anatomy.surface import Cortex
from ..arrays import Floats
from ..errors import BrainwardError
from ..montage.scalp import Scalp
from .regularisation import Regularisation, regularised_inverse, typical_covariance

MEANS = ("inward", "aligned", "plain")
DEPTH = 0.5
"""The paper's is 1, which puts the peak where the electrodes see least: docs/methods/cortex.md."""

_WITHOUT_CORNER = 0.2
_MIRROR = np.array([-1.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False)
class MinimumNorm:
    """G = N⁻¹Aᵀ(A·N⁻¹·Aᵀ + λI)⁻¹, where N⁻¹ holds ‖column‖^(−2·depth), kept as two factors."""

    anatomy: Anatomy
    cortex: Cortex
    weighted: Floats
    """N⁻¹Aᵀ: shape (dipoles, good electrodes)."""
    solver: Floats
    """The rest, from the recorded channels."""
    regularisation: Regularisation
    notices: tuple[str, ...]

    def moments(self, channels: Floats) -> Floats:
        """A·m at each dipole, for one sample of all channels or for many."""
        used = self.solver.any(axis=0)
        return self.weighted @ (self.solver[:, used] @ channels[used])

    def regional(self, atlas: str, mean: str = MEANS[0]) -> Floats:
        """From the channels to each region's moment: shape (regions, channels)."""
        return region_sums(self.cortex, atlas, mean) @ self.weighted @ self.solver


def checked_depth(depth: object) -> float:
    if isinstance(depth, bool) or not isinstance(depth, int | float) or not 0 <= depth <= 1:
        raise BrainwardError(f"'depth' must be from 0 to 1, not {depth!r}")
    return float(depth)


def minimum_norm(
    scalp: Scalp, regularisation: float | None = None, depth: float = DEPTH
) -> MinimumNorm:
    """In the scalp's realistic head, or else the template. Without a λ, the L-curve gives it."""
    scalp.knots()
    anatomy = scalp.anatomy or TEMPLATE
    model = anatomy.model
    gain = scalp.as_measured(model.gain(scalp))
    powers = np.einsum("ed,ed->d", gain, gain)
    weighted = (gain / np.where(powers > 0, powers, 1) ** depth).T
    inverse, chosen = regularised_inverse(
        gain @ weighted, regularisation or typical_covariance(scalp), _WITHOUT_CORNER
    )
    weights = scalp.recorded[scalp.good]
    solver = inverse @ (weights - weights.mean(axis=0))
    return MinimumNorm(
        anatomy, model.cortex, weighted, solver, chosen, model.notices + chosen.notices
    )


def region_sums(cortex: Cortex, atlas: str, mean: str = MEANS[0]) -> Floats:
    """The paper's averaging matrix T, each row times its region's size: (regions, dipoles).

    Bare means would let the smallest regions, the poles, stand out on every page. Unless the
    `mean` is "plain", each dipole counts with the sign that turns it to one direction. "inward"
    takes that to the head's centre, so that a scalp-negative spike is positive. "aligned" takes the
    principal axis, so that the walls of a sulcus add up, but leaves a spike's polarity to chance.
    """
    regions = cortex.regions(atlas)
    sums = np.zeros((len(region_labels(atlas)), len(regions)))
    sums[regions, np.arange(len(regions))] = 1
    if mean == "plain":
        return sums
    directions = -sums @ cortex.positions_m if mean == "inward" else _principal_axes(cortex, sums)
    return sums * np.where((cortex.inward * directions[regions]).sum(axis=1) < 0, -1, 1)


def _principal_axes(cortex: Cortex, members: Floats) -> Floats:
    """For each region, found from both hemispheres together so that the two get the same sign."""
    axes = []
    for left, right in zip(*np.split(members > 0, 2), strict=True):
        inward = np.vstack([cortex.inward[left], cortex.inward[right] * _MIRROR])
        axis = np.linalg.eigh(inward.T @ inward)[1][:, -1]
        axes.append(axis if (inward @ axis).sum() >= 0 else -axis)
    return np.vstack([axes, axes * _MIRROR])
