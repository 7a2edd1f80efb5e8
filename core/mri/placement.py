"""From the sphere, in which sources keep their positions, onto one person's MRI."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..anatomy.mri import GRID_MM, template_mri, to_mni_mm
from ..anatomy.places import from_mni_to_sphere, locate_source
from ..anatomy.template import template_shape
from ..arrays import Floats, unit_vectors
from ..cortex.imaging import METHODS, SourceImage
from ..errors import BrainwardError
from ..head.sensors import SensorArray
from ..head.source import Source, Vector, as_vector
from ..sources.confidence import Confidence
from ..sources.frames import head_frame
from .patient import PatientMri
from .volume import moved

VOLUME_METHODS = ("eloreta", "loreta", "clara")
"""The minimum norm lies on a template's folds, which are not this person's."""

ROUGH = (
    "A fit in a standard head is only rough on anyone's MRI: a source may lie a centimetre or "
    "two away, however sharp the picture."
)
_OWN_HEAD = "Even in the person's own head, a source may lie a centimetre away."
_UNSIZED = (
    "The electrodes were not measured, and a transform tells no size, so the head is as large as "
    "fsaverage's. Landmarks would scale it."
)
_LATTICE_MM = 4
_BESIDE_MM = 2


@dataclass(frozen=True, eq=False)
class Spot:
    """A source or an image's peak, in scanner RAS."""

    name: str
    kind: str
    """"dipole", "regional" or "peak"."""
    at_mm: Vector
    region: str
    """The subject's nearest grey matter, which is `apart_mm` away; else a template's name."""
    apart_mm: float | None
    direction: Floats | None = None
    ellipsoid: Floats | None = None
    """4 × 4, from the unit ball to the confidence region."""

    @property
    def words(self) -> str:
        if self.apart_mm is None:
            return f"{self.region} (template)"
        return f"{self.apart_mm:.0f} mm from " * (self.apart_mm > _BESIDE_MM) + self.region

    @property
    def confidence_mm(self) -> float | None:
        """The longest semi-axis."""
        return None if self.ellipsoid is None else float(np.linalg.norm(self.ellipsoid[:3, :3], 2))

    def reach(self, points_mm: Floats) -> Floats:
        """Up to 1 within the confidence region."""
        assert self.ellipsoid is not None
        inward = np.asarray(np.linalg.inv(self.ellipsoid), dtype=float)
        return np.asarray(np.linalg.norm(moved(inward, points_mm), axis=-1))


@dataclass(frozen=True, eq=False)
class PlacedImage:
    """An image's densities on a lattice, whose `affine` leads to scanner RAS."""

    source: SourceImage
    densities: Floats = field(repr=False)
    affine: Floats = field(repr=False)
    peaks: tuple[Spot, ...]

    def at(self, points_mm: Floats) -> Floats:
        from scipy.ndimage import map_coordinates

        index = (points_mm - self.affine[:3, 3]) / _LATTICE_MM
        return np.asarray(map_coordinates(self.densities, np.moveaxis(index, -1, 0), order=1))


class Placement:
    """Places what was found with one array of sensors."""

    def __init__(self, mri: PatientMri, sensors: SensorArray) -> None:
        if not mri.alignment:
            raise BrainwardError("The MRI is not aligned. Give a transform or three landmarks.")
        self.mri, self.frame = mri, head_frame(sensors)
        # Measured electrodes and an own head have their true size already.
        standard = self.frame.whose == "fsaverage"
        self.scale = (mri.alignment.size or 1.0) if standard else 1.0
        self._from_head = mri.alignment.to_scanner @ np.diag([1e3 * self.scale] * 3 + [1])
        self.notices = [_OWN_HEAD if self.frame.whose == "anatomy" else ROUGH]
        self.notices += [_UNSIZED] * (standard and not mri.alignment.size)

    def scanner_mm(self, in_sphere_m: ArrayLike) -> Floats:
        return moved(self._from_head, self.frame.positions_m(in_sphere_m))

    def source(self, source: Source, confidence: Confidence | None = None) -> Spot:
        at_mm, direction, ellipsoid = self.scanner_mm(source.position_m), None, None
        if source.kind == "dipole":
            turned = self._from_head[:3, :3] @ self.frame.directions(source.directions[0])
            direction = unit_vectors(turned)
        if confidence:
            # The brain's shape bends the region a little. The ends of its axes follow.
            ends = [
                self.scanner_mm(confidence.centre_m + way * confidence.semi_axes_m)
                for way in (1, -1)
            ]
            ellipsoid = np.eye(4)
            ellipsoid[:3, :3] = (ends[0] - ends[1]).T / 2
            ellipsoid[:3, 3] = self.scanner_mm(confidence.centre_m)
        region = self._region(at_mm, locate_source(source.position_m).name)
        return Spot(source.name, source.kind, as_vector(at_mm), *region, direction, ellipsoid)

    def image(self, image: SourceImage) -> PlacedImage:
        """`image` is one of the volume, and made with the same sensors."""
        from scipy.ndimage import map_coordinates

        affine, lattice_mni_mm = self._lattice
        corner_mm = image.mni_mm.min(axis=0) - 2 * GRID_MM
        index = np.rint((image.mni_mm - corner_mm) / GRID_MM).astype(np.intp)
        grids = np.zeros((2, *index.max(axis=0) + 3))
        grids[0][tuple(index.T)], grids[1][tuple(index.T)] = image.densities, 1
        wanted = np.moveaxis((lattice_mni_mm - corner_mm) / GRID_MM, -1, 0)
        summed, weights = (map_coordinates(grid, wanted, order=1) for grid in grids)
        # The zeros beside the brain must not dim a peak at its surface.
        densities = summed / np.maximum(weights, 0.5)
        peaks = []
        for peak in image.peaks:
            (at_mm,) = self.scanner_mm(from_mni_to_sphere(np.array([peak.place.mni_mm])))
            name = f"{METHODS[image.method]} {100 * peak.share:.0f} %"
            peaks.append(
                Spot(name, "peak", as_vector(at_mm), *self._region(at_mm, peak.place.name))
            )
        return PlacedImage(image, densities, affine, tuple(peaks))

    def _region(self, at_mm: Floats, in_template: str) -> tuple[str, float | None]:
        return self.mri.regions.nearest(at_mm) if self.mri.regions else (in_template, None)

    @cached_property
    def _lattice(self) -> tuple[Floats, Floats]:
        """Its affine, and for each of its points the place in the template."""
        brain_mm = self.scanner_mm(from_mni_to_sphere(template_mri().grid_mm))
        affine = np.diag([_LATTICE_MM] * 3 + [1.0])
        affine[:3, 3] = brain_mm.min(axis=0) - 2 * GRID_MM
        shape = ((np.ptp(brain_mm, axis=0) + 4 * GRID_MM) / _LATTICE_MM + 1).astype(int)
        to_head = np.asarray(np.linalg.solve(self._from_head, affine), dtype=float)
        head_m, frame = moved(to_head, np.moveaxis(np.indices(shape), 0, -1)), self.frame
        planes_m = (head_m - frame.shift_m) @ np.linalg.inv(frame.matrix).T
        # Plane by plane, because a shape takes much memory for each point.
        for plane in planes_m if frame.shape is not template_shape() else ():
            plane[:] = template_shape().to_head(
                frame.shape.to_sphere(plane) if frame.shape else plane
            )
        return affine, to_mni_mm(planes_m)
