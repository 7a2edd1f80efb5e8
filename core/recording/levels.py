"""The level and the size of traces that have no calibrated place on a page."""

import numpy as np

from ..arrays import Floats
from ..units import shown_unit
from .traces import Traces


def centred(data: Floats) -> Floats:
    """Each row less its mean. Missing samples stay missing."""
    if (present := np.isfinite(data)).all() and data.size:
        return np.asarray(data - data.mean(axis=1, keepdims=True))
    sums = np.where(present, data, 0).sum(axis=1, keepdims=True)
    return np.asarray(data - sums / np.maximum(present.sum(axis=1, keepdims=True), 1))


def fitted(values: Floats) -> Floats:
    """One row, scaled to run from −1 to 1. A constant becomes zero."""
    present = values[np.isfinite(values)]
    low, high = (present.min(), present.max()) if present.size else (0, 0)
    return np.asarray((2 * values - low - high) / ((high - low) or 1))


def largest_shown(traces: Traces) -> dict[str, float]:
    """For each kind of trace its largest size as drawn, in µV, µV/cm² or nAm."""
    sizes: dict[str, float] = {}
    for row, values in zip(traces.rows, traces.data, strict=True):
        size = (
            float(np.fmax.reduce(np.abs(values), initial=0))
            * shown_unit(row.unit)[1]
            * row.style.gain
        )
        sizes[row.kind] = max(sizes.get(row.kind, 0), size)
    return sizes
