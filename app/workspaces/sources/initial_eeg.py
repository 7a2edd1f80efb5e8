"""Which EEG the source workspace opens on."""

from collections import Counter

from ....core.review.stored_models import stored_models, unreadable
from ....core.signal.filters import SPIKE_FILTERS
from ....core.sources.data import Span, Stretch, read_around
from ....core.spikes.average import as_average
from ...state.session import Session
from ...window.window import Window
from ..average.spike_selection import CANDIDATES, chosen_spikes
from .commands import SOURCES
from .workspace import SourcesWorkspace


def open_sources(window: Window) -> None:
    """What the reader points at comes first: a selection, then an average, then the cursor."""
    session, review, view_state = window.session, window.review, window.view_state
    assert session
    assert review
    if hand_on := getattr(window.workspace, "hand_on", None):
        given, key = hand_on(SOURCES)
        shown = window.show_workspace(SOURCES, lambda: SourcesWorkspace(window, session))
        shown.state.choose(key, given)
        return
    selection = view_state.selection if view_state else None
    span_s = (selection.start_s, selection.stop_s) if selection else None
    running = session.recording.averaged is None
    on_running = running and view_state is not None and view_state.recording is session.recording
    in_hand = review.marking.in_hand if window.workspace is review else []
    spikes = [mark for mark in in_hand if mark.kind == "spike"]
    # In the gallery the cursor stands on one candidate, but the reader means the accepted ones.
    if window.workspace_name == CANDIDATES and (chosen := chosen_spikes(window)):
        spikes = list(chosen.marks(session.review))
    was_open = window.find_workspace(SOURCES) is not None
    workspace = window.show_workspace(SOURCES, lambda: SourcesWorkspace(window, session))
    state, saved = workspace.state, stored_models(session.review)
    for notice in () if was_open else unreadable(session.review, "models"):
        window.warn(notice)

    if span_s and on_running:
        state.work_on(None, span_s)
    elif spikes:
        workspace.with_average(session.review.types[spikes[0].type].name, state.work_on)
    elif average := session.average or (None if running else as_average(session.recording)):
        if state.average is not average:
            state.work_on(average)
    elif on_running and view_state and view_state.on_page(view_state.cursor_s):
        state.work_on(None, _rise_s(session, view_state.cursor_s or 0))
    elif was_open:
        return
    elif saved:
        workspace.choose_model(list(saved)[-1])
    elif types := Counter(mark.type for mark in session.review.spikes()):
        name = session.review.types[types.most_common(1)[0][0]].name
        workspace.with_average(name, state.work_on)
    if span_s and span_s != state.window_s and (on_running or state.average):
        state.edit("Set fit interval", window_s=span_s)
        state.eeg_changed.emit()


def _rise_s(session: Session, time_s: float) -> Span:
    traces = read_around(session.recording, (time_s, time_s), SPIKE_FILTERS)
    return Stretch(traces, session.sensors()).rise_s(time_s)
