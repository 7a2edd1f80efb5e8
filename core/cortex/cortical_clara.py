"""CLARA on the cortex: LORETA's iteration for dipoles that are normal to its surface."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..anatomy.anatomy import TEMPLATE
from ..anatomy.surface import Cortex, template_surface
from ..montage.scalp import Scalp
from .loreta import Loreta, Space, factored
from .volume import main_patterns

_NEIGHBOURS = 6
# A closed surface has no edge that holds the current at zero, so every point is pulled a little.
_PULL = 0.05


class CorticalClara(Loreta):
    """In the head of the minimum norm. Its `moments` have one column, which is positive inward."""

    def __init__(self, scalp: Scalp, regularisation: float | None = None) -> None:
        self.anatomy = scalp.anatomy or TEMPLATE
        model = self.anatomy.model
        self.cortex, self.notices = model.cortex, model.notices
        gain = scalp.as_measured(model.gain(scalp))
        patterns = main_patterns(gain)
        space = Space(patterns, (gain.T @ patterns)[:, None], *_smoothness(self.cortex))
        super().__init__(scalp, regularisation, space)


@lru_cache(maxsize=2)
def _smoothness(cortex: Cortex) -> tuple[Any, Any]:
    """The neighbours and the factored Laplacian.

    A forward solution brings no triangles. So neighbours are the nearest dipoles of the same
    hemisphere on the half-inflated surface, where the walls of a sulcus lie apart.
    """
    from scipy.sparse import csc_array, diags_array
    from scipy.spatial import KDTree

    surface, count = template_surface(), len(cortex.vertices)
    points = np.column_stack([surface.shown.vertices_m, surface.right])[cortex.vertices]
    nearest = np.asarray(KDTree(points).query(points, min(_NEIGHBOURS + 1, count))[1])
    own, other = np.arange(count).repeat(nearest.size // count), nearest.ravel()
    near = csc_array(((own != other) * 1.0, (own, other)), shape=(count, count))
    neighbours: Any = (near + near.T) / 2
    degrees = diags_array(neighbours.sum(axis=1) + _PULL * _NEIGHBOURS)
    return neighbours, factored((degrees - neighbours) / _NEIGHBOURS)
