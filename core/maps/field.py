"""A map as one more operator: from the recorded channels to the vertices of the head."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Flags, Floats, Ints, unit_vectors
from ..head.electrodes import angles_between_deg
from ..head.mesh import head_mesh
from ..head.sensors import SensorArray
from ..head.splines import Spline
from ..signal.mixing import mix
from ..units import shown_unit
from .view import STANDARD_ANGLES, Angle

_BELOW_DEG = 16.0
_FARTHEST_DEG = 46.0
_FADE_DEG = 4.0
_WELL_SEEN = 0.62


@dataclass(frozen=True, eq=False)
class FieldMap:
    """Voltage against the electrodes' average, or CSD, over the part of the head they cover."""

    title: str
    unit: str
    """As people see it: µV or µV/cm²."""
    matrix: Floats
    """A row for each `mapped` vertex, from volts to `unit`."""
    mapped: Flags
    coverage: Floats
    names: tuple[str, ...]
    good: Flags
    positions_m: Floats
    normals: Floats

    @cached_property
    def electrode_vertices(self) -> Ints:
        vertices = head_mesh().vertices_m
        halves = (vertices**2).sum(axis=1) / 2
        return np.array([(vertices @ each - halves).argmax() for each in self.positions_m])

    def values(self, sample: Floats) -> Floats:
        """The field at each vertex for one sample of all channels; NaN if one is missing."""
        result = np.zeros(len(self.coverage))
        result[self.mapped] = mix(self.matrix, sample[:, None])[:, 0]
        return result

    def facing(self, values: Floats, angle: Angle) -> Angle:
        """`angle` if it shows the field's extreme well, or else the standard view that does."""
        sizes = np.abs(np.nan_to_num(values)) * (self.coverage > 0.99)
        normal = head_mesh().normals[sizes.argmax()]
        if not sizes.any() or normal @ angle.axes[2] > _WELL_SEEN:
            return angle
        # Never unasked from the front, where left and right change places.
        angles = [each for name, each in STANDARD_ANGLES.items() if name != "Front"]
        return max(angles, key=lambda each: float(normal @ each.axes[2]))

    def largest(self, values: Floats) -> float:
        return float(np.abs(values[self.coverage > 0.99]).max(initial=0))


def field_map(sensors: SensorArray, csd: Spline | None = None) -> FieldMap:
    """The map of voltage, or with a spline, of current source density."""
    mesh = head_mesh()
    inside_deg = inside_rim_deg(mesh.sites, sensors.sites)
    # The field goes on beyond its colours, or its end would be drawn as a contour.
    mapped = inside_deg > -2 * _FADE_DEG
    sites = mesh.sites[mapped]
    title, unit, matrix = sensors.map_weights(sites, csd)
    shown, factor = shown_unit(unit)
    positions_m, normals = mesh.place(sensors.sites)
    coverage = (inside_deg / _FADE_DEG).clip(0, 1)
    return FieldMap(
        title,
        shown,
        matrix * factor,
        mapped,
        coverage,
        sensors.names,
        sensors.good,
        positions_m,
        normals,
    )


def inside_rim_deg(sites: Floats, electrodes: Floats) -> Floats:
    """How far each site lies inside the rim of the map: a spline is no guide far from its data."""
    down, electrodes_down = (
        np.degrees(np.arccos(s[:, 2].clip(-1, 1))) for s in (sites, electrodes)
    )
    level, electrodes_level = (unit_vectors(s * [1, 1, 0]) for s in (sites, electrodes))
    # Each electrode carries the rim level for some way round the head, then lets it rise.
    beside = (angles_between_deg(level, electrodes_level) - 20).clip(0)
    rim = (electrodes_down - 0.03 * beside**2).max(axis=1, initial=0) + _BELOW_DEG
    above_eyes = 138 - 34 * level[:, 1].clip(0) ** 4
    nearest = (sites @ electrodes.T).max(axis=1, initial=-1)
    near = _FARTHEST_DEG - np.degrees(np.arccos(nearest.clip(max=1)))
    return np.asarray(np.minimum(np.minimum(rim, above_eyes) - down, near))
