"""A stretch of EEG in the detector's three bands, at its one rate."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from .array import Singles

RATE_HZ = 128
LOWEST_RATE_HZ = 100

# Each band rises from its first frequency to its second, and falls from its third to its fourth.
# All end below the mains.
_WIDE_HZ, _SHARP_HZ, _FAST_HZ = (0.4, 1.6, 32, 46), (2, 7, 24, 36), (24, 32, 40, 47)


@dataclass(frozen=True, eq=False)
class Bands:
    """Each is (electrodes, samples) in µV, filtered with zero phase."""

    wide: Singles
    sharp: Singles
    """Where spikes stand out."""
    fast: Singles
    """Where muscle does."""
    sfreq: float
    """`RATE_HZ`, to within half a sample in the stretch."""


def in_bands(volts: Floats, sfreq: float) -> Bands:
    """The first and the last seconds are spoilt: the transform joins the two ends."""
    from scipy import fft

    length = volts.shape[1]
    count = round(length * RATE_HZ / sfreq)
    level = volts - volts[:, :1]
    level -= level[:, -1:] * np.linspace(0, 1, length)
    spectrum = fft.rfft(level.astype(np.float32))[:, : count // 2 + 1]
    gains = _gains(spectrum.shape[1], sfreq / length) * np.float32(1e6 * count / length)
    wide, sharp, fast = (np.asarray(fft.irfft(spectrum * g, count), np.float32) for g in gains)
    return Bands(wide, sharp, fast, sfreq * count / length)


@lru_cache(maxsize=4)
def _gains(count: int, step_hz: float) -> Singles:
    hz = np.arange(count) * step_hz
    ramps = [np.interp(hz, band, [0, 1, 1, 0]) for band in (_WIDE_HZ, _SHARP_HZ, _FAST_HZ)]
    return np.asarray(np.sin(np.pi / 2 * np.array(ramps)) ** 2, np.float32)
