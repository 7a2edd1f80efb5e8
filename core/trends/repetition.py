"""How often a wave repeats in a stretch of one trace, and where a single wave starts and ends."""

import numpy as np

from ..arrays import Floats, Ints
from .power import power_density

_FEWEST_WAVES = 1.75
_FEWEST_SAMPLES = 8
# The share of the power that a rhythm has within a fifth of its frequency.
_RHYTHMIC = 0.4
# The likeness of a repeating trace to itself one period later. A few waves need more.
_ALIKE, _ALIKE_BY_CHANCE = 0.3, 0.9
# Twice the period fits about as well as the period itself.
_NEARLY_BEST = 0.7
_PROMINENT = 0.4


def repetition_hz(values: Floats, sfreq: float) -> float | None:
    """The rate at which a wave of any shape repeats; None if it does not, or not regularly."""
    if len(values) < _FEWEST_SAMPLES or not np.ptp(values):
        return None
    sine_hz, period = _sine_hz(values, sfreq), _period(values)
    # The spectrum is the more exact, but its peak may be a harmonic of a spike and wave.
    if period and not (sine_hz and sine_hz < 1.5 * sfreq / period):
        return sfreq / period
    return sine_hz or _beat_hz(values, sfreq)


def is_one_wave(values: Floats) -> bool:
    """A spike with its slow wave counts as one."""
    return max(len(_peaks(sign * values)) for sign in (1, -1)) <= 2


def wave_around(values: Floats, sample: int) -> tuple[int, int] | None:
    """The samples of the two feet of the peak, of either sign, that is nearest to `sample`."""
    from scipy.signal import find_peaks

    least = 0.12 * np.ptp(values)
    ups, downs = (find_peaks(sign * values, prominence=least)[0] for sign in (1, -1))
    turns = np.sort([0, *ups, *downs, len(values) - 1])
    if len(turns) < 3:
        return None
    nearest = int(np.abs(turns[1:-1] - sample).argmin())
    return int(turns[nearest]), int(turns[nearest + 2])


def _peaks(values: Floats) -> Ints:
    from scipy.signal import find_peaks

    return np.asarray(find_peaks(values, prominence=_PROMINENT * np.ptp(values))[0])


def _sine_hz(values: Floats, sfreq: float) -> float | None:
    count = len(values)
    length = 1 << (32 * min(count, 2048) + count).bit_length()
    power, hz = power_density(values, sfreq, length=length), np.fft.rfftfreq(length, 1 / sfreq)
    peak_hz, resolution_hz = float(hz[power.argmax()]), sfreq / count
    near = np.abs(hz - peak_hz) <= max(peak_hz / 5, resolution_hz / 2)
    if peak_hz < _FEWEST_WAVES * resolution_hz or power[near].sum() < _RHYTHMIC * power.sum():
        return None
    # The taper sees only the middle, where one spike looks like a burst of fast waves.
    halves = np.abs(values - np.median(values))
    return peak_hz if np.quantile(halves, 0.75) >= 0.3 * halves.max() else None


def _period(values: Floats) -> float | None:
    """In samples, from the autocorrelation, normalised as by McLeod and Wyvill (2005)."""
    count, centred = len(values), values - values.mean()
    lags = int(count / _FEWEST_WAVES)
    products = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * count)) ** 2)[:lags]
    energy = np.concatenate([[0], np.cumsum(centred**2)])
    alike = 2 * products / (energy[::-1][:lags] + energy[-1] - energy[:lags]).clip(1e-300)
    # One candidate for each stretch of lags in which the likeness is positive, but the first.
    starts = np.flatnonzero((alike[:-1] <= 0) & (alike[1:] > 0)) + 1
    parts = zip(starts, np.split(alike, starts)[1:], strict=True)
    tops = [top for start, part in parts if (top := int(start + part.argmax())) < lags - 1]
    best = alike[tops].max(initial=0)
    lag = next((top for top in tops if alike[top] >= _NEARLY_BEST * best), 0)
    if not lag or alike[lag] < max(_ALIKE, _ALIKE_BY_CHANCE * np.sqrt(2 * lag / count)):
        return None
    # A lone burst is like itself too.
    shares = [part.sum() for part in np.array_split(centred**2, max(min(count // lag, 4), 2))]
    if min(shares) < 0.05 * max(shares):
        return None
    before, top, after = alike[lag - 1 : lag + 2]
    return float(lag + 0.5 * (before - after) / min(before - 2 * top + after, -1e-12))


def _beat_hz(values: Floats, sfreq: float) -> float | None:
    """Narrow discharges at slightly uneven intervals miss each other in an autocorrelation."""
    centred = values - np.median(values)
    centred *= 1 if centred.max() > -centred.min() else -1
    peaks = [peak for peak in _peaks(centred) if centred[peak] > _PROMINENT * centred.max()]
    steps = np.diff(peaks)
    if len(steps) < 3 or steps.sum() < 0.6 * len(values):
        return None
    return float(sfreq / steps.mean()) if np.abs(steps / steps.mean() - 1).max() <= 0.3 else None
