"""Amplitude-integrated EEG: the envelope of 2–15 Hz, from peak to peak, and its margins."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..recording.levels import centred

SETTLES_S = 3.0
MARGINS_S = 15.0
PERCENTILES = (10, 90)

_SMOOTHED_S = 0.5
_CALIBRATED_HZ = 10.0


def gain(hz: Floats) -> Floats:
    """2–15 Hz, rising 12 dB a decade so that slow waves do not rule. It is 1 at 10 Hz."""

    def raw(at: Floats) -> Floats:
        return np.asarray(
            at**0.6 * (at / 2) ** 6 / np.sqrt((1 + (at / 2) ** 12) * (1 + (at / 15) ** 16))
        )

    return raw(hz) / raw(np.array(_CALIBRATED_HZ))


def envelope(data: Floats, sfreq: float, at: Ints) -> Floats:
    """Each row's size from peak to peak at the samples `at`; NaN near a missing sample.

    The rows are mirrored at their ends, which shows for `SETTLES_S`.
    """
    margin, half = round(SETTLES_S * sfreq), max(round(_SMOOTHED_S * sfreq / 2), 1)
    length = _quick_length(data.shape[1] + 2 * margin)
    padded = np.pad(centred(data), ((0, 0), (margin, length - margin - data.shape[1])), "reflect")
    missing = ~np.isfinite(padded)
    spectrum = np.fft.rfft(np.where(missing, 0, padded).astype(np.float32))
    spectrum *= _gains(length, sfreq)
    # Without its negative frequencies a wave's size is half of its peak's, at every sample.
    sizes = 4 * _means(np.abs(np.fft.ifft(spectrum, length)), at + margin, half)
    if missing.any():
        sizes[_means(missing.astype(float), at + margin, 4 * half) > 0] = np.nan
    return sizes


def _quick_length(least: int) -> int:
    """One that has small factors only."""
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15, 25))


@lru_cache(maxsize=4)
def _gains(length: int, sfreq: float) -> NDArray[np.float32]:
    return gain(np.fft.rfftfreq(length, 1 / sfreq).astype(float)).astype(np.float32)


def _means(values: Floats, at: Ints, half: int) -> Floats:
    sums = np.cumsum(values, axis=1, dtype=float)
    return np.asarray((sums.take(at + half, 1, mode="clip") - sums[:, at - half]) / (2 * half))


def margins(times_s: Floats, sizes: Floats, centres_s: Floats, step_s: float) -> Floats:
    """The lower and upper margin of one envelope around each of `centres_s`: (centres, 2)."""
    if not (present := np.isfinite(sizes)).all():
        times_s, sizes = times_s[present], sizes[present]
    reach_s = max(MARGINS_S, step_s) / 2
    firsts, stops = np.searchsorted(times_s, [centres_s - reach_s, centres_s + reach_s])
    own_firsts, own_stops = np.searchsorted(
        times_s, [centres_s - step_s / 2, centres_s + step_s / 2]
    )
    counts = np.where(own_stops > own_firsts, stops - firsts, 0)
    result = np.full((len(centres_s), 2), np.nan)
    for count in np.unique(counts[counts > 0]):
        alike = counts == count
        around = np.lib.stride_tricks.sliding_window_view(sizes, count)[firsts[alike]]
        result[alike] = np.percentile(around, PERCENTILES, axis=1, overwrite_input=True).T
    return result


def height(sizes_v: Floats) -> Floats:
    """From 0 to 1 on the usual scale: linear to 10 µV at the middle, logarithmic to 100 µV."""
    tens = sizes_v / 10e-6
    return np.asarray(np.where(tens < 1, tens, 1 + np.log10(tens.clip(1))).clip(0, 2) / 2)
