"""The electrodes that the detector looks at: those of the standard 25 that a recording covers."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..anatomy.shape import spread_directions
from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import STANDARD_25, standard_sites
from ..head.leadfield import HEAD_RADIUS_M, SphereHead
from ..head.splines import INTERPOLATION, Spline
from ..montage.scalp import Scalp
from ..montage.source_space import REGULARISATION, source_inverse, standard_topographies

Singles = NDArray[np.float32]

_FEWEST_SITES = 14
_TEN_TWENTY = [name for name in STANDARD_25 if not name.endswith(("9", "10"))]
# The dipoles that a map is compared with: shares of the head's radius, and how many on each.
_SHELLS = ((0.15, 8), (0.4, 40), (0.6, 110), (0.72, 170), (0.8, 220))


@dataclass(frozen=True, eq=False)
class DetectorArray:
    """Each matrix takes the electrodes against their average."""

    names: tuple[str, ...]
    sites: Floats
    traces: Singles
    """To the electrodes and to source space 25, where candidates are sought."""
    ten_twenty: Singles
    """To the 19 electrodes, and to their mirror image: shape (2, 19, electrodes)."""
    misfit: Singles
    """To what the other electrodes do not predict of each."""
    dipoles: Floats
    """Their positions, as shares of the head's radius."""
    dipole_fields: Singles
    """Orthonormal maps of each dipole's three directions: shape (3, dipoles, electrodes)."""


@lru_cache(maxsize=64)
def detector_array(names: tuple[str, ...]) -> DetectorArray:
    sites, head, nineteen = standard_sites(names), SphereHead(), standard_sites(_TEN_TWENTY)
    sources = source_inverse(standard_topographies(sites, head), REGULARISATION)[::3]
    sources /= np.linalg.norm(sources, axis=1, keepdims=True)
    dipoles = np.vstack([radius * spread_directions(count) for radius, count in _SHELLS])
    dipoles = dipoles[dipoles[:, 2] > -0.5]
    lead = head.lead_field(sites, dipoles * HEAD_RADIUS_M)
    fields = np.linalg.qr((lead - lead.mean(axis=0)).swapaxes(0, 1)).Q.transpose(2, 0, 1)
    both = np.array([INTERPOLATION.interpolation(sites, nineteen * [x, 1, 1]) for x in (1, -1)])
    return DetectorArray(
        names,
        sites,
        np.vstack([np.eye(len(names)), sources]).astype(np.float32),
        (both - both.mean(axis=1, keepdims=True)).astype(np.float32),
        Spline(3, 1e-3).misfit(sites).astype(np.float32),
        dipoles,
        np.ascontiguousarray(fields, dtype=np.float32),
    )


def array_of(scalp: Scalp) -> tuple[DetectorArray, Floats]:
    """The array, and the weights from the channels to its electrodes against their average."""
    try:
        scalp.require(_FEWEST_SITES)
        covered = scalp.covers(standard_sites(STANDARD_25))
        good = scalp.good_names
        names = tuple(n for n, near in zip(STANDARD_25, covered, strict=True) if near or n in good)
        if len(names) < _FEWEST_SITES:
            raise BrainwardError(
                f"it needs {_FEWEST_SITES} of the 25 standard sites, "
                f"and the good electrodes cover {len(names)}"
            )
    except BrainwardError as error:
        raise BrainwardError(f"Cannot find spikes: {error}.") from error
    weights = scalp.interpolated(standard_sites(names))
    for row, name in enumerate(names):
        if name in good:
            weights[row] = scalp.recorded[scalp.names.index(name)]
    return detector_array(names), weights - weights.mean(axis=0)
