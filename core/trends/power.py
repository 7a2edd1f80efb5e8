"""Power spectra of short windows, and the clinical bands."""

from functools import lru_cache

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
    tapered = windows - windows.mean(axis=-1, keepdims=True)
    tapered *= taper
    spectrum = np.fft.rfft(tapered, length)[..., bins]
    scale = (1 + (2 * numbers % length > 0)) / sfreq / np.sum(taper**2)
    return np.asarray((spectrum.real**2 + spectrum.imag**2) * scale)


def overlapping_density(halves: Floats, sfreq: float, bins: int) -> Floats:
    """`power_density` in the lowest `bins` above zero, for each half joined to the next.

    From (…, halves, samples) to (bins, …, windows). For so few bins a product of matrices is
    quicker than the fast transform, and each half serves two windows.
    """
    count = halves.shape[-1]
    of_halves = _waves(count, bins + 2, halves.dtype) @ halves.reshape(-1, count).T
    of_halves = of_halves.reshape(bins + 2, 2, -1)
    # In a window's second half, the odd waves begin upside down.
    plain = np.zeros_like(of_halves)
    for first, join in ((1, np.subtract), (2, np.add)):
        join(of_halves[first::2, :, :-1], of_halves[first::2, :, 1:], out=plain[first::2, :, :-1])
    # On the spectrum, the taper is a sum of three neighbours.
    tapered = np.add(plain[1:-1], plain[1:-1], out=of_halves[:bins])
    tapered -= plain[:-2]
    tapered -= plain[2:]
    power = np.square(tapered, out=tapered).sum(axis=1)
    power *= 1 / (6 * count * sfreq)
    return np.asarray(power.reshape(bins, *halves.shape[:-1])[..., :-1])


@lru_cache(maxsize=4)
def _waves(count: int, bins: int, dtype: np.dtype[np.floating]) -> Floats:
    """The cosine and the sine of each bin over the first half of a window."""
    angles = np.pi / count * np.outer(np.arange(bins), np.arange(count))
    return np.stack([np.cos(angles), np.sin(angles)], axis=1).reshape(-1, count).astype(dtype)


def band_powers(hz: Floats, density: Floats) -> dict[str, Floats]:
    """The power in each band, along the last axis. A bin on a border counts for the upper band."""
    width_hz = hz[1] - hz[0]
    return {
        name: density[..., (hz >= low - 1e-9) & (hz < high - 1e-9)].sum(axis=-1) * width_hz
        for name, (low, high) in ROUTINE_BANDS_HZ.items()
    }
