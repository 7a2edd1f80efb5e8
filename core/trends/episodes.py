"""The stretches in which a rhythm is much stronger than it usually is in the recording."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .qeeg_scan import HZ
from .sides import SIDES

_RHYTHMIC, _STRONGER, _SHORTEST_S = 0.3, 6.0, 4.0
_OF_TOP, _JUMP_HZ = 0.02, 2.0
_BOTH_SIDES, _MOST = 0.3, 100


@dataclass(frozen=True)
class Episode:
    start_s: float
    stop_s: float
    frequency_hz: float
    place: str
    """Where it is strongest, as 'left temporal' or 'both sides'."""


def rhythmic_episodes(
    times_s: Floats,
    step_s: float,
    regions: tuple[str, ...],
    share: Floats,
    hz: Floats,
    strength: Floats,
    usual: Floats,
) -> tuple[Episode, ...]:
    """The arrays are those of `scan_regions`."""
    bins = np.rint(np.nan_to_num(hz) / HZ[1]).astype(np.intp)
    bands = sum(np.take_along_axis(usual, (bins + n).clip(0, len(HZ) - 1), 2) for n in range(-2, 3))
    gains = np.where(share >= _RHYTHMIC, np.nan_to_num(strength) / (bands + 1e-14), 0)
    best = gains.max(axis=(0, 1))
    rates_hz = np.take_along_axis(
        hz.reshape(-1, len(best)), gains.reshape(-1, len(best)).argmax(axis=0)[None], 0
    )[0]
    found: list[Episode] = []
    while len(found) < _MOST and best.max() >= _STRONGER:
        own = _around(top := int(best.argmax()), best, rates_hz)
        # What is left at its ends is no episode of its own.
        best[max(own[0] - 1, 0) : own[-1] + 2] = 0
        if len(own) * step_s < _SHORTEST_S:
            continue
        region, side = np.unravel_index(gains[..., top].argmax(), gains.shape[:2])
        # Gains favour quiet regions. The place is where the rhythm is largest.
        alike = np.abs(hz[..., top] - hz[region, side, top]) <= 0.75
        sizes = np.where(alike, strength[..., top], 0)
        sizes[0] *= len(regions) == 1 or not sizes[1:].any()
        region, side = np.unravel_index(sizes.argmax(), sizes.shape)
        both = sizes[:, 1 - side].max() >= _BOTH_SIDES * sizes[region, side]
        place = "both sides" if both else f"{SIDES[side]} {regions[region]}"
        span_s = float(times_s[own[0]] - step_s / 2), float(times_s[own[-1]] + step_s / 2)
        found.append(Episode(*span_s, float(hz[region, side, top]), place))
    return tuple(found)


def _around(top: int, gains: Floats, hz: Floats) -> range:
    """The columns to either side in which the same rhythm goes on, even as it evolves."""
    least, ends = max(_STRONGER, _OF_TOP * gains[top]), []
    for step in (-1, 1):
        at = top
        while (
            0 <= at + step < len(gains)
            and gains[at + step] >= least
            and abs(hz[at + step] - hz[at]) <= _JUMP_HZ
        ):
            at += step
        ends.append(at)
    return range(ends[0], ends[1] + 1)
