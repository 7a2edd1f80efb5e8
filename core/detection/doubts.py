"""Why a group of finds may be an artifact. It is still shown, but after the others."""

import numpy as np

from ..arrays import Floats
from ..head.electrodes import STANDARD_25, standard_sites
from ..head.splines import INTERPOLATION
from ..signal.filters import SPIKE_FILTERS
from ..sources.artifact_search import looks_like_a_blink
from ..spikes.epochs import Epochs
from ..spikes.fields import spread
from .array import DetectorArray

_NEXT_LARGEST = 0.2
_FEWEST_BEATS, _MOST_BEATS, _QRS_S = 4, 30, 0.1
_LOCKED, _LARGER = 0.6, 3


def doubt_about(field_uv: Floats, times_s: Floats, array: DetectorArray, epochs: Epochs) -> str:
    """Empty if there is none."""
    if _with_heartbeat(times_s, float(np.ptp(field_uv)) * 1e-6, epochs):
        return "they come with the heartbeat"
    everywhere = INTERPOLATION.interpolation(array.sites, standard_sites(STANDARD_25)) @ field_uv
    if looks_like_a_blink(everywhere[:, None])[0]:
        return "the field is that of a blink"
    second, first = np.sort(np.abs(field_uv - np.median(field_uv)))[-2:]
    return "only one electrode sees it" * bool(second < _NEXT_LARGEST * first)


def _with_heartbeat(times_s: Floats, size_v: float, epochs: Epochs) -> bool:
    recording = epochs.recording
    hearts = [index for index, channel in enumerate(recording.channels) if channel.kind == "ecg"]
    if not hearts or len(times_s) < _FEWEST_BEATS:
        return False
    reach, chosen = round(_QRS_S * recording.sfreq), times_s[spread(len(times_s), _MOST_BEATS)]
    ecg = np.nan_to_num(
        [epochs.read(t, reach, 2 * reach, SPIKE_FILTERS)[hearts[0]] for t in chosen]
    )
    mean = ecg.mean(axis=0)
    # Through a shared reference the ECG may hold the spike itself, but not larger than the scalp.
    return bool((mean**2).mean() > _LOCKED * (ecg**2).mean() and np.ptp(mean) > _LARGER * size_v)
