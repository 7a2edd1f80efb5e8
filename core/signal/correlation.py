"""Sliding short waves along long signals."""

import numpy as np

from ..arrays import Floats


def correlated(signals: Floats, waves: Floats) -> Floats:
    """The sum over the rows of `np.correlate`, but quicker. No sample may be missing."""
    length, count = waves.shape[1], signals.shape[1] - waves.shape[1] + 1
    blocks = np.zeros((len(signals), count // length + 2, length))
    blocks.reshape(len(signals), -1)[:, : signals.shape[1]] = signals
    # A wave that starts in one block ends in the next. Each column here is one such start.
    lags = np.arange(2 * length)[:, None] - np.arange(length)
    shifted = np.pad(waves, ((0, 0), (0, length)))[:, lags]
    result = blocks[:, :-1] @ shifted[:, :length] + blocks[:, 1:] @ shifted[:, length:]
    return np.asarray(result.sum(axis=0).ravel()[:count])
