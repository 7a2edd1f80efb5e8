"""How far a match stands out from what the background gives by chance."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Flags, Floats, Ints

SD_PER_MEDIAN = 1.4826

_ORDER = 6
# The filter's lags and the samples of the deviation are this far apart, whatever the rate.
_STEP_S = 1 / 128
# Whitening must not blow up the frequencies that the spike filters have taken away.
_FLOOR = 0.005
# Spikes in a dense run would raise the deviation themselves, so it is taken between them.
_LIKELY_SPIKE, _LENGTHS_BEFORE, _LENGTHS_AFTER = 3.0, 1.0, 1.5
_LEAST_BETWEEN = 0.15
# A burst of rhythm or muscle raises the deviation for this long on either side of a match.
_NEARBY_S = 2.0


class Contrast:
    """A matched filter that is whitened in time, so that ordinary rhythms count for little.

    `waves` are a template's components, and `background` is stretches of the same components.
    """

    def __init__(self, waves: Floats, background: Iterable[Floats], sfreq: float) -> None:
        self._step, self._length = max(1, round(_STEP_S * sfreq)), waves.shape[1]
        self._nearby = round(_NEARBY_S * sfreq / self._step)
        kernels = []
        for wave, covariances in zip(waves, self._covariances(background, len(waves)), strict=True):
            taps = self._whitening(covariances)
            kernels.append(np.convolve(np.convolve(wave, taps)[: len(wave)], taps[::-1]))
        self._kernels = np.array(kernels)

    def of(self, signals: Floats, firsts: Ints, usable: Flags) -> Floats:
        """In robust standard deviations, for the matches that start at `firsts` in `signals`.

        `usable` says for each sample whether a match could start there.
        """
        padded = np.pad(signals, [(0, 0), (_ORDER * self._step, 0)], mode="edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, self._kernels.shape[1], axis=1)
        outputs = np.einsum("cnk,ck->n", windows[:, firsts], self._kernels)
        chance = np.abs(np.einsum("cnk,ck->n", windows[:, :: self._step], self._kernels))
        usable = usable[:: self._step]
        between = usable.copy()
        for first in firsts[outputs > _LIKELY_SPIKE * _deviation(chance[usable])]:
            start = max(first - round(_LENGTHS_BEFORE * self._length), 0)
            stop = first + round(_LENGTHS_AFTER * self._length)
            between[start // self._step : stop // self._step + 1] = False
        if between.sum() < _LEAST_BETWEEN * usable.sum():
            between = usable
        overall, deviations = _deviation(chance[between]), []
        for at in firsts // self._step:
            near = slice(max(at - self._nearby, 0), at + self._nearby)
            deviations.append(max(overall, _deviation(chance[near][between[near]])))
        return np.asarray(outputs / deviations)

    def _covariances(self, background: Iterable[Floats], count: int) -> Floats:
        """Of each component at each lag. Each stretch counts alike, however large it is."""
        total = np.zeros((count, _ORDER + 1))
        for stretch in background:
            length = stretch.shape[1]
            tapered = stretch * np.hanning(length)
            if length > self._length and 0 < (size := np.sum(tapered**2)) < np.inf:
                for lag in range(_ORDER + 1):
                    shift = lag * self._step
                    total[:, lag] += (
                        np.sum(tapered[:, shift:] * tapered[:, : length - shift], 1) / size
                    )
        return total

    def _whitening(self, covariances: Floats) -> Floats:
        """The autoregressive filter that leaves noise of unit variance, by Yule and Walker."""
        lags = np.arange(_ORDER + 1)
        floor = _FLOOR * covariances[0] + 1e-12
        solved = np.linalg.inv(covariances[abs(lags - lags[:, None])] + floor * np.eye(len(lags)))[
            0
        ]
        taps = np.zeros(_ORDER * self._step + 1)
        taps[:: self._step] = solved / np.sqrt(solved[0])
        return taps


def _deviation(sizes: Floats) -> float:
    return SD_PER_MEDIAN * float(np.median(sizes) if len(sizes) else 0) + 1e-12
