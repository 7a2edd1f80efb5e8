"""The head that maps are drawn on."""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files

import numpy as np

from ..arrays import Floats, Ints, read_only, unit_vectors


@dataclass(frozen=True, eq=False)
class Mesh:
    """A closed surface: x right, y front, z up, triangles anticlockwise from outside."""

    vertices_m: Floats
    triangles: Ints

    @cached_property
    def normals(self) -> Floats:
        a, b, c = self.vertices_m[self.triangles.T]
        sums = np.zeros_like(self.vertices_m)
        np.add.at(sums, self.triangles, np.cross(b - a, c - a)[:, None])
        return read_only(unit_vectors(sums))


@dataclass(frozen=True, eq=False)
class HeadMesh(Mesh):
    sites: Floats
    """For each vertex, the site on the unit sphere that it stands for."""

    def place(self, sites: Floats) -> tuple[Floats, Floats]:
        """Where sites lie on this head, in metres, and the normals there."""
        nearness = sites @ self.sites.T
        nearest = np.argpartition(-nearness, 3, axis=1)[:, :3]
        weights = 1 / np.sqrt(1.000001 - np.take_along_axis(nearness, nearest, axis=1))
        weights = (weights / weights.sum(axis=1, keepdims=True))[..., None]
        normals = unit_vectors((self.normals[nearest] * weights).sum(axis=1))
        return (self.vertices_m[nearest] * weights).sum(axis=1), normals


@cache
def head_mesh() -> HeadMesh:
    """The fsaverage scalp; see tools/build_head.py."""
    with files("brainward.resources").joinpath("head.npz").open("rb") as file:
        stored = dict(np.load(file))
    return HeadMesh(
        read_only(stored["vertices_m"]),
        stored["triangles"].astype(np.intp),
        read_only(unit_vectors(stored["sites"])),
    )
