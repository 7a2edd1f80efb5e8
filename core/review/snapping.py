"""Moving the cursor to a wave's peak, and finding where that wave began."""

import numpy as np

from ..arrays import Floats
from ..meg.helmet import helmet_beside, only_meg
from ..montage.scalp import Scalp
from ..recording.recording import Recording, nearest_sample_s
from ..signal.filters import Filters
from ..signal.mixing import mix
from ..signal.peaks import field_strength, peak_near, rise_to

_REACH_S = 0.04
_LONGEST_RISE_S = 0.12


def peak_s(
    recording: Recording,
    scalp: Scalp,
    time_s: float,
    filters: Filters,
    *,
    trace: Floats | None = None,
    reach_s: float = _REACH_S,
) -> float:
    """The nearby peak of the whole field, or of one `trace` given as channel weights."""
    strength, times_s, sample = _around(recording, scalp, time_s, filters, trace, 2 * reach_s)
    return float(times_s[peak_near(strength, sample, max(1, round(reach_s * recording.sfreq)))])


def rise_s(
    recording: Recording, scalp: Scalp, time_s: float, filters: Filters
) -> tuple[float, float, float]:
    """Onset, half rise and peak of the field that peaks at `time_s`."""
    strength, times_s, peak = _around(recording, scalp, time_s, filters, None, _LONGEST_RISE_S)
    onset, half = rise_to(strength, peak, peak)
    return float(times_s[onset]), float(times_s[half]), float(times_s[peak])


def _around(
    recording: Recording,
    scalp: Scalp,
    time_s: float,
    filters: Filters,
    trace: Floats | None,
    reach_s: float,
) -> tuple[Floats, Floats, int]:
    """The strength and times of the unbroken stretch around a time, and that time's index."""
    time_s = nearest_sample_s(recording, time_s)
    reach_s = max(reach_s, 3 / recording.sfreq)
    traces = recording.read(time_s - reach_s, time_s + reach_s, filters)
    sample = int(np.abs(traces.times_s - time_s).argmin())
    run = next(r for r in traces.runs if r.stop > sample)
    data = traces.data[:, run]
    if trace is not None:
        strength = np.abs(np.nan_to_num(mix(trace[None], data)[0]))
    elif only_meg(scalp):
        strength = field_strength(mix(helmet_beside(scalp).weights, data))
    elif scalp.good.sum() > 1:
        strength = field_strength(mix(scalp.recorded[scalp.good], data))
    else:
        strength = np.abs(np.nan_to_num(data)).max(axis=0)
    return strength, traces.times_s[run], sample - run.start
