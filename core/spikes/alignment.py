"""Realigning marks by correlation, so that jitter does not blunt the average."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats, Ints
from ..signal.filters import SPIKE_FILTERS, design
from ..signal.mixing import mix
from .epochs import Epochs
from .fields import Progress, core_samples, main_components, peak_sample, spread, whitener

# Programs that keep six digits of a time are off by up to this much after 2.8 h.
LARGEST_SHIFT_S = 0.05

_MOST_FOR_TEMPLATE = 150
_ROUNDS = 5
# Enough for the filter to settle, and for the background around a spike to be known.
_CONTEXT_S = 0.5


def aligned_s(
    epochs: Epochs, weights: Floats, times_s: list[float], progress: Progress
) -> list[float]:
    """The times, each moved to where its spike best matches the others, and all to the peak.

    `weights` takes the channels to the signals that are compared.
    """
    sfreq = epochs.recording.sfreq
    if len(times_s) < 2:
        return times_s
    before, length = core_samples(sfreq)
    reach, context = round(LARGEST_SHIFT_S * sfreq), round(_CONTEXT_S * sfreq)
    near = slice(context - before - reach, context - before + length + reach)

    def filtered(time_s: float, matrix: Floats) -> Floats:
        data = np.nan_to_num(mix(matrix, epochs.read(time_s, context, 2 * context + 1)))
        return design(SPIKE_FILTERS, sfreq).apply(data, starts=True, ends=True)

    # The template comes from a sample, so that memory does not grow with the marks.
    chosen = spread(len(times_s), _MOST_FOR_TEMPLATE).tolist()
    windows: list[Floats] = []

    def background(index: int) -> Floats:
        progress(len(windows) / len(times_s))
        data = filtered(times_s[index], weights)
        windows.append(data[:, near].copy())
        return np.delete(data, near, axis=1)

    white = whitener(map(background, chosen))
    lags, template = _mutual_lags(white @ np.array(windows), length)
    found = dict(zip(chosen, lags.tolist(), strict=True))
    components = main_components(template)
    template, matrix = components @ template, components @ white @ weights
    for index, time_s in enumerate(times_s):
        if index not in found:
            progress(len(found) / len(times_s))
            found[index] = _best_lag(filtered(time_s, matrix)[:, near], template)
    # Of a spike's several peaks, the one that the marks were on becomes zero.
    marked = max(0, before + reach - round(float(np.median(lags))))
    mean = np.mean([w[:, lag : lag + length] for w, lag in zip(windows, lags, strict=True)], axis=0)
    shift = peak_sample(mean, marked, sfreq) - before - reach
    return [time_s + (found[index] + shift) / sfreq for index, time_s in enumerate(times_s)]


def _mutual_lags(windows: Floats, length: int) -> tuple[Ints, Floats]:
    """Where in each of (spikes, channels, samples) the common spike starts, and that spike."""
    # Each spike gets one vote, whatever its size.
    windows = windows / (np.linalg.norm(windows, axis=(1, 2), keepdims=True) + 1e-300)
    reach = (windows.shape[2] - length) // 2
    lags = np.full(len(windows), reach)
    total = windows[:, :, reach : reach + length].sum(axis=0)
    for _ in range(_ROUNDS):
        components = main_components(total)
        for index, window in enumerate(windows):
            # Against a template that holds itself, a spike's own noise would keep it in place.
            total -= window[:, lags[index] : lags[index] + length]
            lags[index] = _best_lag(components @ window, components @ total)
            total += window[:, lags[index] : lags[index] + length]
    return lags, total


def _best_lag(window: Floats, template: Floats) -> int:
    shifted = sliding_window_view(window, template.shape[1], axis=1)
    match = np.einsum("cls,cs->l", shifted, template)
    return int(match.argmax()) if match.max() > 0 else len(match) // 2
