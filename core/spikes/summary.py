"""What the screens show of spikes and averages, as numbers."""

import numpy as np

from ..arrays import Floats
from ..montage.operator import Operator
from ..montage.scalp import Scalp
from ..recording.levels import centred
from ..recording.recording import ArrayRecording, Recording
from ..recording.traces import SCALP_KINDS, Traces
from ..review.snapping import peak_s, rise_s
from ..signal.filters import Filters
from ..signal.mixing import mix
from .average import Average
from .fields import PEAK_REACH_S, spread

_MOST_STEPS = 50


def single_traces(average: Average, filters: Filters, most: int) -> list[Traces]:
    """An even sample of the single epochs, each filtered as the average is."""
    if average.epochs is None:
        return []
    channels, start_s = average.recording.channels, average.recording.start_s
    return [
        ArrayRecording(average.epochs[index], channels, start_s=start_s).read(filters=filters)
        for index in spread(len(average.epochs), most)
    ]


def brain_rows(rows_of: Operator | Traces) -> list[int]:
    """The places of the traces of the montage's main kind: not the ECG and its like."""
    kinds = [row.kind for row in rows_of.rows]
    main = next((kind for kind in kinds if kind in SCALP_KINDS), kinds[0])
    return [place for place, kind in enumerate(kinds) if kind == main]


def largest(traces: Traces, places: list[int]) -> float:
    return float(np.abs(np.nan_to_num(traces.data[places])).max(initial=0))


def noise_level(average: Average, operator: Operator, filters: Filters) -> float | None:
    """The root mean square of the noise that remains in a montage, in its SI unit."""
    if average.noise is None:
        return None
    noise = operator.apply(average.noise.read(filters=filters)).data[brain_rows(operator)]
    return float(np.sqrt(np.mean(np.nan_to_num(noise) ** 2)))


def telling_rows(spikes: Floats, operator: Operator, count: int) -> tuple[list[int], Floats]:
    """The traces in which the mean of (spikes, channels, samples) is largest, and that mean.

    They come in the montage's order.
    """
    places = brain_rows(operator)
    mean = centred(np.nan_to_num(mix(operator.matrix[places], spikes.mean(axis=0))))
    best = np.sort(np.argsort(-np.ptp(mean, axis=1), kind="stable")[:count])
    return [places[index] for index in best], mean[best]


def main_peak_s(average: Average, scalp: Scalp, filters: Filters) -> float:
    """The peak of an averaged spike; in any other average, the strongest field."""
    recording = average.recording
    if average.times_s:
        # A forward filter can make the next phase larger than the one that was marked.
        return peak_s(recording, scalp, 0.0, filters, reach_s=PEAK_REACH_S)
    half_s = recording.duration_s / 2
    return peak_s(recording, scalp, recording.start_s + half_s, filters, reach_s=half_s)


def phases_s(
    recording: Recording, scalp: Scalp, time_s: float, filters: Filters, reach_s: float
) -> tuple[float, float, float]:
    """Onset, half rise and peak of the wave that `time_s` is on, past ripples within reach."""
    for _ in range(_MOST_STEPS):
        if (higher_s := peak_s(recording, scalp, time_s, filters, reach_s=reach_s)) == time_s:
            break
        time_s = higher_s
    return rise_s(recording, scalp, time_s, filters)
