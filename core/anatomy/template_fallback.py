"""What a person's own anatomy borrows from the template: a centre, a cortex, regions."""

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..errors import BrainwardError
from .shape import Shape
from .surface import Cortex, template_surface
from .template import template_shape

# In the template, the centre lies this share of the brain's length under its top.
_DOWN_FROM_TOP = 0.46
_ROUNDS = 15


def brain_centre_m(points_m: Floats) -> Floats:
    """For points that outline a brain in MNE's head frame, or an error if they do not."""
    low, high = points_m.min(axis=0), points_m.max(axis=0)
    sizes_mm = (high - low) * 1e3
    if not (sizes_mm.min() > 60 and sizes_mm.max() < 260):
        sizes = " × ".join(f"{size:.0f}" for size in sizes_mm)
        raise BrainwardError(f"its brain measures {sizes} mm, and a whole brain is needed")
    x, y, _ = (low + high) / 2
    centre_m = np.array([x, y, high[2] - _DOWN_FROM_TOP * (high[1] - low[1])])
    if abs(x) > 0.018 or abs(y) > 0.05 or not -0.02 < centre_m[2] < 0.09:
        place = ", ".join(f"{value * 1e3:.0f}" for value in centre_m)
        raise BrainwardError(
            f"its brain is centred at ({place}) mm from the midpoint of the ears, so its "
            "transform or its sources do not suit a whole head"
        )
    return centre_m


def borrowed_cortex(shape: Shape) -> Cortex:
    """The template's cortex, stretched to fill another brain as it fills its own."""
    surface = template_surface()
    in_sphere_m = template_shape().to_sphere(surface.folded.vertices_m)
    return surface.cortex(shape.to_head(in_sphere_m))


def nearest_vertices(positions_m: Floats, right: Flags | None) -> Ints:
    """For each place on a person's cortex, the template's nearest after an affine alignment.

    `right` says which hemisphere each is in, if that is known. None then crosses the midline.
    """
    from scipy.spatial import KDTree

    surface = template_surface()
    target_m = surface.folded.vertices_m
    # A fourth coordinate keeps the hemispheres a metre apart.
    tree = KDTree(np.column_stack([target_m, surface.right * (right is not None)]))
    sides = np.zeros(len(positions_m)) if right is None else right
    low_m, size_m = positions_m.min(axis=0), np.ptp(positions_m, axis=0)
    moved_m = (positions_m - low_m) / size_m * np.ptp(target_m, axis=0) + target_m.min(axis=0)
    design = np.column_stack([positions_m, np.ones(len(positions_m))])
    some = slice(None, None, len(positions_m) // 3000 + 1)
    for _ in range(_ROUNDS):
        nearest = tree.query(np.column_stack([moved_m, sides])[some])[1]
        moved_m = design @ np.linalg.lstsq(design[some], target_m[nearest])[0]
    return np.asarray(tree.query(np.column_stack([moved_m, sides]))[1])
