"""A matrix times samples, some of which may be missing."""

import numpy as np

from ..arrays import Floats


def mix(matrix: Floats, data: Floats) -> Floats:
    """`matrix @ data`, except that a missing sample spoils only the rows that use its channel."""
    if (present := np.isfinite(data)).all():
        return matrix @ data
    result = matrix @ np.where(present, data, 0)
    result[np.abs(matrix) @ ~present > 0] = np.nan
    return result
