"""Power spectra of short windows, and the clinical bands."""

import numpy as np

from ..arrays import Floats
from ..signal.bands import ROUTINE_BANDS_HZ


def power_density(
    windows: Floats, sfreq: float, *, length: int | None = None, bins: slice = slice(None)
) -> Floats:
    """One-sided power in each hertz along the last axis, less its mean and under a Hann taper.

    `length` pads with zeros. SciPy's transform is no quicker, and its import takes 20 MB.
    """
    count = windows.shape[-1]
    length = length or count
    taper, numbers = np.hanning(count + 1)[:-1], np.arange(length // 2 + 1)[bins]
    first, stop, step = bins.indices(length // 2 + 1)
    if length == count and step == 1 and 0 < first < stop <= count // 2:
        # On the spectrum the taper is a sum of three neighbours, and few bins are wanted.
        plain = np.fft.rfft(windows)
        plain[..., 0] *= 0
        spectrum = plain[..., first - 1 : stop - 1] + plain[..., first + 1 : stop + 1]
        spectrum *= -0.25
        spectrum += 0.5 * plain[..., bins]
    else:
        tapered = windows - windows.mean(axis=-1, keepdims=True)
        tapered *= taper
        spectrum = np.fft.rfft(tapered, length)[..., bins]
    scale = (1 + (2 * numbers % length > 0)) / sfreq / np.sum(taper**2)
    return np.asarray((spectrum.real**2 + spectrum.imag**2) * scale)


def band_powers(hz: Floats, density: Floats) -> dict[str, Floats]:
    """The power in each band, along the last axis. A bin on a border counts for the upper band."""
    width_hz = hz[1] - hz[0]
    return {
        name: density[..., (hz >= low - 1e-9) & (hz < high - 1e-9)].sum(axis=-1) * width_hz
        for name, (low, high) in ROUTINE_BANDS_HZ.items()
    }
