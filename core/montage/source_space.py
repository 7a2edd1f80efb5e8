"""Source space 25 (Scherg et al. 2019): a regional source under each standard electrode."""

from functools import cache

import numpy as np

from ..arrays import Floats, read_only, unit_vectors
from ..head.electrodes import STANDARD_25, VIRTUAL_81, standard_sites
from ..head.leadfield import HEAD_RADIUS_M, SphereHead

DIPOLES = ("first", "vertical", "horizontal")
REGULARISATION = 0.012

ECCENTRICITY = 0.7
# Keeps the inverse finite when one source is dragged onto another.
_RIDGE = 1e-12
# The paper turns these to the temporal pole and base but gives no directions. Ours, on the left:
_POLE, _BASE = (0.3, -0.9, 0.3), (0.3, 0.0, 1.0)
_TURNED = {"F9": _POLE, "F10": _POLE, "T9": _BASE, "T10": _BASE}


@cache
def standard_sources() -> tuple[Floats, Floats]:
    """Positions in metres (25, 3), and the directions of each one's dipoles (25, 3, 3)."""
    sites = standard_sites(STANDARD_25)
    directions = []
    for name, site in zip(STANDARD_25, sites, strict=True):
        # Work on the left and mirror, so that the two sides' traces have the same sign.
        mirror = np.array([-1.0 if site[0] > 1e-6 else 1.0, 1.0, 1.0])
        first = unit_vectors(_TURNED.get(name, -site * mirror))
        horizontal = unit_vectors(np.cross([0, 0, 1], first)) if name != "Cz" else np.eye(3)[0]
        directions.append(np.array([first, np.cross(first, horizontal), horizontal]) * mirror)
    return read_only(sites * ECCENTRICITY * HEAD_RADIUS_M), read_only(directions)


def standard_topographies(sites: Floats, head: SphereHead) -> Floats:
    """Volts per A·m of the 75 dipoles at `sites`, against their average: shape (sites, 75)."""
    positions_m, directions = standard_sources()
    field = np.einsum("esx,sdx->esd", head.lead_field(sites, positions_m), directions)
    return np.asarray(field - field.mean(axis=0)).reshape(len(sites), -1)


def source_inverse(topographies: Floats, regularisation: Floats | float) -> Floats:
    """From potentials to the moment of each column's source: shape (sources, sites).

    Columns are normalised first, so that regularisation does not favour shallow sources.
    """
    norms = np.linalg.norm(topographies, axis=0)
    normalised = topographies / norms
    kernel = normalised.T @ normalised + np.eye(len(norms)) * (regularisation + _RIDGE)
    return np.asarray(np.linalg.solve(kernel, normalised.T) / norms[:, None])


def inverse_beside(
    own: Floats, standard: Floats, regularisation: float, own_regularisation: Floats | float = 0.0
) -> Floats:
    """The inverse of `own` columns, by default unregularised, and then of the `standard` ones."""
    each = np.full(own.shape[1] + standard.shape[1], regularisation)
    each[: own.shape[1]] = own_regularisation
    return source_inverse(np.hstack([own, standard]), each)


@cache
def standard_inverse(head: SphereHead) -> Floats:
    """From volts at the 81 virtual electrodes, in any reference, to A·m: shape (25, 3, 81)."""
    topographies = standard_topographies(standard_sites(VIRTUAL_81), head)
    return read_only(source_inverse(topographies, REGULARISATION).reshape(25, 3, -1))
