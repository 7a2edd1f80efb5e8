"""How well each moment of an EEG matches one spike."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..signal.correlation import correlated
from ..signal.filters import SPIKE_FILTERS, design
from .contrast import SD_PER_MEDIAN, Contrast
from .fields import main_components

LOWEST_SCORE = 0.5
SMALLEST_SIZE = 0.4
CONTEXT_S = 1.0
"""The data that a match needs on either side, for the filter to settle."""


class Match(NamedTuple):
    first: int
    """The sample at which the template starts."""
    score: float
    size: float
    prominence: float
    """Its size in standard deviations of the sizes that the EEG around it has by chance."""
    contrast: float
    """The same after whitening in time; 0 if it was not asked for."""


class Matcher:
    """Scores unfiltered EEG against a template, (whitened signals, samples) at 2–35 Hz.

    `weights` takes the channels to the whitened signals. Filters and weights commute, so only
    the template's two main components are read and filtered, however many channels there are.
    """

    def __init__(
        self,
        template: Floats,
        weights: Floats,
        sfreq: float,
        background: Callable[[Floats], Iterable[Floats]] | None = None,
    ) -> None:
        """The contrast needs a `background`, which gives filtered stretches through any weights."""
        maps = main_components(template)
        self.weights, self._waves = maps @ weights, maps @ template
        """From the channels to the components."""
        self._energy = float((self._waves**2).sum())
        self._filter, self._context = design(SPIKE_FILTERS, sfreq), round(CONTEXT_S * sfreq)
        self._contrast = background and Contrast(self._waves, background(self.weights), sfreq)

    def matches(self, signals: Floats) -> list[Match]:
        """The matches in (components, samples). None lies near an end or a missing sample."""
        from scipy.ndimage import maximum_filter1d

        length = self._waves.shape[1]
        missing = np.asarray(~np.isfinite(signals).all(axis=0))
        if missing.all():
            return []
        usable = np.zeros(len(missing) - length + 1, np.bool_)
        usable[self._context : -self._context] = True
        if missing.any():
            known = np.flatnonzero(~missing)
            for row in signals:
                row[missing] = np.interp(np.flatnonzero(missing), known, row[known])
            usable &= ~maximum_filter1d(missing, 4 * length)[: len(usable)]
        signals = np.ascontiguousarray(self._filter.apply(signals, starts=False, ends=False))

        product = correlated(signals, self._waves)
        size, score = product / self._energy, np.zeros(len(product))
        large = np.flatnonzero(size >= SMALLEST_SIZE)
        squares = np.append((signals**2).sum(axis=0), 0)
        energy = np.add.reduceat(squares, np.column_stack([large, large + length]).ravel())[::2]
        score[large] = product[large] / np.sqrt(energy * self._energy + 1e-300)
        best = score == maximum_filter1d(score, 2 * length - 1)
        chance = SD_PER_MEDIAN * np.median(np.abs(size[:: length // 10 + 1])) + 1e-12
        at = np.flatnonzero(usable & best & (score >= LOWEST_SCORE))
        contrasts = self._contrast.of(signals, at, usable) if self._contrast else np.zeros(len(at))
        columns = at, score[at].clip(max=1), size[at], size[at] / chance, contrasts
        return list(map(Match, *(column.tolist() for column in columns)))
