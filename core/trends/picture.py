"""Trends brought to the pixels of a strip."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..recording.recording import Recording
from .trends import Trends

RANGE_DB = (-10.0, 25.0)
"""Of 1 µV²/Hz. It is the same for both sides and every recording, so colours can be learnt."""
SHOWN_HZ = 20.0
COLOURS = ("#0a0a28", "#28307c", "#1f78a4", "#2fb07c", "#d9dc3c", "#f2772a", "#c81e1e")
# V²/Hz. A flat trace with an offset has less.
_ROUNDING = 1e-15


def _columns_of(trends: Trends, recording: Recording, width: int) -> tuple[Ints, Ints]:
    """The first column and the stop under each pixel. A file may have outgrown its trends."""
    edges = np.linspace(0, recording.duration_s / trends.step_s, width + 1)
    firsts = edges[:-1].astype(np.intp)
    stops = np.maximum(edges[1:].astype(np.intp), firsts + 1)
    stops[-1] = np.ceil(edges[-1] - 1e-9)
    return firsts.clip(max=len(trends.times_s)), stops.clip(max=len(trends.times_s))


def _reduced(reduce: np.ufunc, values: Floats, firsts: Ints, stops: Ints) -> Floats:
    padded = np.concatenate([values, np.full_like(values[:1], np.nan)])
    return np.asarray(reduce.reduceat(padded, np.column_stack([firsts, stops]).ravel())[::2])


def spectrogram_pixels(
    trends: Trends, side: int, recording: Recording, width: int
) -> NDArray[np.uint8]:
    """RGBA with the highest frequency on top, and clear where nothing was recorded.

    A pixel shows the strongest of its columns, so that a short seizure is not averaged away.
    """
    shown = trends.power[side][:, trends.hz < SHOWN_HZ + 0.25]
    return spectrogram_colours(_reduced(np.fmax, shown, *_columns_of(trends, recording, width)))


def spectrogram_colours(columns: Floats) -> NDArray[np.uint8]:
    power = columns.T[::-1]
    decibels = 10 * np.log10(np.nan_to_num(power * 1e12).clip(1e-9))
    stops = np.linspace(*RANGE_DB, len(COLOURS))
    parts = np.array([list(bytes.fromhex(colour[1:])) for colour in COLOURS]).T
    planes = [np.interp(decibels, stops, part) for part in parts]
    return np.ascontiguousarray(np.dstack([*planes, 255 * np.isfinite(power)]), np.uint8)


def aeeg_band(trends: Trends, side: int, recording: Recording, width: int) -> tuple[Floats, Floats]:
    """The lower and the upper margin under each pixel, in volts."""
    under = _columns_of(trends, recording, width)
    lower, upper = trends.aeeg[side].T
    return _reduced(np.fmin, lower, *under), _reduced(np.fmax, upper, *under)


def strongest_hz(trends: Trends, side: int, column: int) -> float | None:
    power = trends.power[side, column]
    return float(trends.hz[power.argmax()]) if power.max() > _ROUNDING else None
