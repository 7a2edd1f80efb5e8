"""How each region of source space changes around a seizure's onset, by time and frequency."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import BrainwardError
from ..head.electrodes import STANDARD_25, VIRTUAL_81, standard_sites
from ..montage.source_space import standard_inverse
from ..recording.recording import Recording
from ..review.operators import reviewed_scalp
from ..review.review import Review
from ..signal.mixing import mix
from .onset import FILTERS

BEFORE_S, AFTER_S = 6.0, 18.0
RANGE_DB, CHANGED_DB = (4.0, 22.0), 10.0
COLOURS = ("#fdfcf6", "#fde28a", "#f39a3c", "#c4334f", "#5a1a72", "#120a30")

_WINDOW_S, _STEP_S, _HIGHEST_HZ = 1.0, 0.125, 24
_BASELINE_S, _CLEAR_S, _SHORTEST_BASELINE_S = 30.0, 2.0, 2.0
_LASTING_S, _TOGETHER_S, _LARGE = 2.0, 0.25, 0.5


@dataclass(frozen=True, eq=False)
class Changes:
    """Its first axis is the 25 regions."""

    times_s: Floats
    hz: Floats
    decibels: Floats
    """Against the median of the time before: shape (regions, frequencies, times)."""
    first_s: Floats
    """From when a region stays `CHANGED_DB` above that at some frequency; NaN if it never does."""
    added: Floats
    """The power that it gains when the first region changes."""
    covered: tuple[bool, ...]
    """Whether a good electrode lies over it."""

    @property
    def earliest(self) -> list[str]:
        """Those that change with the first, but for the small ones, where it is cross-talk."""
        soon = self.first_s <= np.nanmin(self.first_s, initial=np.inf) + _TOGETHER_S
        large = self.added >= _LARGE * self.added[soon].max(initial=0)
        return [name for name, first in zip(STANDARD_25, soon & large, strict=True) if first]

    def pixels(self, region: int) -> NDArray[np.uint8]:
        """RGBA, with the highest frequency on top."""
        shown, stops = self.decibels[region, ::-1], np.linspace(*RANGE_DB, len(COLOURS))
        parts = np.array([list(bytes.fromhex(colour[1:])) for colour in COLOURS]).T
        planes = [np.interp(np.nan_to_num(shown), stops, part) for part in parts]
        return np.ascontiguousarray(np.dstack([*planes, 255 * np.isfinite(shown)]), np.uint8)


def changes_around(recording: Recording, review: Review, onset_s: float) -> Changes:
    """Windows of a second see a change up to half a second before it comes."""
    from scipy.ndimage import minimum_filter1d, uniform_filter1d

    scalp = reviewed_scalp(recording, review)
    weights = standard_inverse(scalp.head) @ scalp.interpolated(standard_sites(VIRTUAL_81))
    segment = next((s for s in recording.segments if s.start_s <= onset_s < s.stop_s), None)
    if not segment or onset_s - segment.start_s < _CLEAR_S + _SHORTEST_BASELINE_S:
        raise BrainwardError("There is too little EEG before the onset to show what changes.")
    first_s = max(onset_s - _CLEAR_S - _BASELINE_S, segment.start_s)
    traces = recording.read(first_s, min(onset_s + AFTER_S + 1, segment.stop_s), FILTERS)
    count, step = round(_WINDOW_S * traces.sfreq), round(_STEP_S * traces.sfreq)
    hz = np.arange(1.0, _HIGHEST_HZ + 1)
    waves = np.hanning(count) * np.exp(-2j * np.pi * np.outer(hz, np.arange(count) / traces.sfreq))
    sources = mix(weights.reshape(-1, weights.shape[-1]), traces.data)
    windows = np.lib.stride_tricks.sliding_window_view(sources, count, axis=1)[:, ::step]
    power = np.array([(each @ waves.real.T) ** 2 + (each @ waves.imag.T) ** 2 for each in windows])
    power = power.reshape(len(STANDARD_25), 3, -1, len(hz)).sum(axis=1).swapaxes(1, 2) + 1e-40
    times_s = traces.times_s[count // 2 :: step][: power.shape[2]]
    quiet = power[..., (times_s < onset_s - _CLEAR_S) & np.isfinite(power).all(axis=(0, 1))]
    if not quiet.size:
        raise BrainwardError("Samples are missing before the onset.")
    decibels = 10 * np.log10(power / np.median(quiet, axis=2, keepdims=True))
    lasting = round(_LASTING_S / _STEP_S)
    highest = uniform_filter1d(np.nan_to_num(decibels), 3).max(axis=1)
    stays = minimum_filter1d(highest, lasting, origin=-(lasting // 2), mode="constant")
    shown = (times_s >= onset_s - BEFORE_S) & (times_s <= onset_s + AFTER_S)
    changed, times_s = stays[:, shown] >= CHANGED_DB, times_s[shown]
    soonest = int(changed.any(axis=0).argmax())
    gained = (power - np.median(quiet, axis=2, keepdims=True))[..., shown] * (
        decibels[..., shown] >= CHANGED_DB
    )
    return Changes(
        times_s,
        hz,
        decibels[..., shown],
        np.where(changed.any(axis=1), times_s[changed.argmax(axis=1)], np.nan),
        np.nansum(gained[..., soonest : soonest + lasting], axis=(1, 2)),
        tuple(scalp.covers(standard_sites(STANDARD_25)).tolist()),
    )
