"""A mesh seen from one side. Each pixel is then a fixed mix of three vertices."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags, Floats, Ints, read_only, unit_vectors
from ..head.mesh import Mesh

# Half the picture's side: the head fits from every direction.
_HALF_SIDE_M = 0.128
# Neighbouring triangles overlap by this weight, so that rounding leaves no hole between them.
_OVERLAP = 1e-4
_LIGHT = unit_vectors([-0.25, 0.35, 1.0])


@dataclass(frozen=True)
class Angle:
    """Where the viewer stands: at azimuth 0 behind the head, at 90° on its right."""

    azimuth_deg: float = 0.0
    elevation_deg: float = 90.0

    @cached_property
    def axes(self) -> Floats:
        """The directions that point right, up and to the viewer, as rows."""
        azimuth, elevation = np.radians([self.azimuth_deg, self.elevation_deg])
        right = np.array([np.cos(azimuth), np.sin(azimuth), 0])
        level = np.array([np.sin(azimuth), -np.cos(azimuth), 0])
        toward = np.cos(elevation) * level + np.sin(elevation) * np.array([0, 0, 1])
        return read_only([right, np.cross(toward, right), toward])

    def turned(self, right_deg: float, down_deg: float) -> "Angle":
        """The angle after the near side of the head is dragged to the right and down."""
        elevation_deg = min(max(self.elevation_deg + down_deg, -90), 90)
        return Angle((self.azimuth_deg - right_deg) % 360, elevation_deg)

    def project(self, points_m: Floats, side_px: float) -> Floats:
        """(x, y, nearness in metres) in a square picture, with y downward."""
        x, y, near = self.axes @ points_m.T
        scale = side_px / 2 / _HALF_SIDE_M
        return np.column_stack([side_px / 2 + x * scale, side_px / 2 - y * scale, near])


STANDARD_ANGLES = {
    "Top": Angle(0, 90),
    "Left": Angle(270, 12),
    "Front": Angle(180, 25),
    "Back": Angle(0, 20),
    "Right": Angle(90, 12),
}


@dataclass(frozen=True, eq=False)
class Raster:
    """The pixels that a mesh covers in a square picture, and what each is made of."""

    side_px: int
    pixels: Ints
    """Indices into the flattened picture."""
    corners: Ints
    weights: NDArray[np.float32]
    light: NDArray[np.float32]
    opacity: NDArray[np.uint8]

    def mixed(self, per_vertex: Floats) -> NDArray[np.float32]:
        """A value for each covered pixel."""
        values = per_vertex.astype(np.float32).take(self.corners)
        return np.asarray(np.einsum("cp,cp->p", values, self.weights))

    @cached_property
    def neighbours(self) -> Ints:
        """For each covered pixel, the one to its right and the one below; else itself."""
        own = np.arange(len(self.pixels))
        index = np.full(self.side_px * (self.side_px + 1), -1)
        index[self.pixels] = own
        beside = index[self.pixels + np.array([[1], [self.side_px]])]
        return np.where(beside < 0, own, beside)


@lru_cache(maxsize=32)
def rasterise(mesh: Mesh, angle: Angle, side_px: int) -> Raster:
    x, y, near = angle.project(mesh.vertices_m, side_px).T.astype(np.float32)
    corners = np.ascontiguousarray(mesh.triangles.T)
    xs, ys = (x - 0.5).take(corners), (y - 0.5).take(corners)
    area = (xs[1] - xs[0]) * (ys[2] - ys[0]) - (xs[2] - xs[0]) * (ys[1] - ys[0])
    # With y downward, the triangles that face the viewer run clockwise.
    facing = np.flatnonzero(area < 0)
    corners, xs, ys = corners.take(facing, 1), xs.take(facing, 1), ys.take(facing, 1)
    triangle, pixels, weights = _covered(xs, ys, area[facing], side_px)
    corners = corners.take(triangle, 1)

    nearness = np.einsum("cp,cp->p", near.take(corners), weights)
    nearest = np.full(side_px**2, -np.inf, dtype=np.float32)
    np.maximum.at(nearest, pixels, nearness)
    seen = np.flatnonzero(nearness >= nearest.take(pixels))
    pixels, corners, weights = pixels.take(seen), corners.take(seen, 1), weights.take(seen, 1)

    light = 0.66 + 0.34 * (mesh.normals @ (angle.axes.T @ _LIGHT)).clip(0, 1)
    return Raster(
        side_px,
        pixels,
        corners,
        weights,
        np.einsum("cp,cp->p", light.astype(np.float32).take(corners), weights),
        _soft_edge(np.isfinite(nearest).reshape(side_px, side_px)).take(pixels),
    )


def _covered(
    xs: NDArray[np.float32], ys: NDArray[np.float32], area: NDArray[np.float32], side_px: int
) -> tuple[Ints, Ints, NDArray[np.float32]]:
    """(triangle, pixel, its corners' weights) wherever a triangle covers a pixel's centre."""
    triangle, row = _whole_numbers(ys.min(axis=0), ys.max(axis=0), side_px)
    left = xs.min(axis=0).take(triangle)
    dx, dy = xs.take(triangle, 1) - left, ys.take(triangle, 1) - row.astype(np.float32)
    after, before, area = [1, 2, 0], [2, 0, 1], area.take(triangle)
    # Along a row each weight is a line, and the triangle is where none of them is negative.
    at_left = (dx[after] * dy[before] - dx[before] * dy[after]) / area
    slopes = (dy[after] - dy[before]) / area
    with np.errstate(divide="ignore", invalid="ignore"):
        zeros = (-_OVERLAP - at_left) / slopes
    first = np.where(slopes > 0, zeros, 0).max(axis=0)
    last = np.where(slopes < 0, zeros, dx.max(axis=0)).min(axis=0)
    run, column = _whole_numbers(left + first, left + last, side_px)
    along = column.astype(np.float32) - left.take(run)
    weights = at_left.take(run, 1) + slopes.take(run, 1) * along
    return triangle.take(run), row.take(run) * side_px + column, weights


def _whole_numbers(
    lows: NDArray[np.float32], highs: NDArray[np.float32], stop: int
) -> tuple[Ints, Ints]:
    """(range, number) for each whole number from 0 below `stop` that lies in one of the ranges."""
    first = np.ceil(lows).clip(0, stop).astype(np.intp)
    counts = (np.floor(highs).clip(-1, stop - 1).astype(np.intp) - first + 1).clip(0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first + counts - np.cumsum(counts)).take(owner)


def _soft_edge(covered: Flags) -> NDArray[np.uint8]:
    """Opacity by how many of a pixel's neighbours are covered, which smooths the outline."""
    padded = np.pad(covered, 1).astype(np.int16)
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    count = rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]
    return np.asarray(((count - 4) * 51).clip(0, 255), dtype=np.uint8)
