"""Electrode names and sites. A site is a unit vector: x right, y front, z up."""

from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, read_only, unit_vectors

Side = Literal["left", "right", "midline"]

# The IFCN array, in the groups in which it is displayed.
GROUPS_25 = (
    ("Fp1", "Fp2"),
    ("F3", "Fz", "F4"),
    ("C3", "Cz", "C4"),
    ("F7", "F9", "T7", "T9", "P7", "P9"),
    ("F8", "F10", "T8", "T10", "P8", "P10"),
    ("P3", "Pz", "P4"),
    ("O1", "O2"),
)
STANDARD_25 = tuple(name for group in GROUPS_25 for name in group)
_ROWS_81 = """
    Nz Fp1 Fpz Fp2 AF9 AF7 AF3 AFz AF4 AF8 AF10 F9 F7 F5 F3 F1 Fz F2 F4 F6 F8 F10
    FT9 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 FT10 T9 T7 C5 C3 C1 Cz C2 C4 C6 T8 T10
    TP9 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 TP10 P9 P7 P5 P3 P1 Pz P2 P4 P6 P8 P10
    PO9 PO7 PO3 POz PO4 PO8 PO10 O1 Oz O2 I1 Iz I2 N1 N2
"""
VIRTUAL_81 = tuple(_ROWS_81.split())
EARS = frozenset({"A1", "A2", "M1", "M2"})
OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}

# Measured midline electrodes scatter by a few degrees; the nearest lateral site is 6° off.
_MIDLINE_X = np.sin(np.radians(4))


def site_from_angles(theta_deg: float, phi_deg: float) -> Floats:
    """The site at BESA's angles: theta from the vertex, negative on the left."""
    theta, phi = np.radians([theta_deg, phi_deg])
    return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


@cache
def site_table() -> dict[str, Floats]:
    text = files("brainward.resources").joinpath("electrodes.tsv").read_text(encoding="utf-8")
    rows = (line.split("\t") for line in text.splitlines()[1:])
    return {name: read_only(site_from_angles(float(t), float(p))) for name, t, p in rows}


@cache
def _spellings() -> dict[str, str]:
    return {name.upper(): name for name in site_table()} | OLD_NAMES


def standard_name(text: str) -> str | None:
    """The modern name of an electrode in any case or by its old name; None if unknown."""
    return _spellings().get(text.upper())


def standard_sites(names: Iterable[str]) -> Floats:
    """The table's sites for modern names, shape (n, 3)."""
    return np.array([site_table()[name] for name in names]).reshape(-1, 3)


def side_of(site: ArrayLike) -> Side:
    """The side of the head that a site lies on."""
    x = np.asarray(site)[0]
    return "midline" if abs(x) < _MIDLINE_X else "left" if x < 0 else "right"


def angles_between_deg(sites: Floats, others: Floats) -> Floats:
    """The angle from each of `sites` to each of `others`, shape (n, m)."""
    return np.asarray(np.degrees(np.arccos(np.clip(sites @ others.T, -1, 1))))


def project_on_sphere(positions: Floats) -> Floats | None:
    """Sites for measured positions in any unit, or None if they do not determine a sphere."""
    centre = sphere_centre(positions)
    return None if centre is None else unit_vectors(positions - centre)


def sphere_centre(positions: Floats) -> Floats | None:
    centred = positions - positions.mean(axis=0)
    extents = np.linalg.svd(centred, compute_uv=False)
    if len(positions) < 6 or extents[2] <= 0.1 * extents[0]:
        return None
    centred /= extents[0]
    design = np.column_stack([2 * centred, np.ones(len(centred))])
    centre = np.linalg.lstsq(design, (centred**2).sum(axis=1))[0][:3]
    return np.asarray(positions.mean(axis=0) + centre * extents[0])


def clinical_order(sites: Floats) -> list[tuple[int, int]]:
    """(display group, index) for any electrodes: each goes with the nearest of the 25."""
    angles = angles_between_deg(sites, standard_sites(STANDARD_25)).round(3)
    nearest = angles.argmin(axis=1)
    group_of = [number for number, group in enumerate(GROUPS_25) for _ in group]
    order = np.lexsort((angles.min(axis=1), nearest))
    return [(group_of[nearest[index]], int(index)) for index in order]
