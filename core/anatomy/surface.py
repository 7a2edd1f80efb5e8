"""The cortex as dipoles normal to it, each in a region of every atlas."""

from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files

import numpy as np

from ..arrays import Flags, Floats, Ints, read_only
from ..head.mesh import Mesh
from .atlases import LOBES, region_labels, region_names


@dataclass(frozen=True, eq=False)
class Cortex:
    """Dipoles in a head. They point inward, so a surface-negative spike is a positive current."""

    positions_m: Floats
    inward: Floats
    areas_m2: Floats
    vertices: Ints
    """For each dipole, the vertex of the template's surface that it stands for."""

    def regions(self, atlas: str) -> Ints:
        """For each dipole an index into `region_labels(atlas)`."""
        return template_surface().regions(atlas)[self.vertices]


@dataclass(frozen=True, eq=False)
class Surface:
    """Both hemispheres of the template, the left first."""

    folded: Mesh
    shown: Mesh
    """Half inflated, so that one can look into the sulci."""
    sulcal: Floats
    """Positive in a sulcus."""
    numbers: dict[str, Ints]

    @cached_property
    def right(self) -> Flags:
        return np.arange(len(self.sulcal)) >= len(self.sulcal) // 2

    @cached_property
    def cortical(self) -> Ints:
        """The vertices outside the medial wall, which is no cortex."""
        return np.flatnonzero(self.numbers["desikan"] >= 0)

    def regions(self, atlas: str) -> Ints:
        """For each vertex an index into `region_labels(atlas)`, or −1 on the medial wall."""
        numbers = self.numbers[atlas]
        return np.where(numbers < 0, -1, numbers + self.right * len(region_names(atlas)))

    def label(self, vertex: int, atlas: str) -> str:
        index = self.regions(atlas)[vertex]
        return region_labels(atlas)[index] if index >= 0 else ""

    def cortex(self, vertices_m: Floats) -> Cortex:
        """The dipoles of this surface when its vertices are moved into some head."""
        mesh, kept = Mesh(vertices_m, self.folded.triangles), self.cortical
        areas_m2 = vertex_areas_m2(vertices_m, mesh.triangles)
        return Cortex(vertices_m[kept], -mesh.normals[kept], areas_m2[kept], kept)


def vertex_areas_m2(vertices_m: Floats, triangles: Ints) -> Floats:
    a, b, c = vertices_m[triangles.T]
    thirds = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 6
    return np.asarray(np.bincount(triangles.ravel(), thirds.repeat(3), len(vertices_m)), float)


@cache
def template_surface() -> Surface:
    """fsaverage5, midway through the grey matter; see tools/build_anatomy.py."""
    with files("brainward.resources").joinpath("cortex.npz").open("rb") as file:
        stored = dict(np.load(file))
    triangles = stored["triangles"].astype(np.intp)
    numbers = {atlas: stored[atlas].astype(np.intp) for atlas in ("desikan", "brodmann")}
    lobe_of = [number for number, gyri in enumerate(LOBES.values()) for _ in gyri]
    numbers["lobes"] = np.array([*lobe_of, -1])[numbers["desikan"]]
    return Surface(
        Mesh(read_only(stored["vertices_m"]), triangles),
        Mesh(read_only(stored["shown_m"]), triangles),
        read_only(stored["sulcal"]),
        numbers,
    )


@cache
def template_cortex() -> Cortex:
    surface = template_surface()
    return surface.cortex(surface.folded.vertices_m)
