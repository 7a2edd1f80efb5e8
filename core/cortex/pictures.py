"""Images as pixels: on the 3D cortex, and over slices of the MRI."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..anatomy.atlases import ATLASES, region_labels
from ..anatomy.mri import GRID_MM, template_mri
from ..anatomy.surface import Cortex, template_surface
from ..arrays import Floats, Ints
from ..head.mesh import Mesh
from ..maps.colouring import COLOURS
from ..maps.view import Angle, rasterise

Picture = NDArray[np.uint8]

FAINTEST = 0.3
"""Below this share of the scale, the anatomy shows through."""
HEAT = np.column_stack(
    [
        np.interp(np.arange(256), [0, 120, 255], c)
        for c in ([190, 255, 255], [10, 120, 250], [30, 0, 110])
    ]
)
"""Red, green and blue from the faintest that is drawn on a slice to the peak."""

# The rasteriser frames a whole head.
_ENLARGED = 1.42
_LIFTED_M = 0.014
_SLICE_MM = 190
_MIDDLE_MM = np.array([0.0, -17.0, 7.0])
_FADE = 0.15


def faintest_of(method: str) -> float:
    """eLORETA and beamformers are so smooth that a third of the peak covers half of the brain."""
    return 0.65 if method == "eloreta" or method.endswith("beamformer") else FAINTEST


@cache
def shown_mesh(side: str) -> Mesh:
    surface = template_surface()
    triangles = surface.shown.triangles
    if side:
        triangles = triangles[surface.right[triangles[:, 0]] == (side == "R")]
    return Mesh((surface.shown.vertices_m - [0, 0, _LIFTED_M]) * _ENLARGED, triangles)


def cortex_picture(shares: Floats, angle: Angle, side_px: int, side: str = "") -> Picture:
    """RGBA. `shares` run from −1 to 1, one for each vertex. A `side`, L or R, is drawn alone."""
    raster = rasterise(shown_mesh(side), angle, side_px)
    value = raster.mixed(shares).clip(-1, 1)
    grey = 208 - 42 * raster.mixed(template_surface().sulcal).clip(-0.6, 1)[:, None]
    opacity = ((np.abs(value) - FAINTEST) / _FADE + 0.5).clip(0, 1)[:, None]
    colour = grey + (COLOURS[((value + 1) * 127 + 0.5).astype(np.intp)] - grey) * opacity
    picture = np.zeros((side_px**2, 4), dtype=np.uint8)
    picture[raster.pixels, :3] = colour * raster.light[:, None] ** 1.3
    picture[raster.pixels, 3] = raster.opacity
    return picture.reshape(side_px, side_px, 4)


def facing(mni_mm: ArrayLike) -> Angle:
    """The view from straight over a place, in steps of 30° so that it holds still."""
    x, y, z = np.asarray(mni_mm) - _MIDDLE_MM
    azimuth, elevation = np.degrees([np.arctan2(x, -y), np.arctan2(z, np.hypot(x, y))])
    return Angle(30 * round(azimuth / 30) % 360, 30 * round(elevation / 30))


def on_vertices(cortex: Cortex, values: Floats) -> Floats:
    """A value for each vertex of the template, from one for each dipole."""
    result = np.zeros(len(template_surface().sulcal))
    result[template_surface().cortical] = values[_nearest_dipoles(cortex)]
    return result


@lru_cache(maxsize=3)
def _nearest_dipoles(cortex: Cortex) -> Ints:
    surface = template_surface()
    if np.array_equal(cortex.vertices, surface.cortical):
        return np.arange(len(cortex.vertices))
    from scipy.spatial import KDTree

    apart = np.column_stack([surface.shown.vertices_m, surface.right])
    return np.asarray(KDTree(apart[cortex.vertices]).query(apart[surface.cortical])[1])


def by_region(values: Mapping[str, float]) -> Floats | None:
    """A value for each vertex, from values by region. None unless all are of one atlas."""
    for atlas in ATLASES:
        if values and values.keys() <= set(labels := region_labels(atlas)):
            each = np.array([*(values.get(label, 0.0) for label in labels), 0.0])
            return np.asarray(each[template_surface().regions(atlas)])
    return None


@dataclass(frozen=True)
class Slice:
    """The square of MRI through a point that is seen from an angle along one axis."""

    through_mm: tuple[float, float, float]
    angle: Angle

    @property
    def axis(self) -> int:
        return int(np.abs(self.angle.axes[2]).argmax())

    def project(self, mni_mm: ArrayLike) -> tuple[float, float, float]:
        """Right and down as shares of the side, and the millimetres off the slice."""
        right, up, _ = self.angle.axes @ (np.asarray(mni_mm) - _MIDDLE_MM) / _SLICE_MM
        off_mm = abs(np.asarray(mni_mm)[self.axis] - self.through_mm[self.axis])
        return float(0.5 + right), float(0.5 - up), float(off_mm)

    def mni_mm(self, right: ArrayLike, down: ArrayLike) -> Floats:
        across, upward, _ = self.angle.axes * _SLICE_MM
        points = _MIDDLE_MM + np.multiply.outer(np.subtract(right, 0.5), across)
        points = points - np.multiply.outer(np.subtract(down, 0.5), upward)
        points[..., self.axis] = self.through_mm[self.axis]
        return np.asarray(points)

    def picture(self, shares: Floats | None = None, faintest: float = FAINTEST) -> Picture:
        """RGB, a pixel a millimetre. `shares` run from 0 to 1, one for each point of the grid."""
        steps = (np.arange(_SLICE_MM) + 0.5) / _SLICE_MM
        points_mm = self.mni_mm(*np.meshgrid(steps, steps))
        # The small shift keeps every pixel on one side of the border between two voxels.
        grey = template_mri().greys(points_mm + 0.01)[..., None] * np.ones(3)
        if shares is not None:
            value = _interpolated(shares, points_mm).clip(0, 1)
            opacity = 0.8 * ((value - faintest) / _FADE).clip(0, 1) * (grey[..., 0] > 0)
            heat = HEAT[(((value - faintest) / (1 - faintest)).clip(0) * 255).astype(np.intp)]
            grey += (heat - grey) * opacity[..., None]
        return grey.astype(np.uint8)


def slices_through(
    mni_mm: tuple[float, float, float], *, radiological: bool = False
) -> list[Slice]:
    """From the point's own side, from behind and from above, so that left is on the left.

    Radiologists look from the front and from the feet, and have the left on the right.
    """
    side = Angle(90 if mni_mm[0] > 0 else 270, 0)
    others = (Angle(180, 0), Angle(180, -90)) if radiological else (Angle(0, 0), Angle(0, 90))
    return [Slice(mni_mm, angle) for angle in (side, *others)]


def _interpolated(values: Floats, points_mm: Floats) -> Floats:
    from scipy.ndimage import map_coordinates

    grid_mm = template_mri().grid_mm
    corner_mm = grid_mm.min(axis=0) - 2 * GRID_MM
    index = np.rint((grid_mm - corner_mm) / GRID_MM).astype(np.intp)
    volume = np.zeros(index.max(axis=0) + 3)
    volume[tuple(index.T)] = values
    return np.asarray(
        map_coordinates(volume, np.moveaxis((points_mm - corner_mm) / GRID_MM, -1, 0), order=2)
    )
