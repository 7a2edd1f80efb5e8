"""The stretches of a recording that a spectrum is taken of, and the windows cut from them."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import BrainwardError
from ..recording.recording import Event, Recording
from ..review.marks import Mark
from ..review.operators import artifact_spans
from ..review.review import Review
from ..text import listing, one_line

Span = tuple[float, float]
Marked = Mark | Event
Chosen = str | Span | Iterable[Span | Marked] | None
"""The name of a class, one (from, to) in seconds, several of them or of marks, or None for all."""


@dataclass(frozen=True)
class Epoch:
    start_s: float
    stop_s: float
    onset_s: float
    """The time that phases are counted from."""


@dataclass(frozen=True, eq=False)
class Windows:
    """Where each window lies, and what could not be used."""

    segments: Ints
    firsts: Ints
    starts_s: Floats
    onsets_s: Floats
    epochs: int
    """How many epochs gave a window."""
    in_artifacts: int


def classes(events: Iterable[Event], review: Review) -> dict[str, list[Marked]]:
    """The file's events by label, and the marks by type, kind or text."""
    found: dict[str, list[Marked]] = {}
    types = review.types
    for mark in review.marks:
        name = {"spike": types[mark.type].name, "seizure": "Seizure", "comment": mark.text}
        found.setdefault(one_line(name.get(mark.kind, "")), []).append(mark)
    # Marks that were made from the file's events, and then corrected, stand for them.
    marked = set(found)
    for event in events:
        if (label := one_line(event.label)) not in marked:
            found.setdefault(label, []).append(event)
    return {name: found[name] for name in sorted(found, key=str.casefold) if name}


def class_named(known: dict[str, list[Marked]], name: str) -> list[Marked]:
    """One class, or several joined by +."""
    spelled = {key.casefold(): key for key in known} | {key: key for key in known}
    for parts in ([name], name.split("+")):
        keys = [spelled.get(part.strip()) or spelled.get(part.strip().casefold()) for part in parts]
        if all(keys):
            return [each for key in dict.fromkeys(keys) if key for each in known[key]]
    commonest = Counter({key: len(value) for key, value in known.items()}).most_common()
    has = f"There are {listing(key for key, _ in commonest)}" if known else "There are none at all"
    raise BrainwardError(f"No event or mark is called {name!r}. {has}.")


def epochs_of(
    items: Iterable[Span | Marked], window_s: float, around_s: Span | None
) -> list[Epoch]:
    """Each lasts its own time, or `around_s` its onset.

    A moment gets one window: around it for a spike, and from it on for any other.
    """
    if around_s and not -math.inf < around_s[0] < around_s[1] < math.inf:
        raise BrainwardError(f"An epoch cannot run from {around_s[0]:g} to {around_s[1]:g} s.")
    epochs = []
    for item in items:
        if isinstance(item, Mark | Event):
            onset_s, (from_s, to_s) = item.onset_s, (0.0, item.duration_s)
            if isinstance(item, Mark) and item.kind == "spike" and to_s < window_s:
                from_s, to_s = -window_s / 2, window_s / 2
            elif to_s < window_s / 10:
                # Amplifiers give a trigger the length of a sample or of its pulse.
                to_s = window_s
        elif -math.inf < item[0] < item[1] < math.inf:
            onset_s, from_s, to_s = item[0], 0.0, item[1] - item[0]
        else:
            raise BrainwardError(f"An epoch cannot run from {item[0]:g} to {item[1]:g} s.")
        from_s, to_s = around_s or (from_s, to_s)
        epochs.append(Epoch(onset_s + from_s, onset_s + to_s, onset_s))
    return epochs


def cut_windows(
    recording: Recording, epochs: Sequence[Epoch], length: int, review: Review
) -> Windows:
    """Windows of `length` samples that overlap by half, clear of gaps and artifact spans."""
    sfreq = recording.sfreq
    found = [np.empty((4, 0))]
    for index, epoch in enumerate(epochs):
        for number in recording._segments_near(epoch.start_s, epoch.stop_s):
            segment = recording.segments[number]
            first = round((epoch.start_s - segment.start_s) * sfreq)
            stop = first + round((epoch.stop_s - epoch.start_s) * sfreq)
            last = min(stop, segment.length(sfreq)) - length
            firsts = np.arange(max(first, 0), last + 1, length - length // 2)
            starts_s = segment.start_s + firsts / sfreq
            found.append(np.array(np.broadcast_arrays(number, firsts, starts_s, index)))
    table = np.hstack(found)
    # In the order of time, and once each although epochs may overlap.
    table = table[:, np.unique(table[2], return_index=True)[1]]
    clear = np.ones(table.shape[1], dtype=bool)
    for from_s, to_s in artifact_spans(recording, review):
        low, high = np.searchsorted(table[2], [from_s - (length - 1) / sfreq, to_s])
        clear[low:high] = False
    segments, firsts, starts_s, indices = table[:, clear]
    onsets_s = np.array([epoch.onset_s for epoch in epochs])[indices.astype(np.intp)]
    return Windows(
        segments.astype(np.intp),
        firsts.astype(np.intp),
        starts_s,
        onsets_s,
        len(np.unique(indices)),
        int((~clear).sum()),
    )
