"""From measured positions to sites on the sphere, with the nose to the front."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Flags, Floats, unit_vectors
from ..head.electrodes import project_on_sphere, sphere_centre
from ..text import listing

TURNS_DEG = (0, 90, 180, 270)

_FEWEST_NAMES, _FEWEST_FOR_WILD = 5, 8
# Of the radius. A dense net's electrodes on the cheeks lie up to a third off the sphere.
_OFF_THE_HEAD = 0.4
_AGREEING_DEG = 25.0
_QUARTER_TURN = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])


def sites_of(positions: Floats) -> Floats | None:
    """Sites for positions in any unit, or None if they do not outline a head."""
    radii = np.linalg.norm(positions, axis=1)
    if not len(radii) or len(np.unique(positions, axis=0)) <= len(positions) // 2:
        return None
    # Positions that lie on a sphere about the origin need no fit, however few they are.
    if np.ptp(radii) <= 1e-4 * radii.max():
        return unit_vectors(positions)
    return project_on_sphere(positions)


def wild_positions(positions: Floats) -> Flags:
    """The few that lie far off the head of the others, as after a slipped decimal point."""
    wild = np.zeros(len(positions), dtype=bool)
    if len(positions) < _FEWEST_FOR_WILD:
        return wild
    # The median is no centre of the head, but it finds what would ruin the fit of one.
    away = np.linalg.norm(positions - np.median(positions, axis=0), axis=1)
    wild = away > 2.5 * np.median(away)
    while wild.sum() <= len(wild) // 5:
        if (off := _off_the_sphere(positions, ~wild)) is None:
            break
        # It is judged by the sphere of the others, since it pulls its own towards it.
        worst, others = np.where(wild, 0, off).argmax(), ~wild
        others[worst] = False
        off = _off_the_sphere(positions, others)
        if off is None or off[worst] < max(_OFF_THE_HEAD, 6 * np.median(off[others])):
            return np.asarray(wild)
        wild[worst] = True
    return np.zeros(len(positions), dtype=bool)


def _off_the_sphere(positions: Floats, fitted: Flags) -> Floats | None:
    """As a share of the radius of the sphere through the `fitted` positions."""
    if (centre := sphere_centre(positions[fitted])) is None:
        return None
    radii = np.linalg.norm(positions - centre, axis=1)
    return np.asarray(np.abs(radii / np.median(radii[fitted]) - 1))


def wild_notice(names: Sequence[str]) -> list[str]:
    """Empty if there are no such names."""
    text = f"The position of {listing(names)} lies far off the head, and is not used."
    return [text] if names else []


def turned(sites: Floats, turn_deg: int) -> Floats:
    """By quarter turns to the left, as seen from above."""
    return np.asarray(sites @ np.linalg.matrix_power(_QUARTER_TURN, turn_deg // 90 % 4).T)


def facing_front(sites: Floats, expected: Mapping[int, Floats]) -> tuple[Floats, int | None]:
    """The sites turned so that they agree with what their names say, and the degrees turned.

    Programs differ on the axis of the nose. A turn never swaps left and right. None means that
    the names do not tell.
    """
    if len(expected) >= _FEWEST_NAMES:
        wanted = np.array(list(expected.values()))
        for turn_deg in TURNS_DEG:
            cosines = (turned(sites, turn_deg)[list(expected)] * wanted).sum(axis=1)
            if np.quantile(cosines, 0.25) > np.cos(np.radians(_AGREEING_DEG)):
                return turned(sites, turn_deg), turn_deg
    return sites, None


def flattened(site: tuple[float, float, float]) -> tuple[float, float]:
    """A site on a flat drawing, right and front, with the vertex at 0 and the equator at 1."""
    x, y, z = site
    across = math.hypot(x, y)
    scale = math.atan2(across, z) / (math.pi / 2) / across if across else 0.0
    return x * scale, y * scale
