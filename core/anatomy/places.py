"""Where a source lies in the template: approximate MNI coordinates, and its one name."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..head.leadfield import BRAIN_RADIUS_M
from ..text import signed
from .atlases import SIDES, SUBLOBES, region_names
from .mri import from_mni_mm, to_mni_mm
from .surface import template_cortex, template_surface
from .template import template_shape

APPROXIMATE = "MNI coordinates and regions are those of a template, not of this person."

_LIFTED = "A standard head often lifts a focus of the temporal pole or base to here."

HEAD_ERROR_M = 0.009
"""How far a standard head misplaces a source along each axis, as a standard deviation.

From the tuning half of the trial in docs/methods/validation.md.
"""

_BESIDE_MM = 10
_DEEP_M = 0.042
# A neighbour is named too if it has this share of the cortex that the error can reach.
_NEIGHBOUR_SHARE = 0.2
# A standard head puts sources too high, and most of all those of the temporal pole and base.
_LIFT_MM, _TEMPORAL_LIFT_MM = 14, 20
_TEMPORAL_FLOOR = ("temporal pole", "temporal base")
_LIFTED_SHARE = 0.3
# No gyrus ends where a pole does, or where the temporal lobe becomes posterior. In MNI y:
_FRONTAL_POLE_MM, _TEMPORAL_POLE_MM, _POSTERIOR_TEMPORAL_MM = 52, -2, -38


@dataclass(frozen=True)
class Place:
    """`region`, `lobe` and `area` are those of the nearest cortex, which is `apart_mm` away.

    A gyrus is finer than a standard head can tell, so people are shown the `name`.
    """

    mni_mm: tuple[float, float, float]
    region: str
    lobe: str
    area: str
    apart_mm: float
    sublobes: tuple[str, ...]
    """The nearest part of a lobe, as 'left temporal base', and a neighbour that may hold it too."""

    @property
    def coordinates(self) -> str:
        return ", ".join(map(signed, self.mni_mm))

    @property
    def name(self) -> str:
        """As 'right posterior temporal or inferior parietal'."""
        first, *others = self.sublobes
        side, part = first.split(maxsplit=1)
        if others and others[0].split(maxsplit=1)[1] == part:
            name = f"{side} or {others[0]}"
        else:
            name = " or ".join([first, *(other.removeprefix(f"{side} ") for other in others)])
        if self.apart_mm <= _BESIDE_MM:
            return name
        return f"{'deep, ' if self._deep else ''}{self.apart_mm:.0f} mm from {name}"

    @property
    def _deep(self) -> bool:
        return self.apart_mm > _BESIDE_MM and bool(
            np.linalg.norm(from_mni_mm(self.mni_mm)) < _DEEP_M
        )

    @property
    def warning(self) -> str:
        """What else is known to end up at this place."""
        if self._deep:
            return "A wide field, or a focus on each side, also gives a deep place like this."
        if self.sublobes[0].endswith(_TEMPORAL_FLOOR):
            return ""
        shares = _shares_about(_cortex_mni_mm() - self.mni_mm, _TEMPORAL_LIFT_MM)
        floor = [name.endswith(_TEMPORAL_FLOOR) for name in _SUBLOBE_NAMES]
        return _LIFTED * bool(shares[floor].sum() >= _LIFTED_SHARE)

    @property
    def words(self) -> str:
        return self.name

    def __str__(self) -> str:
        return f"MNI ({self.coordinates}) mm, {self.name}"

    def columns(self) -> dict[str, Any]:
        """For a table's row."""
        mni = {f"mni_{axis}_mm": round(mm, 1) for axis, mm in zip("xyz", self.mni_mm, strict=True)}
        names = {"nearest_region": self.region, "lobe": self.lobe, "brodmann": self.area}
        return mni | names | {"region_distance_mm": round(self.apart_mm, 1), "region": self.name}

    def __repr__(self) -> str:
        return f"<Place {self}>"


@cache
def vertices_mni_mm() -> Floats:
    return to_mni_mm(template_surface().folded.vertices_m)


@cache
def _cortex_mni_mm() -> Floats:
    return np.asarray(vertices_mni_mm()[template_surface().cortical])


_SUBLOBE_NAMES = tuple(f"{side} {name}" for side in SIDES.values() for name in SUBLOBES)


@cache
def _sublobes() -> Ints:
    """For each dipole of the template's cortex, an index into `_SUBLOBE_NAMES`."""
    surface, y_mm = template_surface(), _cortex_mni_mm()[:, 1]
    of_gyrus = {gyrus: name for name, gyri in SUBLOBES.items() for gyrus in gyri}
    by_number = np.array([of_gyrus[gyrus] for gyrus in region_names("desikan")], dtype=object)
    names = by_number[surface.numbers["desikan"][surface.cortical]]
    temporal = np.isin(names, ["lateral temporal", "temporal base"])
    names[(names == "lateral temporal") & (y_mm < _POSTERIOR_TEMPORAL_MM)] = "posterior temporal"
    names[temporal & (y_mm > _TEMPORAL_POLE_MM)] = "temporal pole"
    names[y_mm > _FRONTAL_POLE_MM] = "frontal pole"
    numbers = np.array(list(map(list(SUBLOBES).index, names)))
    return np.asarray(numbers + len(SUBLOBES) * surface.right[surface.cortical])


def _shares_about(offsets_mm: Floats, lift_mm: float) -> Floats:
    """Each sublobe's share of the cortex that the error reaches from `lift_mm` below a point."""
    squares = np.sum((offsets_mm + np.array([0, 0, lift_mm])) ** 2, axis=1)
    reached = np.exp((squares.min() - squares) / (2 * (HEAD_ERROR_M * 1e3) ** 2))
    areas = np.bincount(_sublobes(), reached * template_cortex().areas_m2)
    return np.asarray(areas / areas.sum())


def place_at(mni_mm: ArrayLike) -> Place:
    surface, (x, y, z) = template_surface(), np.asarray(mni_mm, dtype=float).tolist()
    offsets_mm = _cortex_mni_mm() - [x, y, z]
    squares = np.einsum("vx,vx->v", offsets_mm, offsets_mm)
    nearest = int(squares.argmin())
    vertex = int(surface.cortical[nearest])
    region, lobe, area = (surface.label(vertex, a) for a in ("desikan", "lobes", "brodmann"))
    shares = _shares_about(offsets_mm, _LIFT_MM)
    named = [int(_sublobes()[nearest])]
    shares[named] = 0
    if shares.max() >= _NEIGHBOUR_SHARE:
        named.append(int(shares.argmax()))
    sublobes = tuple(_SUBLOBE_NAMES[number] for number in named)
    return Place((x, y, z), region, lobe, area, float(np.sqrt(squares[nearest])), sublobes)


def locate_source(position_m: ArrayLike) -> Place:
    """The place of a source in the template brain, whichever head it was fitted in.

    Args:
        position_m: Shape (3,), in metres from the sphere's centre: x right, y front, z up.
    """
    return place_at(to_mni_mm(template_shape().to_head(position_m)))


def from_mni_to_sphere(mni_mm: Floats) -> Floats:
    """The reverse for points (n, 3). Any outside the brain are drawn onto its surface."""
    points_m = template_shape().to_sphere(from_mni_mm(mni_mm))
    lengths_m = np.linalg.norm(points_m, axis=1, keepdims=True)
    return np.asarray(points_m * BRAIN_RADIUS_M / np.maximum(lengths_m, BRAIN_RADIUS_M))
