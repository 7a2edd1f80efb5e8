"""The EEG of one person or of a group, on common electrodes and times."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import BrainwardError
from ..recording.positions import label_key
from ..recording.recording import Recording
from ..review.operators import reviewed_scalp
from ..review.review import Review
from ..signal.filters import NO_FILTERS, Filters, idle_filters
from ..signal.mixing import mix
from ..text import listing
from .matching import FEWEST_ELECTRODES, Matched, centred, match
from .templates import Templates

LONGEST_S = 60.0


@dataclass(frozen=True, eq=False)
class People:
    """`data` and `fields` are against the average of the `electrodes`."""

    data: Floats
    """(people, electrodes, samples)"""
    fields: Floats
    electrodes: tuple[str, ...]
    times_s: Floats
    notices: tuple[str, ...]


def gather(
    templates: Templates,
    recordings: Sequence[Recording],
    reviews: Sequence[Review],
    window_s: tuple[float, float] | None,
    filters: Filters | None,
) -> People:
    several, matches, notices = len(recordings) > 1, [], []
    for number, (recording, review) in enumerate(zip(recordings, reviews, strict=True), start=1):
        try:
            scalp = reviewed_scalp(recording, review)
            matches.append(match(templates, scalp, with_bad=several))
        except BrainwardError as error:
            which = f"recording {number}" if several else "this recording"
            raise BrainwardError(f"The templates do not fit {which}: {error}.") from error
        notices += [*matches[-1].notices, *scalp.notices]
    names, rows = _common_electrodes(matches, notices)
    times_s = _common_times(recordings, window_s, notices)
    notices += idle_filters(filters or NO_FILTERS, recordings[0].sfreq)

    if any(each.averaged is None for each in recordings) and not (filters and filters.low_hz):
        notices.append("Running EEG without a low filter has offsets, and these are fitted too.")

    data, half_s = [], 0.5 / recordings[0].sfreq
    for number, (recording, matched, own) in enumerate(zip(recordings, matches, rows, strict=True)):
        read = recording.read(times_s[0] - half_s, times_s[-1] + 2 * half_s, filters)
        data.append(mix(centred(matched.weights[own]), read.data[:, : len(times_s)]))
        if data[-1].shape[1] < len(times_s) or not np.isfinite(data[-1]).all():
            which = f"Recording {number + 1}" if several else "The recording"
            raise BrainwardError(f"{which} has missing samples in this time.")
    # Each person's correction of artifacts changes the templates too, so these are averaged alike.
    fields = np.mean([matched.fields[own] for matched, own in zip(matches, rows, strict=True)], 0)
    return People(np.array(data), centred(fields), names, times_s, tuple(dict.fromkeys(notices)))


def _common_electrodes(
    matches: list[Matched], notices: list[str]
) -> tuple[tuple[str, ...], list[list[int]]]:
    places = [{label_key(name): index for index, name in enumerate(each.names)} for each in matches]
    counts = Counter(key for own in places for key in own)
    names = {label_key(name): name for each in reversed(matches) for name in each.names}
    common = [key for key in places[0] if counts[key] == len(matches)]
    others = [name for key, name in names.items() if counts[key] < len(matches)]
    if len(common) < FEWEST_ELECTRODES:
        raise BrainwardError(
            f"The recordings share too few electrodes: some lack {listing(others, most=25)}."
        )
    notices += [f"Not in every recording, and left out: {listing(others)}."] * bool(others)
    return tuple(names[key] for key in common), [[own[key] for key in common] for own in places]


def _common_times(
    recordings: Sequence[Recording], window_s: tuple[float, float] | None, notices: list[str]
) -> Floats:
    first, sfreq = recordings[0], recordings[0].sfreq
    for number, recording in enumerate(recordings[1:], start=2):
        if not np.isclose(recording.sfreq, sfreq, rtol=1e-5):
            raise BrainwardError(
                f"Recording {number} has {recording.sfreq:g} Hz and the first {sfreq:g} Hz. "
                "A group needs one sampling rate."
            )
    if running := [n for n, each in enumerate(recordings, start=1) if each.averaged is None]:
        text = f"Recording {running[0]} is running EEG, not an average: times count from its start."
        notices += [text] * (len(recordings) > 1)
    start_s, stop_s = max(r.start_s for r in recordings), min(r.stop_s for r in recordings)
    if window_s:
        if not window_s[0] <= window_s[1]:
            raise BrainwardError(f"A window cannot run from {window_s[0]:g} to {window_s[1]:g} s.")
        start_s, stop_s = max(start_s, window_s[0]), min(stop_s, window_s[1] + 0.001 / sfreq)
    elif max(r.duration_s for r in recordings) > stop_s - start_s + 1.5 / sfreq:
        notices.append(f"The recordings share only {start_s:.4g} to {stop_s:.4g} s.")
    if stop_s - start_s > LONGEST_S + 1 / sfreq:
        raise BrainwardError(
            f"Choose a window of at most {LONGEST_S:g} s, or use the templates as a montage."
        )
    times_s = first.read(start_s, max(start_s, stop_s)).times_s
    if not len(times_s):
        raise BrainwardError("Nothing was recorded in this time, or not in every recording.")
    return times_s
