"""Fewer points to draw, without losing a spike."""

import numpy as np

from ..arrays import Floats


def extremes(data: Floats, times_s: Floats, sfreq: float, per_bin: int) -> tuple[Floats, Floats]:
    """Each row's lowest and highest sample in each bin, in their order, and the bins' times.

    `times_s` holds no gap. Bins are fixed to the recording, so a trace holds still as it scrolls.
    """
    if per_bin <= 2 or len(times_s) <= per_bin:
        return data, times_s
    before = round(times_s[0] * sfreq) % per_bin
    starts = np.arange(-before, len(times_s), per_bin)
    # (place in its bin, bin), because NumPy is slow along a short last axis.
    places = (starts + np.arange(per_bin)[:, None]).clip(0, len(times_s) - 1)
    bins = data.take(places, axis=1)
    ends = np.stack([bins.min(axis=1), bins.max(axis=1)])
    countdown = np.arange(per_bin, 0, -1, dtype=np.min_scalar_type(per_bin))[:, None]
    low_early, high_early = (((bins == end[:, None]) * countdown).max(axis=1) for end in ends)
    ordered = np.where(low_early >= high_early, ends, ends[::-1])
    return (
        ordered.transpose(1, 2, 0).reshape(len(data), -1),
        times_s[places[[per_bin // 4, 3 * per_bin // 4]].T.ravel()],
    )
