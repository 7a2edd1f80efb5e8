"""The power of traces in bands, over a window that slides on as samples arrive."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError

WINDOW_S = 0.5
RATE_HZ = 20.0
_LONGEST_WINDOW_S = 60.0


class BandPower:
    """The periodogram of the latest window, less its mean and under a Hann taper, summed by band.

    A band holds its lower edge and not its upper one. A sine of amplitude A gives A²/2.
    """

    def __init__(
        self,
        bands_hz: Sequence[tuple[float, float]],
        sfreq: float,
        *,
        window_s: float = WINDOW_S,
        rate_hz: float = RATE_HZ,
    ) -> None:
        if not 2 / sfreq <= window_s <= _LONGEST_WINDOW_S:
            raise BrainwardError(
                f"The window must be from {2 / sfreq:g} to {_LONGEST_WINDOW_S:g} s, "
                f"not {window_s:g} s."
            )
        if not 1 / _LONGEST_WINDOW_S <= rate_hz <= sfreq:
            raise BrainwardError(
                f"Band power comes from once a minute to {sfreq:g} times a second, not {rate_hz:g}."
            )
        self.bands_hz = tuple(bands_hz)
        self._length, self._step = round(window_s * sfreq), round(sfreq / rate_hz)
        self.rate_hz = sfreq / self._step
        """The nearest to what was asked that is a whole number of samples."""
        self._taper = np.hanning(self._length + 1)[:-1]
        hz = np.arange(self._length // 2 + 1) * sfreq / self._length
        inside = np.array([(low <= hz) & (hz < high) for low, high in bands_hz])
        for (low, high), lines in zip(bands_hz, inside, strict=True):
            if not 0 <= low < high <= sfreq / 2:
                raise BrainwardError(
                    f"A band must rise within 0 to {sfreq / 2:g} Hz, not {low:g} to {high:g} Hz."
                )
            if not lines.any():
                raise BrainwardError(
                    f"A window of {window_s:g} s has a line every {hz[1]:.3g} Hz, and none from "
                    f"{low:g} to {high:g} Hz. Widen the band or lengthen the window."
                )
        sides = np.where(hz > 0, 2, 1)
        self._weights = (inside * sides).T / (self._length * (self._taper**2).sum())
        self._held = np.empty((0, 0))
        self._due = self._length

    def apply(self, traces: Floats, stamps_s: Floats, *, begins: bool) -> tuple[Floats, Floats]:
        """(each trace's bands, windows), and the stamp of each window's last sample.

        Where the traces begin anew, nothing comes until a window is full.
        """
        if begins:
            self._held, self._due = traces[:, :0], self._length
        data, before = np.hstack([self._held, traces]), self._held.shape[1]
        ends = np.arange(self._due, traces.shape[1] + 1, self._step)
        power = np.empty((len(traces) * len(self.bands_hz), len(ends)))
        for column, end in enumerate(before + ends):
            window = data[:, end - self._length : end]
            spectrum = np.fft.rfft((window - window.mean(axis=1, keepdims=True)) * self._taper)
            power[:, column] = (np.abs(spectrum) ** 2 @ self._weights).ravel()
        self._held = data[:, -self._length :]
        self._due += len(ends) * self._step - traces.shape[1]
        return power, stamps_s[ends - 1]
