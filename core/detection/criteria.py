"""The six criteria of the IFCN (Kural et al. 2020), as far as one wave's samples can show them."""

import numpy as np

from ..spikes.measure import flank_samples
from .array import Singles
from .bands import RATE_HZ

_LONGEST_S, _LEAST_SIZE = 0.2, 3.5
_UNLIKE, _ASYMMETRIC, _DISTURBED = 1.3, 1.25, 1.6
_SLOW_SHARE, _SLOW_SIZE = 0.2, 1.5
_EXPLAINED, _LONELY = 0.8, 0.85


def criteria_met(trace: Singles, peak: int, explained: float, lonely: float) -> tuple[int, ...]:
    """The numbers of `IFCN_CRITERIA` that a wave meets. Its `trace` is upright, at `RATE_HZ`."""

    def between(start_s: float, stop_s: float) -> Singles:
        return trace[peak + round(start_s * RATE_HZ) : peak + round(stop_s * RATE_HZ)]

    peak += int(trace[peak - 2 : peak + 3].argmax()) - 2
    rise, fall = flank_samples(between(-0.2, 1 / RATE_HZ)[::-1]), flank_samples(between(0, 0.2))
    up, down = (float(trace[peak] - trace[foot]) for foot in (peak - rise, peak + fall))
    before, after = between(-1.5, -0.2), between(0.15, 0.65)
    level = float(before.std()) + 1e-9
    # A wave of the background, from one foot to the next, crosses its mean twice.
    usual = 2 * len(before) / (int(np.count_nonzero(np.diff(before > before.mean()))) or 1)
    slow = np.convolve(between(0.08, 0.45), np.ones(9) / 9, "valid").max() - before.mean()
    rising, falling = up / max(rise, 1), down / max(fall, 1)
    met = (
        (rise + fall) / RATE_HZ <= _LONGEST_S and max(up, down) >= _LEAST_SIZE * level,
        _differ(rise + fall, usual, _UNLIKE),
        _differ(rising, falling, _ASYMMETRIC),
        slow >= max(_SLOW_SHARE * trace[peak], _SLOW_SIZE * level),
        _differ(float(after.std()), level, _DISTURBED),
        explained >= _EXPLAINED and lonely < _LONELY,
    )
    return tuple(number for number, holds in enumerate(met, 1) if holds)


def _differ(one: float, other: float, factor: float) -> bool:
    return bool(max(one, other) >= factor * min(one, other))
