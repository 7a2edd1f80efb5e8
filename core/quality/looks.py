"""Short looks at the electrodes, all over a recording."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..montage.scalp import Scalp
from ..signal.mixing import mix

LOOK_S, FEWEST_LOOKS = 2.0, 4

Spectrum = NDArray[np.complex128]

# The brain's rhythms, between eye movements and muscle.
_BAND_HZ = (2.0, 15.0)
_HIGHEST_HZ = 45.0
_MOST_LOOKS, _ALWAYS_AFFORDABLE, _MOST_VALUES = 900, 60, 40_000_000


def look_times_s(scalp: Scalp) -> Floats:
    """Where the looks start. They cover a short recording whole, and a long one evenly."""
    recording = scalp.recording
    starts_s = np.concatenate(
        [
            s.start_s + LOOK_S * np.arange(int(s.duration_s / LOOK_S + 1e-6))
            for s in recording.segments
        ]
    )
    affordable = int(_MOST_VALUES / (LOOK_S * recording.sfreq * len(recording.channels)))
    count = min(len(starts_s), _MOST_LOOKS, max(affordable, _ALWAYS_AFFORDABLE))
    return np.asarray(starts_s[np.linspace(0, len(starts_s) - 1, count).round().astype(int)])


def look_at(scalp: Scalp, start_s: float) -> Floats:
    """(good electrodes, samples) against the recording's reference, less each one's trend."""
    data = scalp.recording.read(start_s, start_s + LOOK_S).data
    volts = mix(scalp.recorded[scalp.good], data)
    if volts.shape[1] < 2:
        return volts
    # Without its offset, a constant is exactly zero.
    volts = volts - volts[:, :1]
    ramp = np.linspace(-1, 1, volts.shape[1])
    volts -= volts.mean(axis=1, keepdims=True) + np.outer(volts @ ramp / (ramp @ ramp), ramp)
    return np.asarray(volts)


def without_mains(look: Floats, sfreq: float) -> Floats:
    """Hum is no fault that a notch would not mend."""
    spectrum = np.fft.rfft(look)
    spectrum[:, np.fft.rfftfreq(look.shape[1], 1 / sfreq) > _HIGHEST_HZ] = 0
    return np.fft.irfft(spectrum, look.shape[1])


def band_spectrum(look: Floats, sfreq: float) -> Spectrum:
    """(electrodes, frequencies) in the band that tells where an electrode lies."""
    low, high = (round(hz * LOOK_S) for hz in _BAND_HZ)
    # A view would keep all other frequencies in memory.
    return np.fft.rfft(look * np.hanning(look.shape[1]))[:, low : high + 1].copy()


def covariances_of(spectra: Sequence[Spectrum]) -> tuple[Floats, Floats] | None:
    """Two in which each look counts alike: one of the EEG as it is seen, and one in which each
    frequency counts alike too, so that neither blinks nor alpha nor interference rule.
    """
    powers = np.array([(np.abs(each - each.mean(axis=0)) ** 2).sum(axis=0) for each in spectra])
    totals = powers.sum(axis=1)
    # Where all electrodes carry one signal, the rest is rounding.
    live = totals > 1e-12 * np.array([(np.abs(each) ** 2).sum() for each in spectra])
    if live.sum() < FEWEST_LOOKS:
        return None
    shares = np.maximum((powers[live] / totals[live, None]).mean(axis=0), 1e-4)
    first, second = np.zeros((2, len(spectra[0]), len(spectra[0])))
    for number in np.flatnonzero(live).tolist():
        seen = spectra[number] / np.sqrt(totals[number])
        first += (seen @ seen.conj().T).real
        second += (seen / shares @ seen.conj().T).real
    return first, second
