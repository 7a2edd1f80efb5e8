"""One pass through a recording for the trends of intensive care."""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Floats, reuse_freed_memory
from ..errors import BrainwardError
from ..recording.recording import Recording
from ..review.review import Review
from ..signal.bands import ROUTINE_BANDS_HZ
from ..spikes.epochs import Epochs
from .power import power_density
from .scan import columns

WINDOW_S, HOP_S = 4, 2
HZ = np.arange(0, 21.51, 1 / WINDOW_S)

_RATE_HZ, _MOST_COLUMNS = 64, 16_384
_PIECE_S, _MARGIN_S = 100, 6
_BAND_HZ, _PEAKS_HZ = (1, 20), (1.25, 20)
_SUPPRESSED_V, _BLOCK_S = 10e-6, 0.5
_PASSED_HZ = (0.2, 0.7, 26, 31)


def columns_of(recording: Recording) -> tuple[Floats, int]:
    """No column is shorter than the step from one window to the next."""
    return columns(recording, max(min(_MOST_COLUMNS, int(recording.duration_s // HOP_S)), 1))


def scan_regions(
    recording: Recording, regions: list[Floats], progress: Callable[[float], None]
) -> tuple[Floats, Floats, Floats]:
    """`regions` are weights of shape (side, trace, channel). The results are:

    the means of power, alpha, delta and suppression, as (4, region, side, column);
    the share, frequency and power of each column's best peak, as (3, region, side, column);
    and the usual spectrum, as (region, side, frequency).
    """
    pieces = list(_pieces(recording))
    if recording.sfreq < _RATE_HZ or not pieces:
        raise BrainwardError(f"These trends need {WINDOW_S} s of EEG at {_RATE_HZ} Hz or more.")
    weights = np.vstack([each.reshape(-1, each.shape[2]) for each in regions])
    groups = np.repeat(np.arange(2 * len(regions)), np.repeat([len(r[0]) for r in regions], 2))
    means = (groups == np.arange(2 * len(regions))[:, None]).astype(np.float32)
    means /= means.sum(axis=1, keepdims=True)
    (times_s, step_s), epochs = columns_of(recording), Epochs(recording, Review())
    sums, counts = np.zeros((len(times_s), 4, len(means))), np.zeros((len(times_s), 1, len(means)))
    peaks, usual = np.full((len(times_s), 3, len(means)), -1.0), []
    reuse_freed_memory()
    for number, centres_s in enumerate(pieces):
        progress(number / len(pieces))
        density, suppressed = _measured(epochs, weights, centres_s)
        known = (means @ np.isnan(density[..., 0])) == 0
        density = np.tensordot(means, np.nan_to_num(density), 1)
        bands = _BAND_HZ, ROUTINE_BANDS_HZ["alpha"], ROUTINE_BANDS_HZ["delta"]
        powers = [density[..., (low <= HZ) & (high > HZ)].sum(axis=2) for low, high in bands]
        column = ((centres_s - recording.start_s) // step_s).astype(np.intp)
        np.add.at(
            sums, column, (np.array([*powers, means @ suppressed]) * known).transpose(2, 0, 1)
        )
        np.add.at(counts, column, known.T[:, None])
        for place, own in zip(
            column, np.where(known, _peaks(density), -1).transpose(2, 0, 1), strict=True
        ):
            peaks[place] = np.where(own[0] > peaks[place, 0], own, peaks[place])
        usual.append(density[:, :: max(1, len(pieces) // 20)])
    sums, peaks = sums / np.where(counts, counts, np.nan), np.where(counts, peaks, np.nan)
    shape = len(regions), 2, -1
    quiet = np.quantile(np.concatenate(usual, axis=1), 0.4, axis=1)
    return (
        sums.transpose(1, 2, 0).reshape(4, *shape),
        peaks.transpose(1, 2, 0).reshape(3, *shape),
        quiet.reshape(shape),
    )


def _pieces(recording: Recording) -> Iterator[Floats]:
    """The middles of the windows, some at a time. The first and the last reach past a break."""
    for segment in recording.segments:
        if segment.duration_s >= WINDOW_S:
            centres_s = np.arange(segment.start_s + HOP_S / 2, segment.stop_s - 0.5, HOP_S)
            yield from np.array_split(centres_s, len(centres_s) * HOP_S // _PIECE_S + 1)


def _measured(epochs: Epochs, weights: Floats, centres_s: Floats) -> tuple[Floats, Floats]:
    """For each trace and window: its spectrum, NaN near a missing sample; its suppressed share."""
    from scipy import fft

    sfreq, used = epochs.recording.sfreq, weights.any(axis=0)
    duration_s = (len(centres_s) - 1) * HOP_S + 2 * _MARGIN_S
    data = epochs.read(centres_s[0], round(_MARGIN_S * sfreq), round(duration_s * sfreq))[used]
    missing = ~np.isfinite(data)
    if missing.any():
        known = np.where(missing, 0, data).sum(axis=1) / (~missing).sum(axis=1).clip(1)
        data = np.where(missing, known[:, None], data)
    data = data - data[:, :1]
    data -= data[:, -1:] * np.linspace(0, 1, data.shape[1])
    count = duration_s * _RATE_HZ
    spectrum = fft.rfft(data.astype(np.float32))[:, : count // 2 + 1]
    gain = np.interp(np.arange(spectrum.shape[1]) / duration_s, _PASSED_HZ, [0, 1, 1, 0])
    traces = weights[:, used] @ fft.irfft(spectrum * gain, count) * (count / data.shape[1])
    first, length = (_MARGIN_S - WINDOW_S // 2) * _RATE_HZ, WINDOW_S * _RATE_HZ
    windows = np.lib.stride_tricks.sliding_window_view(traces[:, first:], length, axis=1)
    windows = windows[:, :: HOP_S * _RATE_HZ][:, : len(centres_s)]
    density = power_density(windows, _RATE_HZ, bins=slice(len(HZ)))
    middle = windows[..., length // 4 : -length // 4]
    blocks = middle.reshape(*middle.shape[:2], -1, round(_BLOCK_S * _RATE_HZ))
    if missing.any():
        edges = ((np.arange(len(centres_s)) * HOP_S + _MARGIN_S + [[-2], [2]]) * sfreq).astype(int)
        before, through = np.cumsum(missing, axis=1)[:, edges].swapaxes(0, 1)
        density[(weights[:, used] != 0) @ (through > before)] = np.nan
    return density, (np.ptp(blocks, axis=3) < _SUPPRESSED_V).mean(axis=2)


def _peaks(density: Floats) -> Floats:
    """Share, frequency and power of the band of 1.25 Hz that rises most above both its flanks."""
    from scipy.ndimage import uniform_filter1d

    # One window alone has peaks by chance.
    density = uniform_filter1d(density, 2, axis=1, mode="nearest")
    bins = np.flatnonzero((_PEAKS_HZ[0] <= HZ) & (_PEAKS_HZ[1] >= HZ))
    band = sum(density[..., bins + step] for step in range(-2, 3))
    below, above = (density[..., bins + 3 * s] + density[..., bins + 4 * s] for s in (-1, 1))
    rising = (band - 2.5 * np.maximum(below, above)).clip(0)
    best, total = rising.argmax(axis=2), density[..., (HZ >= 0.75) & (HZ <= 20.5)].sum(axis=2)
    strength = rising.max(axis=2)
    around = bins[best][..., None] + np.arange(-2, 3)
    own = np.take_along_axis(density, around, axis=2) + 1e-40
    hz = (own * HZ[around]).sum(axis=2) / own.sum(axis=2)
    return np.array([strength / (total + 1e-40), hz, strength])
