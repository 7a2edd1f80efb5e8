"""One source of a model: a dipole, a regional source or a spatial component."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..text import listing
from .electrodes import Side
from .leadfield import BRAIN_RADIUS_M

Vector = tuple[float, float, float]
SourceKind = Literal["dipole", "regional", "component"]

AXES: tuple[Vector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
MIRROR = np.array([-1.0, 1.0, 1.0])
# Fits and drags stop a millimetre short of the brain's surface.
REACH_M = BRAIN_RADIUS_M - 0.001

_MIDLINE_M = 0.004
_ENTRY_KEYS = ("name", "position_mm", "directions", "axes", "topography", "pair", "held", "on")


@dataclass(frozen=True)
class Source:
    """A dipole, a regional source or a spatial component.

    Args:
        name: The source's name.
        position_m: Shape (3,), in metres from the sphere's centre: x right, y front, z up.
        directions: Unit vectors: shape (1, 3) for a dipole, or (3, 3) at right angles for a
            regional source.
        held: Whether it stays as it is in a fit.
        on: Whether it counts at all.
        pair: Two sources with the same number above 0 mirror each other.
        axes: Names for a regional source's three traces.
        topography: For a spatial component, (electrode, weight) pairs in the place of a position.
    """

    name: str
    position_m: Vector = (0.0, 0.0, 0.0)
    directions: tuple[Vector, ...] = AXES
    held: bool = False
    on: bool = True
    pair: int = 0
    axes: tuple[str, ...] = ()
    """What the three traces of a regional source are called; by default 1, 2 and 3."""
    topography: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        name = self.name
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise BrainwardError(f"A source needs a name of one line, not {name!r}.")
        position = _numbers(self.position_m, f"The position of {name}", [(3,)], "x, y and z")
        if (distance_m := math.hypot(*position)) > BRAIN_RADIUS_M:
            raise BrainwardError(
                f"{name} lies {distance_m * 1e3:.4g} mm from the centre, "
                f"outside the brain ({BRAIN_RADIUS_M * 1e3:.0f} mm)."
            )
        if not isinstance(self.held, bool) or not isinstance(self.on, bool):
            raise BrainwardError(f"'held' and 'on' of {name} must be true or false.")
        if not isinstance(self.pair, int) or self.pair < 0:
            raise BrainwardError(f"The pair of {name} must be a whole number, not {self.pair!r}.")
        axes = self.axes
        if not isinstance(axes, list | tuple) or (
            axes and not (all(isinstance(a, str) for a in axes) and len(axes) == len({*axes}) == 3)
        ):
            raise BrainwardError(f"The axes of {name} must be three different names.")
        # Rounded, so that a source equals itself after a trip through a file in millimetres.
        object.__setattr__(self, "position_m", _vector(position))
        object.__setattr__(self, "directions", _at_right_angles(self.directions, name))
        object.__setattr__(self, "axes", tuple(axes))
        if self.topography:
            electrodes, values = zip(*self.topography, strict=True)
            what = f"The topography of {name}"
            weights = _numbers(values, what, [(len(values),)], "a number for each electrode")
            if weights.min() == weights.max():
                raise BrainwardError(f"{what} is flat.")
            pairs = zip(electrodes, weights.round(9).tolist(), strict=True)
            object.__setattr__(self, "topography", tuple(pairs))

    @property
    def kind(self) -> SourceKind:
        if self.topography:
            return "component"
        return "dipole" if len(self.directions) == 1 else "regional"

    @property
    def labels(self) -> tuple[str, ...]:
        """A label for each of the source's traces."""
        if self.kind != "regional":
            return (self.name,)
        return tuple(f"{self.name} {axis}" for axis in self.axes or "123")

    @property
    def side(self) -> Side:
        return side_at(self.position_m)

    def __repr__(self) -> str:
        return f"<Source {self.name!r}: {self.kind} at {np.round(self.position_m, 4).tolist()} m>"


def side_at(position_m: ArrayLike) -> Side:
    x = np.asarray(position_m)[0]
    return "midline" if abs(x) < _MIDLINE_M else "left" if x < 0 else "right"


def as_vector(values: ArrayLike) -> Vector:
    x, y, z = np.asarray(values, dtype=float).tolist()
    return x, y, z


def as_vectors(rows: ArrayLike) -> tuple[Vector, ...]:
    return tuple(as_vector(row) for row in np.asarray(rows))


def inside_brain(position_m: ArrayLike) -> Vector:
    """The nearest position that a source may have."""
    position = np.asarray(position_m, dtype=float)
    return as_vector(position * REACH_M / max(REACH_M, float(np.linalg.norm(position))))


def source_entry(source: Source) -> dict[str, Any]:
    """The source as the plain values of a montage file or a review."""
    entry: dict[str, Any] = {
        "name": source.name,
        "position_mm": [round(metres * 1e3, 6) for metres in source.position_m],
    }
    if source.topography:
        entry["topography"] = dict(source.topography)
    elif source.directions != AXES:
        entry["directions"] = [list(direction) for direction in source.directions]
    optional = {"axes": list(source.axes), "pair": source.pair, "held": source.held}
    entry |= {key: value for key, value in optional.items() if value}
    return entry if source.on else entry | {"on": False}


def source_from(entry: object) -> Source:
    """The reverse of `source_entry`, for values that nobody has checked."""
    if not isinstance(entry, Mapping):
        raise BrainwardError(f"A source must be a table with a name and a position, not {entry!r}.")
    if extra := entry.keys() - set(_ENTRY_KEYS):
        raise BrainwardError(f"A source takes no {listing(map(repr, sorted(extra)))}.")
    name, topography = entry.get("name", ""), entry.get("topography", {})
    if not isinstance(topography, Mapping):
        raise BrainwardError(f"The topography of {name} must be a table of electrodes.")
    stated_mm = entry.get("position_mm", (0, 0, 0) if topography else None)
    position_mm = _numbers(stated_mm, f"The position of {name}", [(3,)], "x, y and z in mm")
    rest = {key: entry[key] for key in ("directions", "axes", "pair", "held", "on") if key in entry}
    return Source(name, as_vector(position_mm / 1e3), topography=tuple(topography.items()), **rest)


def _numbers(values: Any, what: str, shapes: list[tuple[int, ...]], expected: str) -> Floats:
    try:
        array = np.array(values)
    except ValueError:
        array = np.empty(0)
    if array.dtype.kind not in "iuf" or array.shape not in shapes or not np.all(abs(array) < 1e30):
        raise BrainwardError(f"{what} must be {expected}, not {values!r:.60}.")
    return array.astype(float)


def _vector(values: Floats) -> Vector:
    # Adding zero turns −0.0 into 0.0.
    return as_vector(values.round(9) + 0.0)


def _at_right_angles(directions: object, name: str) -> tuple[Vector, ...]:
    """Unit vectors, each at right angles to those before it."""
    shapes: list[tuple[int, ...]] = [(3,), (1, 3), (3, 3)]
    rows = _numbers(directions, f"The directions of {name}", shapes, "one or three of [x, y, z]")
    rows = rows.reshape(-1, 3)
    if np.abs(rows @ rows.T - np.eye(len(rows))).max() > 1e-7:
        basis, triangle = np.linalg.qr(unit_vectors(rows).T)
        if np.abs(np.diag(triangle)).min() < 1e-3:
            raise BrainwardError(f"The directions of {name} are zero or lie in one plane.")
        rows = (basis * np.sign(np.diag(triangle))).T
    return tuple(_vector(row) for row in rows)
