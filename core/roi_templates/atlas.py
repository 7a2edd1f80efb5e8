"""Templates of the regions of our own atlases, in the template head."""

from collections.abc import Iterable
from functools import cache

import numpy as np

from ..anatomy.atlases import ATLASES, SIDES, region_labels, region_names
from ..arrays import read_only
from ..errors import BrainwardError
from ..head.electrodes import site_table, standard_sites
from ..head.leadfield import HEAD_RADIUS_M
from ..text import listing
from .templates import Templates


def atlas_templates(atlas: str = "lobes", regions: Iterable[str] | None = None) -> Templates:
    """The field of an even inward current in each region of an atlas.

    A larger region has the larger template: one of the atlas's mean area carries 1 A·m.

    Args:
        atlas: "lobes", "desikan" or "brodmann".
        regions: Labels to keep; by default all. One without -L or -R stands for both.
    """
    return _whole(checked_atlas(atlas)).only(regions)


def checked_atlas(atlas: object) -> str:
    if not isinstance(atlas, str) or atlas not in ATLASES:
        raise BrainwardError(f"There is no atlas {atlas!r}, but {listing(ATLASES)}.")
    return atlas


@cache
def _whole(atlas: str) -> Templates:
    from ..anatomy.anatomy import template_model

    model, labels, electrodes = template_model(), region_labels(atlas), tuple(site_table())
    cortex, sites = model.cortex, standard_sites(electrodes)
    areas_m2 = (cortex.regions(atlas)[:, None] == np.arange(len(labels))) * cortex.areas_m2[:, None]
    fields = model.head.fields(sites, cortex.positions_m, cortex.inward)
    weights = read_only(fields @ areas_m2 / areas_m2.sum(axis=0).mean())
    whole = Templates(labels, electrodes, weights, sites * HEAD_RADIUS_M * 1e3, atlas)
    return whole.only(f"{name}-{side}" for name in region_names(atlas) for side in SIDES)
