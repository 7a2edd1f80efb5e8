"""MEG source space 29 (Scherg et al. 2019, Figure 13): two tangential dipoles in each region."""

from dataclasses import replace
from functools import cache

import numpy as np

from ..arrays import Floats, read_only, unit_vectors
from ..head.electrodes import side_of, standard_sites
from ..head.leadfield import HEAD_RADIUS_M
from ..head.source import as_vector
from ..montage.source_space import ECCENTRICITY
from ..recording.traces import Row
from ..units import AMPERE_METRE

REGULARISATION = 0.02

# The paper gives no coordinates. Each of ours lies under a site of the 10-10 system.
_LATERAL = (
    {
        "Fp": ("Fp1", "frontopolar"),
        "F": ("F3", "frontal"),
        "FC": ("FC5", "inferior frontocentral"),
        "C": ("C3", "central"),
        "CP": ("CP5", "inferior parietal"),
        "P": ("P3", "parietal"),
        "O": ("O1", "occipital"),
    },
    {
        "FI": ("F7", "inferior frontal"),
        "TA": ("FT9", "anterior temporal"),
        "T": ("T7", "lateral temporal"),
        "TB": ("TP9", "temporal base"),
        "TP": ("P7", "posterior temporal"),
    },
)
_MIDLINE = {"AFz": "anterior frontal", "FCz": "frontocentral", "CPz": "centroparietal"}
_MIDLINE |= {"POz": "parieto-occipital", "Iz": "inferior occipital"}


@cache
def regions_29() -> dict[Row, str]:
    """The traces in the order of the page, each with its place in words."""
    sided = [(each, mirror, end) for each in _LATERAL for mirror, end in ((1, "-L"), (-1, "-R"))]
    midline = {name: (name, words) for name, words in _MIDLINE.items()}
    regions = {}
    for group, (each, mirror, end) in enumerate([*sided, (midline, 1, "")]):
        for label, (electrode, words) in each.items():
            site = standard_sites([electrode])[0] * [mirror, 1, 1]
            row = Row(label + end, "source", AMPERE_METRE, side_of(site), as_vector(site), group)
            regions[row] = f"{row.side} {words}"
    return regions


def dipole_rows() -> tuple[Row, ...]:
    """A trace for each of the 58 dipoles."""
    names = ("vert", "horiz")
    return tuple(replace(r, label=f"{r.label} {name}") for r in regions_29() for name in names)


@cache
def sources_29() -> tuple[Floats, Floats]:
    """Positions in metres (29, 3), and directions (29, 2, 3): downward, and along the level."""
    sites = np.array([row.site for row in regions_29()])
    # Mirrored, so that the two sides' traces have the same sign.
    level = unit_vectors(np.cross(sites, [0, 0, 1]))
    directions = np.stack([np.cross(sites, level), level * np.where(sites[:, :1] > 1e-6, -1, 1)], 1)
    return read_only(sites * ECCENTRICITY * HEAD_RADIUS_M), read_only(directions)


def main_directions(moments: Floats) -> Floats:
    """For (regions, dipoles, samples), the mix of each region's dipoles that carries most.

    Its largest deflection is upward.
    """
    mixes = np.linalg.eigh(moments @ moments.transpose(0, 2, 1))[1][:, :, -1]
    waves = np.einsum("rd,rdt->rt", mixes, moments)
    largest = np.take_along_axis(waves, np.abs(waves).argmax(axis=1)[:, None], axis=1)
    return np.asarray(mixes * np.where(largest < 0, -1, 1))
