"""Which EEG the source workspace opens on."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from ...core.review.stored_models import stored_models, unreadable
from ...core.signal.filters import SPIKE_FILTERS
from ...core.sources.data import Span, Stretch, read_around
from ...core.spikes.average import as_average
from ..average.subject import CANDIDATES, subject_in_hand
from ..case import Case
from .commands import SOURCES
from .workspace import SourcesWorkspace

if TYPE_CHECKING:
    from ..window.window import Window


def open_sources(window: Window) -> None:
    """What the reader points at comes first: a selection, then an average, then the cursor."""
    case, review, viewing = window.case, window.review, window.viewing
    assert case
    assert review
    selection = viewing.selection if viewing else None
    span_s = (selection.start_s, selection.stop_s) if selection else None
    running = case.recording.averaged is None
    on_running = running and viewing is not None and viewing.recording is case.recording
    in_hand = review.marking.in_hand if window.workspace is review else []
    spikes = [mark for mark in in_hand if mark.kind == "spike"]
    # In the gallery the cursor stands on one candidate, but the reader means the accepted ones.
    if window.workspace_name == CANDIDATES and (subject := subject_in_hand(window)):
        spikes = list(subject.marks(case.review))
    was_open = window.find_workspace(SOURCES) is not None
    workspace = window.show_workspace(SOURCES, lambda: SourcesWorkspace(window, case))
    modelling, saved = workspace.modelling, stored_models(case.review)
    for notice in () if was_open else unreadable(case.review, "models"):
        window.warn(notice)

    if span_s and on_running:
        modelling.work_on(None, span_s)
    elif spikes:
        workspace.with_average(case.review.types[spikes[0].type].name, modelling.work_on)
    elif average := case.average or (None if running else as_average(case.recording)):
        if modelling.average is not average:
            modelling.work_on(average)
    elif on_running and viewing and viewing.on_page(viewing.cursor_s):
        modelling.work_on(None, _rise_s(case, viewing.cursor_s or 0))
    elif was_open:
        return
    elif saved:
        workspace.choose_model(list(saved)[-1])
    elif types := Counter(mark.type for mark in case.review.spikes()):
        name = case.review.types[types.most_common(1)[0][0]].name
        workspace.with_average(name, modelling.work_on)
    if span_s and span_s != modelling.window_s and (on_running or modelling.average):
        modelling.edit("Set the window", window_s=span_s)
        modelling.eeg_changed.emit()


def _rise_s(case: Case, time_s: float) -> Span:
    traces = read_around(case.recording, (time_s, time_s), SPIKE_FILTERS)
    return Stretch(traces, case.scalp()).rise_s(time_s)
