"""Filtering around samples that are NaN, so that they spoil no others."""

from collections import defaultdict

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..signal.filters import FilterDesign

# A dropout this short is bridged by a line for the filter. A longer one is treated as a gap.
_BRIDGED_S = 0.1


def bridge_samples(sfreq: float) -> int:
    return max(1, round(_BRIDGED_S * sfreq))


def filtered_around_missing(
    plan: FilterDesign, data: Floats, sfreq: float, *, starts: bool, ends: bool, kept: slice
) -> Floats:
    """`plan.apply`, with NaN in the result exactly where `data` is not finite."""
    if (present := np.isfinite(data)).all():
        return plan.apply(data, starts=starts, ends=ends, kept=kept)
    missing = ~present
    result = np.where(missing, np.nan, data)
    if not plan.margin:
        return result[:, kept]
    alike: dict[bytes, list[int]] = defaultdict(list)
    for row, flags in enumerate(missing):
        alike[flags.tobytes()].append(row)
    for rows in alike.values():
        for known in _stretches(missing[rows[0]], bridge_samples(sfreq)):
            span = np.arange(known[0], known[-1] + 1)
            bridged = np.array([np.interp(span, known, data[row, known]) for row in rows])
            result[rows, span[0] : span[-1] + 1] = plan.apply(
                bridged,
                starts=starts or bool(span[0] > 0),
                ends=ends or bool(span[-1] < data.shape[1] - 1),
            )
    result[missing] = np.nan
    return result[:, kept]


def _stretches(missing: Flags, bridged: int) -> list[Ints]:
    """The known samples, split wherever more than `bridged` are missing in a row."""
    known = np.flatnonzero(~missing)
    return np.split(known, np.flatnonzero(np.diff(known) > bridged + 1) + 1) if known.size else []
