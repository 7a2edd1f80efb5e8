"""The group of a montage file whose kind is "cortex": one trace for each region of an atlas."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..anatomy.atlases import ATLASES, SIDES, region_labels, region_names
from ..arrays import unit_vectors
from ..errors import BrainwardError
from ..head.mesh import head_mesh
from ..montage.group_kinds import SUPPLIED_KINDS, Supply
from ..montage.operator import UNCOVERED
from ..montage.scalp import Scalp
from ..recording.traces import Row
from ..text import listing
from ..units import AMPERE_METRE
from .minimum_norm import DEPTH, MEANS, checked_depth, minimum_norm
from .regularisation import checked

WHEN_NOT_WHERE = "shows when, not where"
"""The largest trace is often in another lobe than the source. eLORETA names the region."""

_KEYS = ("atlas", "regions", "mean", "lambda", "depth")
# A region is covered if this share of it lies this near to an electrode.
_COVERED_SHARE, _COVERED_M = 0.1, 0.042


@dataclass(frozen=True)
class CortexGroup:
    atlas: str = "desikan"
    regions: tuple[str, ...] = ()
    """Labels in the order of the page. None at all stands for the whole atlas."""
    mean: str = MEANS[0]
    regularisation: float | None = None
    depth: float = DEPTH

    def __post_init__(self) -> None:
        for key, value, choices in (("atlas", self.atlas, ATLASES), ("mean", self.mean, MEANS)):
            if value not in tuple(choices):
                raise BrainwardError(f"'{key}' must be one of {listing(choices)}, not {value!r}")
        if unknown := [name for name in self.regions if name not in region_labels(self.atlas)]:
            raise BrainwardError(f"the atlas '{self.atlas}' has no {listing(map(repr, unknown))}")
        if len(set(self.regions)) < len(self.regions):
            raise BrainwardError("'regions' names a region twice")
        checked_depth(self.depth)
        checked(self.regularisation)

    def entry(self) -> dict[str, Any]:
        values = self.atlas, list(self.regions), self.mean, self.regularisation, self.depth
        return {k: v for k, v in zip(_KEYS, values, strict=True) if v not in (None, [])}

    def supply(self, scalp: Scalp) -> Supply:
        estimate = minimum_norm(scalp, self.regularisation, self.depth)
        cortex, labels = estimate.cortex, region_labels(self.atlas)
        regions, electrodes_m = cortex.regions(self.atlas), head_mesh().place(scalp.knots())[0]
        rows, empty = [], []
        for label, part in self._layout():
            if not len(own := cortex.positions_m[regions == labels.index(label)]):
                empty.append(label)
                continue
            x, y, z = unit_vectors(own.mean(axis=0)).tolist()
            apart_m = np.linalg.norm(own[::4, None] - electrodes_m, axis=2).min(axis=1)
            doubt = f"no good electrode lies over {label}, so this region is uncertain"
            rows.append(
                Row(
                    label,
                    "source",
                    AMPERE_METRE,
                    side="left" if label.endswith("-L") else "right",
                    site=(x, y, z),
                    group=part,
                    computed="" if np.mean(apart_m < _COVERED_M) > _COVERED_SHARE else doubt,
                )
            )
        notices = list(estimate.notices)
        if empty:
            notices.append(f"The forward solution has no source in {listing(empty)}.")
        if uncertain := [row.label for row in rows if row.computed]:
            notices.append(f"{UNCOVERED} {listing(uncertain)}.")
        weights = estimate.regional(self.atlas, self.mean)
        weights = weights[np.array([labels.index(row.label) for row in rows], dtype=np.intp)]
        remark = f"{WHEN_NOT_WHERE}; {estimate.anatomy}, {estimate.regularisation}"
        return Supply(tuple(rows), weights, tuple(notices), remark)

    def _layout(self) -> list[tuple[str, int]]:
        """(label, part) for each trace: a lobe on the left, the same on the right, and so on."""
        if self.regions:
            sides = [label[-1] for label in self.regions]
            runs = np.cumsum([0, *(a != b for a, b in pairwise(sides))])
            return list(zip(self.regions, runs.tolist(), strict=True))
        parts = [(names, side) for names in ATLASES[self.atlas] for side in SIDES]
        return [(f"{n}-{side}", part) for part, (names, side) in enumerate(parts) for n in names]


def read_group(entry: dict[str, Any], folder: Path | None) -> CortexGroup:
    if extra := entry.keys() - set(_KEYS):
        raise BrainwardError(f"the kind 'cortex' takes no {listing(map(repr, sorted(extra)))}")
    names = entry.get("regions", [])
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise BrainwardError(f"'regions' must be a list of names in quotes, not {names!r}")
    atlas = CortexGroup(entry.get("atlas", "desikan")).atlas
    # A name without a side stands for both.
    both = [name for name in names if name in region_names(atlas)]
    regions = [f"{name}-{side}" for side in SIDES for name in both]
    regions += [name for name in names if name not in both]
    return CortexGroup(
        atlas,
        tuple(regions),
        entry.get("mean", CortexGroup.mean),
        entry.get("lambda"),
        entry.get("depth", DEPTH),
    )


SUPPLIED_KINDS["cortex"] = read_group
