"""Places in the standard head: in words, and on the head that maps are drawn on."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..anatomy.places import locate_source
from ..arrays import Floats, read_only
from ..head.electrodes import STANDARD_25, side_of, standard_sites
from ..head.leadfield import HEAD_RADIUS_M
from ..head.mesh import head_mesh
from ..meg.source_space import regions_29

_LOBES = {
    "Fp1 Fp2": "frontopolar",
    "F3 Fz F4": "frontal",
    "C3 Cz C4": "central",
    "F7 F8": "inferior frontal",
    "F9 F10": "temporal pole",
    "T7 T8": "lateral temporal",
    "T9 T10": "temporal base",
    "P7 P8": "posterior temporal",
    "P9 P10": "inferior posterior temporal",
    "P3 Pz P4": "parietal",
    "O1 O2": "occipital",
}


def region_words(name: str) -> str:
    """'left temporal base' for T9, and for the MEG's TB-L."""
    if words := next((words for row, words in regions_29().items() if row.label == name), ""):
        return words
    lobe = next(words for names, words in _LOBES.items() if name in names.split())
    return f"{side_of(standard_sites([name])[0])} {lobe}"


def place_words(position_m: ArrayLike) -> str:
    """The one name of a source's place."""
    return locate_source(position_m).name


def in_head(position_m: ArrayLike) -> Floats:
    """Where a position of the sphere is drawn in the maps' head, which is longer and higher."""
    return np.asarray(np.asarray(position_m) @ _stretching())


@cache
def _stretching() -> Floats:
    # One linear map, so that a dipole's stick stays straight and a drag smooth.
    sites = standard_sites(STANDARD_25)
    return read_only(np.linalg.lstsq(sites * HEAD_RADIUS_M, head_mesh().place(sites)[0])[0])
