"""The groups of a montage file whose kinds are "meg", for sensors, and "meg29", for sources."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats, unit_vectors
from ..errors import BrainwardError
from ..montage.group_kinds import SUPPLIED_KINDS, Supply
from ..montage.montage import Montage
from ..montage.scalp import Scalp
from ..montage.source_space import source_inverse
from ..recording.recording import Recording
from ..recording.traces import MEG_KINDS
from ..signal.filters import SPIKE_FILTERS
from ..signal.mixing import mix
from ..text import listing
from .helmet import Helmet, helmet_beside
from .source_space import REGULARISATION, dipole_rows, main_directions, regions_29

# A sensor belongs to the region whose direction from the head's centre is nearest, on the right.
# These are the middles of Neuromag's own selections.
_REGIONS = {
    "frontal": (0.37, 0.75, 0.31),
    "temporal": (0.89, -0.11, 0.1),
    "parietal": (0.3, -0.1, 0.85),
    "occipital": (0.4, -0.83, 0.15),
}
_FIRST_S, _LONGEST_WINDOW_S = 10.0, 60.0
_KIND_WORDS = {"mag": "magnetometers", "grad": "planar gradiometers"}


@dataclass(frozen=True)
class SensorGroup:
    """The good sensors of one kind over a region: left, midline and right, from front to back."""

    region: str
    sensors: str = "mag"

    def __post_init__(self) -> None:
        for key, choices in (("region", tuple(_REGIONS)), ("sensors", MEG_KINDS)):
            if (value := getattr(self, key)) not in choices:
                raise BrainwardError(f"'{key}' must be one of {listing(choices)}, not {value!r}")

    def entry(self) -> dict[str, Any]:
        return {"region": self.region, "sensors": self.sensors}

    def supply(self, scalp: Scalp) -> Supply:
        helmet = helmet_beside(scalp)
        folded = np.column_stack([np.abs(helmet.sites[:, 0]), helmet.sites[:, 1:]])
        nearest = (folded @ unit_vectors(list(_REGIONS.values())).T).argmax(axis=1)
        here = nearest == list(_REGIONS).index(self.region)
        sides = ("left", "midline", "right")
        chosen = sorted(
            (sides.index(channel.row.side), -site[1], index)
            for index, (channel, site, inside) in enumerate(
                zip(helmet.channels, helmet.sites[helmet.good], here[helmet.good], strict=True)
            )
            if inside and channel.kind == self.sensors
        )
        if not chosen:
            kind = _KIND_WORDS[self.sensors]
            raise BrainwardError(f"the recording has no good {kind} over the {self.region} region")
        rows = tuple(replace(helmet.channels[index].row, group=side) for side, _, index in chosen)
        weights = (helmet.weights / helmet.gains[:, None])[[index for _, _, index in chosen]]
        notices = list(helmet.notices)
        if bad := np.compress(here & ~helmet.good, helmet.names).tolist():
            notices.append(f"Marked bad and left out: {listing(bad)}.")
        return Supply(rows, weights, tuple(notices), _corrected(helmet, scalp))


@dataclass(frozen=True)
class SourceGroup:
    """Source space 29: both dipoles of each region, or the direction that is most active."""

    both: bool = False
    window_s: tuple[float, float] | None = None
    """Where the directions are taken from: by default all of an average, or the first seconds."""

    def entry(self) -> dict[str, Any]:
        if self.both:
            return {"both": True}
        return {"window_s": list(self.window_s)} if self.window_s else {}

    def supply(self, scalp: Scalp) -> Supply:
        helmet, rows = helmet_beside(scalp), tuple(regions_29())
        inverse = source_inverse(helmet.standard_fields(), REGULARISATION) @ helmet.weights
        notices, remarks = (*helmet.notices, *helmet.device.doubts), [_corrected(helmet, scalp)]
        if self.both:
            return Supply(dipole_rows(), inverse, notices, remarks[0])
        window_s, moments = _in_window(scalp.recording, self.window_s, inverse)
        mixes = main_directions(moments.reshape(len(rows), 2, -1))
        weights = np.einsum("rd,rdc->rc", mixes, inverse.reshape(len(rows), 2, -1))
        remarks.append(f"directions from {window_s[0]:.2f} to {window_s[1]:.2f} s")
        return Supply(rows, weights, notices, "; ".join(filter(None, remarks)))


def turned_to(montage: Montage, window_s: tuple[float, float]) -> Montage:
    """The montage with its MEG sources turned to another window. Any other stays as it is."""
    turned = SourceGroup(window_s=window_s)
    groups = [
        replace(g, recipe=turned) if isinstance(g.recipe, SourceGroup) and not g.recipe.both else g
        for g in montage.groups
    ]
    return replace(montage, groups=tuple(groups))


def _corrected(helmet: Helmet, scalp: Scalp) -> str:
    """The montage's title names the corrections of the EEG, which may be others."""
    if helmet.corrected_for == scalp.corrected_for:
        return ""
    return (
        f"MEG less {listing(helmet.corrected_for)}" if helmet.corrected_for else "MEG uncorrected"
    )


def _in_window(
    recording: Recording, window_s: tuple[float, float] | None, inverse: Floats
) -> tuple[tuple[float, float], Floats]:
    average = recording.averaged is not None
    last_s = recording.stop_s if average else min(recording.stop_s, recording.start_s + _FIRST_S)
    start_s, stop_s = window_s or (recording.start_s, last_s)
    if stop_s - start_s > _LONGEST_WINDOW_S and not average:
        raise BrainwardError(f"its directions come from {_LONGEST_WINDOW_S:g} s at most")
    traces = recording.read(start_s, stop_s, None if average else SPIKE_FILTERS)
    moments = np.nan_to_num(mix(inverse, traces.data))
    if not moments.size:
        raise BrainwardError(f"nothing was recorded from {start_s:g} to {stop_s:g} s")
    if average:
        # An average's channels may each have a level, which its time before the event shows.
        before = np.nan_to_num(mix(inverse, recording.read(None, max(0, recording.start_s)).data))
        moments -= before.mean(axis=1, keepdims=True) if before.size else 0
    return (start_s, stop_s), moments


def _only(entry: dict[str, Any], kind: str, keys: Sequence[str]) -> None:
    if extra := entry.keys() - set(keys):
        raise BrainwardError(f"the kind '{kind}' takes no {listing(map(repr, sorted(extra)))}")


def read_sensor_group(entry: dict[str, Any], folder: Path | None) -> SensorGroup:
    _only(entry, "meg", ("region", "sensors"))
    return SensorGroup(entry.get("region", ""), entry.get("sensors", "mag"))


def read_source_group(entry: dict[str, Any], folder: Path | None) -> SourceGroup:
    _only(entry, "meg29", ("both", "window_s"))
    if not isinstance(both := entry.get("both", False), bool):
        raise BrainwardError(f"'both' must be true or false, not {both!r}")
    match window := entry.get("window_s"):
        case None:
            return SourceGroup(both)
        case [int() | float() as start_s, int() | float() as stop_s] if (
            0 < stop_s - start_s <= _LONGEST_WINDOW_S
        ):
            return SourceGroup(both, (float(start_s), float(stop_s)))
    raise BrainwardError(
        f"'window_s' must be [from, to], at most {_LONGEST_WINDOW_S:g} s apart, not {window!r:.60}"
    )


SUPPLIED_KINDS.update(meg=read_sensor_group, meg29=read_source_group)
