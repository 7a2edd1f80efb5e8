"""From a recording to the Fourier coefficients of its channels."""

from collections.abc import Callable, Iterator
from numbers import Real
from typing import cast

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..anonymity import NameRemover
from ..errors import BrainwardError
from ..readers.opening import as_recording
from ..recording.recording import AnyRecording, Recording
from ..review.review import Review
from ..signal.filters import NO_FILTERS, Filters, idle_filters
from ..text import counted
from .epochs import Chosen, Marked, Span, Windows, class_named, classes, cut_windows, epochs_of
from .spectra import Spectra

WINDOW_S = 1.0

_FEWEST_SAMPLES = 8
_MOST_BYTES = 80e6
_VALUES_PER_READ = 1_000_000


def complex_spectra(
    recording: AnyRecording,
    epochs: Chosen = None,
    review: Review | None = None,
    *,
    around_s: Span | None = None,
    window_s: float | None = None,
    up_to_hz: float | None = None,
    filters: Filters | None = None,
    name: str = "",
    progress: Callable[[float], None] | None = None,
) -> Spectra:
    """The spectra of the recorded channels; `through` takes them to a montage.

    The epochs are cut into Hann windows that overlap by half. None crosses a gap or an artifact.

    Args:
        recording: A `Recording`, or an MNE Raw, Epochs or Evoked.
        epochs: (from, to) in seconds, a list of such pairs or of marks, or the label of events or
            marks; by default all of the recording.
        review: Gives bad electrodes, artifact spans, artifact correction and the head.
        around_s: (from, to) in seconds about each epoch's onset, in the place of its own span.
        window_s: The length of a window in seconds; by default 1, or less if no epoch is as long.
        up_to_hz: The highest frequency to keep, in Hz.
        filters: By default none.
        name: What titles and notices call these epochs.
        progress: Hears the share that is done, from 0 to 1, and cancels by raising.
    """
    recording = as_recording(recording)
    review, sfreq = review or Review(), recording.sfreq
    items, described = _items(recording, epochs, review)
    unnamed = NameRemover(recording.identity_words)
    name = unnamed(name or described)
    if window_s is not None and not 0 < window_s <= 600:
        raise BrainwardError(f"A window must last more than 0 and at most 600 s, not {window_s:g}.")
    spans = epochs_of(items, window_s or WINDOW_S, around_s)
    if not spans:
        raise BrainwardError("There are no epochs to take spectra of.")
    longest_s = max(epoch.stop_s - epoch.start_s for epoch in spans)
    window_s = window_s or min(WINDOW_S, longest_s, recording.duration_s)
    if (length := round(window_s * sfreq)) < _FEWEST_SAMPLES:
        raise BrainwardError(
            f"{window_s:.3g} s is too short for a spectrum, which needs {_FEWEST_SAMPLES} samples."
        )
    windows = cut_windows(recording, spans, length, review)
    if not (count := len(windows.firsts)):
        where = "outside artifact spans" if windows.in_artifacts else "of recorded EEG"
        raise BrainwardError(f"{name} holds no whole window of {window_s:.3g} s {where}.")

    # Neither 0 Hz nor half the sampling rate has a phase.
    frequencies_hz = np.arange(1, (length + 1) // 2) * sfreq / length
    if up_to_hz is not None:
        if not up_to_hz >= frequencies_hz[0]:
            raise BrainwardError(
                f"Windows of {window_s:.3g} s have no frequency up to {up_to_hz:g} Hz."
            )
        frequencies_hz = frequencies_hz[frequencies_hz <= up_to_hz * (1 + 1e-9)]
    notices = idle_filters(filters or NO_FILTERS, sfreq) + unnamed.notices
    if windows.in_artifacts:
        notices.append(f"{name}: {counted(windows.in_artifacts, 'window')} in artifacts left out.")
    if unused := len(spans) - windows.epochs:
        notices.append(f"{name}: no whole window in {unused} of {counted(len(spans), 'epoch')}.")
    shape = len(recording.channels), len(frequencies_hz)
    fitting = max(int(_MOST_BYTES / 8 / shape[0] / shape[1]), 1)
    kept = np.linspace(0, count - 1, min(count, fitting)).round().astype(np.intp)
    if len(kept) < count:
        notices.append(f"{name}: {len(kept)} evenly spaced windows stand for all {count}.")

    taper = np.hanning(length + 1)[:-1]
    coefficients = np.empty((shape[0], len(kept), shape[1]), dtype=np.complex64)
    for run in _runs(windows, kept, length, _VALUES_PER_READ // shape[0]):
        firsts, starts_s = windows.firsts[kept[run]], windows.starts_s[kept[run]]
        data = recording.read(starts_s[0], starts_s[-1] + (length - 0.5) / sfreq, filters).data
        cut = sliding_window_view(np.where(np.isinf(data), np.nan, data), length, axis=1)
        cut = cut[:, firsts - firsts[0]]
        cut = (cut - cut.mean(axis=2, keepdims=True)) * (2 * taper / taper.sum())
        since_s = starts_s - windows.onsets_s[kept[run]]
        to_onset = np.exp(-2j * np.pi * np.outer(since_s, frequencies_hz))
        coefficients[:, run] = np.fft.rfft(cut)[..., 1 : shape[1] + 1] * to_onset
        if progress:
            progress(run.stop / len(kept))
    rows = tuple(channel.row for channel in recording.channels)
    return Spectra(
        coefficients, frequencies_hz, rows, windows.starts_s[kept], name, notices=tuple(notices)
    )


def _items(recording: Recording, epochs: Chosen, review: Review) -> tuple[list[Span | Marked], str]:
    if epochs is None:
        if recording.averaged is not None:
            return [(recording.start_s, recording.stop_s)], "The average"
        return [(recording.start_s, recording.stop_s)], "The whole recording"
    if isinstance(epochs, str):
        return [*class_named(classes(recording.events, review), epochs)], epochs
    items = list(epochs)
    if not any(isinstance(item, Real) for item in items):
        return cast(list[Span | Marked], items), counted(len(items), "epoch")
    if len(items) != 2:
        raise BrainwardError("Give epochs as pairs of seconds: (from, to).")
    start_s, stop_s = cast(list[float], items)
    return [(start_s, stop_s)], f"{round(start_s, 2):.10g} to {round(stop_s, 2):.10g} s"


def _runs(windows: Windows, kept: np.ndarray, length: int, most: int) -> Iterator[slice]:
    """Neighbours among the `kept` windows that one read of at most `most` samples covers."""
    segments, firsts, begin = windows.segments[kept], windows.firsts[kept], 0
    for index in range(1, len(kept)):
        apart = segments[index] != segments[begin] or firsts[index] > firsts[index - 1] + length
        if apart or (index - begin) * length > most:
            yield slice(begin, index)
            begin = index
    yield slice(begin, len(kept))
