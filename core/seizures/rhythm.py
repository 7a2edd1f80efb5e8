"""The rhythm that is new in a window of EEG, and the times of its cycles."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..signal.peaks import field_strength

LOWEST_HZ, HIGHEST_HZ = 1.0, 25.0
FEWEST_CYCLES = 3

_STEP_HZ = 0.05
# Factors on power: against the EEG before, and against the window's own neighbouring frequencies.
_NEW, _PEAKED = 6.0, 8.0
# The share of the window in which the rhythm has half its usual size: a burst or a blink has less.
_STEADY = 0.65
_RHYTHMIC = 0.45
_SUBHARMONIC = 0.4


@dataclass(frozen=True)
class Rhythm:
    frequency_hz: float
    gain: float
    """Its power over that of the EEG before, where it stands out most."""
    doubt: str
    """Why it is no new rhythm; empty if it is one."""


def _spectra(windows: Floats, sfreq: float) -> tuple[Floats, np.ndarray]:
    from scipy.signal.windows import tukey

    length = max(round(sfreq / _STEP_HZ), windows.shape[-1])
    hz = np.fft.rfftfreq(length, 1 / sfreq).astype(float)
    kept = hz <= 1.5 * HIGHEST_HZ
    centred = windows - windows.mean(axis=-1, keepdims=True)
    return hz[kept], np.fft.rfft(centred * tukey(windows.shape[-1], 0.6), length)[..., kept]


def find_rhythm(
    window: Floats, before: list[Floats], sfreq: float, frequency_hz: float | None = None
) -> Rhythm:
    """In (electrodes, samples), against windows of the same shape from `before` it.

    A frequency that is given is judged in the same way.
    """
    from scipy.ndimage import median_filter, uniform_filter1d

    duration_s = window.shape[1] / sfreq
    hz, spectrum = _spectra(window, sfreq)
    power, step_hz = np.abs(spectrum) ** 2 + 1e-40, hz[1]
    smooth = round(max(1.0, 2 / duration_s) / step_hz)
    earlier = [uniform_filter1d(np.abs(_spectra(w, sfreq)[1]) ** 2, smooth) for w in before]
    usual = np.quantile(earlier, 0.7, axis=0) + 1e-3 * power.mean()
    coarse = median_filter(power[:, ::4], (1, round(max(6, 12 / duration_s) / step_hz / 4) | 1))
    around = np.repeat(coarse, 4, axis=1)[:, : len(hz)] + 1e-4 * power.mean()
    # Only where a frequency is large does its gain count.
    large = power >= 0.25 * power.max(axis=0)
    gains = np.where(large, power / usual, 0).max(axis=0)
    scores = np.where(large, np.minimum(power / usual / _NEW, power / around / _PEAKED), 0).max(
        axis=0
    )
    lowest_hz = max(LOWEST_HZ, FEWEST_CYCLES / duration_s)
    scores[(hz < lowest_hz) | (hz > HIGHEST_HZ)] = 0
    excess = (power - usual).clip(0).sum(axis=0)

    def near(at_hz: float, reach_hz: float) -> int:
        own = np.flatnonzero((np.abs(hz - at_hz) <= reach_hz) & (hz >= lowest_hz))
        return int(own[excess[own].argmax()]) if len(own) else 0

    if frequency_hz:
        best = int(np.abs(hz - frequency_hz).argmin())
    else:
        best = near(hz[scores.argmax()], 0.5 / duration_s)
        lower = [near(hz[best] / n, 0.5 / duration_s) for n in range(2, 7)]
        strong = [n for n in lower if scores[n] >= 1 and excess[n] >= _SUBHARMONIC * excess[best]]
        best = max(strong, key=lambda n: excess[n], default=best)
    found_hz = frequency_hz or float(hz[best])
    if scores[best] < 1:
        return Rhythm(found_hz, float(gains[best]), "No rhythm stands out from the EEG before it.")
    wave, analytic = _main_wave(window, sfreq, found_hz)
    sizes = np.abs(analytic)
    steady = (sizes >= 0.5 * np.quantile(sizes, 0.9)).mean() >= _STEADY
    phases = np.exp(1j * np.outer([1, 2, 3], np.angle(analytic)))
    locked = 2 * (np.abs(phases @ wave / len(wave)) ** 2).sum() / (wave**2).mean()
    doubt = "The change is brief or irregular, and no steady rhythm."
    return Rhythm(found_hz, float(gains[best]), "" if steady and locked >= _RHYTHMIC else doubt)


def _main_wave(window: Floats, sfreq: float, frequency_hz: float) -> tuple[Floats, np.ndarray]:
    """The window along the rhythm's main map, and that wave's fundamental as a complex signal."""
    count, centred = window.shape[1], window - window.mean(axis=1, keepdims=True)
    hz = np.fft.fftfreq(2 * count, 1 / sfreq)
    # Wide enough to follow a rhythm that slows down, and narrow enough to leave out its harmonic.
    band = np.exp(-0.5 * ((hz - frequency_hz) / (0.25 * frequency_hz)) ** 2) * (hz > 0)
    analytic = np.fft.ifft(np.fft.fft(centred, 2 * count) * 2 * band)[:, :count]
    at_peak = centred @ np.exp(-2j * np.pi * frequency_hz * np.arange(count) / sfreq)
    main = np.linalg.svd(np.column_stack([at_peak.real, at_peak.imag]), full_matrices=False).U[:, 0]
    return main @ centred, main @ analytic


def cycle_peaks(window: Floats, sfreq: float, frequency_hz: float) -> list[int]:
    """The samples at which each cycle has its strongest field."""
    phase = np.maximum.accumulate(np.unwrap(np.angle(_main_wave(window, sfreq, frequency_hz)[1])))
    turns, shares = phase / (2 * np.pi), np.linspace(0, 1, 48, endpoint=False)

    def samples(share: float) -> list[int]:
        wanted = np.arange(np.ceil(turns[0] - share), np.floor(turns[-1] - share) + 1) + share
        return list(np.searchsorted(turns, wanted).clip(max=len(turns) - 1).tolist())

    centred = window - window.mean(axis=1, keepdims=True)
    means = [
        centred[:, own].mean(axis=1) if (own := samples(s)) else 0 * centred[:, 0] for s in shares
    ]
    strength = field_strength(np.transpose(means))
    # Of a sine's two peaks the one that is negative on the scalp, as a spike is.
    negative = np.array([-mean.min() >= mean.max() for mean in means])
    return samples(float(shares[(strength * np.where(negative, 1.25, 1)).argmax()]))


def dominant_hz(traces: Floats, sfreq: float) -> float | None:
    """The strongest rhythm of (traces, samples), and not a harmonic of it. None if it is flat."""
    hz, spectrum = _spectra(np.nan_to_num(traces), sfreq)
    power = (np.abs(spectrum) ** 2).sum(axis=0)
    power[(hz < max(LOWEST_HZ, 2 * sfreq / traces.shape[1])) | (hz > HIGHEST_HZ)] = 0
    # The background falls with frequency, and would always win at the lowest.
    best = int((power * np.sqrt(hz)).argmax())
    return float(hz[best]) if power[best] > 0 else None
