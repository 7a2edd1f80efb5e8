"""A person's MNE forward solution. It holds certain electrodes, which are matched by name."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, unit_vectors
from ..errors import BrainwardError
from ..head.electrodes import standard_name
from ..text import listing, one_line
from .boundaries import shape_within
from .conductor import Conductor
from .solved import Electrodes
from .surface import Cortex, template_cortex, template_surface
from .template_fallback import borrowed_cortex, brain_centre_m, nearest_vertices

_FEWEST_SOURCES = 200
_MOST_FITTED = 12_000
_HEAD_FRAME = 4
_NOTICES = {
    True: "The forward solution's sources take their regions from the template, approximately.",
    False: "The forward solution has no cortex, so the template's is stretched over its sources.",
}


@dataclass(frozen=True, eq=False)
class Forward:
    """`fields` has a row for each of `names`; positions and moments, one for each column."""

    names: tuple[str, ...]
    positions_m: Floats
    moments: Floats
    fields: Floats
    own: tuple[Cortex, Floats] | None
    """Its cortex and the gain of that, unless its sources fill a volume."""
    centre_m: tuple[float, ...]
    _conductors: dict[bytes, Conductor] = field(default_factory=dict)

    @property
    def cortex(self) -> Cortex:
        return self.own[0] if self.own else self._borrowed

    @property
    def notices(self) -> tuple[str, ...]:
        return (_NOTICES[bool(self.own)],)

    def conductor(self, scalp: Electrodes) -> Conductor:
        rows, sites = self._rows(scalp), scalp.sites[scalp.good]
        if (key := rows.tobytes() + sites.tobytes()) not in self._conductors:
            head = self._fitted
            self._conductors[key] = Conductor(head.shape, sites, head.weights[rows])
        return self._conductors[key]

    def gain(self, scalp: Electrodes) -> Floats:
        if self.own:
            return self.own[1][self._rows(scalp)]
        sites, cortex = scalp.sites[scalp.good], self.cortex
        return self.conductor(scalp).fields(sites, cortex.positions_m, cortex.inward)

    @cached_property
    def _borrowed(self) -> Cortex:
        return borrowed_cortex(self._fitted.shape)

    @cached_property
    def _fitted(self) -> Conductor:
        """Between its sources, for its own electrodes. They get their sites from a recording."""
        from scipy.spatial import ConvexHull

        hull = ConvexHull(self.positions_m).simplices.astype(np.intp)
        shape = shape_within(self.positions_m, hull, 0)
        some = np.random.default_rng(0).permutation(len(self.moments))[:_MOST_FITTED]
        return Conductor.fitted(
            shape,
            np.empty((0, 3)),
            self.positions_m[some],
            self.moments[some],
            self.fields[:, some],
        )

    def _rows(self, scalp: Electrodes) -> Ints:
        rows = {_spelled(name): row for row, name in enumerate(self.names)}
        rows |= {
            _spelled(channel.electrode): self.names.index(channel.label)
            for channel in scalp.channels
            if channel.electrode and channel.label in self.names
        }
        needed = scalp.good_names
        if missing := [name for name in needed if _spelled(name) not in rows]:
            raise BrainwardError(
                f"the forward solution lacks the electrodes {listing(missing, most=40)}; "
                "mark them bad, or use one that was made for this recording"
            )
        return np.array([rows[_spelled(name)] for name in needed], dtype=np.intp)


def _spelled(name: str) -> str:
    bare = name.upper().removeprefix("EEG").removesuffix("-REF").strip(" ._")
    return (standard_name(bare) or bare).upper()


def read_forward(path: Path) -> Forward:
    import mne

    try:
        forward = mne.read_forward_solution(path, verbose="error")
    except Exception as error:
        raise BrainwardError(
            f"it is no MNE forward solution ({one_line(error)}); a BEM needs its transform too"
        ) from error
    return from_forward(forward)


def from_forward(forward: Any) -> Forward:
    import mne

    if not isinstance(forward, mne.Forward):
        raise BrainwardError("An anatomy is 'template', a file, or an MNE forward solution.")
    kinds = zip(forward.ch_names, forward["info"].get_channel_types(), strict=True)
    eeg = {name for name, kind in kinds if kind == "eeg"}
    rows = [row for row, name in enumerate(forward["sol"]["row_names"]) if name in eeg]
    count, spaces = forward["nsource"], forward["src"]
    if not rows:
        raise BrainwardError("the forward solution has no EEG electrodes")
    if forward["coord_frame"] != _HEAD_FRAME:
        raise BrainwardError("the forward solution is not in the head's frame")
    if count < _FEWEST_SOURCES:
        raise BrainwardError(
            f"the forward solution has {count} sources, and {_FEWEST_SOURCES} or more are needed"
        )
    fields = np.asarray(forward["sol"]["data"][rows], dtype=float)
    if not np.isfinite(fields).all():
        raise BrainwardError("the forward solution holds values that are not numbers")
    centre_m = brain_centre_m(forward["source_rr"])
    positions_m = forward["source_rr"] - centre_m
    moments = np.asarray(forward["source_nn"], dtype=float).reshape(count, -1, 3)
    outward = np.vstack([unit_vectors(space["nn"][space["vertno"]]) for space in spaces])
    if moments.shape[1] == 1:
        outward = moments[:, 0]

    own = None
    on_surface = np.concatenate([[_has_normals(s)] * s["nuse"] for s in spaces]).astype(bool)
    if on_surface.sum() >= _FEWEST_SOURCES:
        right = None
        if [space["type"] for space in spaces[:2]] == ["surf", "surf"]:
            right = np.flatnonzero(on_surface) >= spaces[0]["nuse"]
        vertices = nearest_vertices(positions_m[on_surface], right)
        cortical = template_surface().numbers["desikan"][vertices] >= 0
        kept = np.flatnonzero(on_surface)[cortical]
        shares = np.einsum("smx,sx->sm", moments[kept], -outward[kept])
        gain = np.einsum("esm,sm->es", fields.reshape(len(rows), count, -1)[:, kept], shares)
        own = _cortex(positions_m[kept], -outward[kept], vertices[cortical]), gain
    return Forward(
        tuple(forward["sol"]["row_names"][row] for row in rows),
        np.repeat(positions_m, moments.shape[1], axis=0),
        moments.reshape(-1, 3),
        fields,
        own,
        tuple(centre_m.tolist()),
    )


def _has_normals(space: Any) -> bool:
    """MNE gives all points of a volume one direction."""
    return bool(space["nuse"] and np.ptp(space["nn"][space["vertno"]], axis=0).min() > 0.5)


def _cortex(positions_m: Floats, inward: Floats, vertices: Ints) -> Cortex:
    """MNE spaces its sources evenly, so they share the area alike."""
    area_m2 = template_cortex().areas_m2.sum() / len(vertices)
    return Cortex(positions_m, inward, np.full(len(vertices), area_m2), vertices)
