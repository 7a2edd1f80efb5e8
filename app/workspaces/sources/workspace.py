"""The workspace in which a source model is made."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from ....core.errors import BrainwardError, Failure
from ....core.montage.montage import Montage
from ....core.recording.levels import largest_shown
from ....core.recording.traces import SCALP_KINDS
from ....core.review.stored_anatomy import stored_anatomy
from ....core.review.stored_models import stored_head, stored_models
from ....core.sources.result import ROUGHLY
from ....core.spikes.average import Average
from ...framework.jobs import BackgroundResult, Progress
from ...framework.theme import drawing_font
from ...framework.widgets import Choice, plain_label
from ...state.session import Session
from ...state.view_state import GAIN_STEPS, stepped
from ...views.traces.layout import HEADER_PX
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import Workspace
from ..average.current_average import averaging_of
from ..average.spike_selection import SpikeSelection
from .actions import Actions
from .commands import SOURCES
from .heads import HeadsView
from .model_state import SourceModelState
from .panels import ModelPanel, ProbePanel, command_button, menu_button
from .traces import ModelLayer, SourceViewState, WindowLayer
from .variance_plot import VarianceStrip

T = TypeVar("T")

_WINDOWS_IN_VIEW = 7
_SHORTEST_VIEW_S, _SPIKE_VIEW_S = 0.04, 0.25
_TALLEST_PX = 110


class SourcesWorkspace(Workspace):
    view_state: SourceViewState
    traces: TraceView

    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        self._window, self._session = window, session
        self._job = BackgroundResult(window.jobs)
        self._asked = False
        self.state = state = SourceModelState(session)
        self.view_state = view_state = SourceViewState(state, window.settings)
        self.traces = TraceView(view_state)
        self.traces.layers[:0] = [WindowLayer(state, view_state), ModelLayer(state, view_state)]
        self.edits = Actions(window, self)
        self.heads = HeadsView(state, view_state)
        self.model_panel = ModelPanel(state, view_state, window.commands)
        self.probe_panel = ProbePanel(state, window.commands)
        self.panels = QTabWidget(documentMode=True)
        self.panels.tabBar().setFocusPolicy(self.focusPolicy())
        self.panels.addTab(self.model_panel, "Model")
        self.panels.addTab(self.probe_panel, "Probe")
        self.eeg_choice = Choice("The EEG to fit", self._choose_eeg)
        self.model_choice = Choice("The model", self.choose_model)
        self.skull_button = command_button(window.commands, "", "skull")
        self.skull_button.setFlat(True)
        self.panels.setCornerWidget(self.skull_button)
        self.bar = self._make_bar()
        self._across = QSplitter()
        self._arrange_parts()

        # Gains are fitted once the page has its size, and the drawing that follows an edit.
        self._fitter = QTimer(self, singleShot=True, interval=0)
        self._fitter.timeout.connect(self._fit_gains)
        self._gains_for: object = None
        self.panels.currentChanged.connect(self._panel_chosen)
        state.changed.connect(self._follow)
        state.eeg_changed.connect(self._frame)
        # The table and the notes take their colours from the theme.
        window.settings.changed.connect(state.changed)
        session.marks_changed.connect(self._offer)
        session.average_changed.connect(self._take_average)
        state.start_model(None)

    def _make_bar(self) -> DisplayToolbar:
        def montages() -> list[Montage]:
            return [m for m in self._window.montages() if m.groups[0].kind != "channels"]

        bar = DisplayToolbar(self.view_state, montages)
        bar.refused.connect(self._window.warn)
        first, second = bar.actions()[:2]
        second.setVisible(False)
        models = menu_button(self._window.commands, "Models", ("new", "copy", "name", "delete"))
        for widget in (self.eeg_choice, self.model_choice, models):
            widget.setMaximumWidth(170)
            bar.insertWidget(first, widget)
        bar.insertSeparator(first)
        return bar

    def _arrange_parts(self) -> None:
        caveat = plain_label(ROUGHLY, wrap=True)
        caveat.setFont(drawing_font(11, italic=True))
        caveat.setContentsMargins(6, 2, 6, 2)
        strip = VarianceStrip(self.state, self.traces)
        self._across.addWidget(_stacked(QWidget(), self.traces, strip, grows=self.traces))
        self._across.addWidget(
            _stacked(QWidget(), self.heads, self.panels, caveat, grows=self.panels)
        )
        self._across.setChildrenCollapsible(False)
        _stacked(self, self.bar, self._across, grows=self._across)

    def resizeEvent(self, event: QResizeEvent) -> None:
        side = min(max(round(0.36 * self.width()), 400), 760)
        self._across.setSizes([self.width() - side, side])
        self.heads.updateGeometry()

    def closing(self) -> None:
        self._fitter.stop()
        if self._asked:
            self._window.prompt.cancel()
        self._job.cancel()
        self._window.settings.changed.disconnect(self.state.changed)
        self._session.marks_changed.disconnect(self._offer)
        self._session.average_changed.disconnect(self._take_average)
        self.state.close()

    def compute(
        self, title: str, work: Callable[[Progress], T], done: Callable[[T], object]
    ) -> None:
        """Work in the background. An edit in the meantime cancels it, for its result is stale."""

        def finish(result: T) -> None:
            done(result)
            self._fitter.start()

        self._job.start(work, finish, title=title, key=self._basis())

    def ask(
        self, question: str, answered: Callable[[str], object], text: str, hint: str = ""
    ) -> None:
        """A question that is withdrawn if the workspace closes before it is answered."""
        self._asked = True
        self._window.prompt.ask(question, answered, text, hint)

    def with_average(self, name: str, use: Callable[[Average], object]) -> None:
        """Get an average by its name: the one in hand, or else that of a spike type's marks."""
        session = self._session
        recording, review = session.recording, session.review
        numbers = [n for n, kind in review.types.items() if kind.name == name and review.spikes(n)]

        def use_if_open(average: Average) -> None:
            if self._window.find_workspace(SOURCES) is self:
                use(average)

        if numbers and recording.averaged is None:
            averaging_of(self._window).provide(SpikeSelection(numbers[0]), use_if_open)
        elif session.average and session.average.name == name:
            use(session.average)
        elif recording.averaged is not None:
            use(Average(recording, name))
        else:
            raise BrainwardError(f"The average '{name}' is not at hand, and no spike is marked so.")

    def _basis(self) -> object:
        state = self.state
        return state.key, state.stored, state.results.stretch

    def _take_average(self) -> None:
        state, average = self.state, self._session.average
        # A model of the running EEG stays on it.
        if average and state.average and average is not state.average:
            own = stored_models(self._session.review).get(state.key)
            if own and own.average == average.name:
                state.choose(state.key, average)
            else:
                state.work_on(average)

    def _choose_eeg(self, name: str) -> None:
        try:
            self.with_average(name, self.state.work_on) if name else self._offer()
        except BrainwardError as error:
            self._window.warn(str(error))

    def choose_model(self, key: str) -> None:
        state, stored = self.state, stored_models(self._session.review).get(key)
        if stored and not stored.average:
            state.choose(key, None)
        elif stored and state.average and state.average.name == stored.average:
            state.choose(key, state.average)
        elif stored:
            try:
                self.with_average(stored.average, partial(self._choose_if_kept, key))
            except BrainwardError as error:
                self._window.warn(f"{error} The model is shown on the present EEG.")
                state.choose(key, state.average)

    def _choose_if_kept(self, key: str, average: Average) -> None:
        if key in stored_models(self._session.review):
            self.state.choose(key, average)

    def _panel_chosen(self, index: int) -> None:
        state = self.state
        if (state.mode == "model") != (index == 0):
            state.set_mode("probe" if index else "model")
            if index and state.stored.probe_m is None:
                self._window.commands.run("sources.optimise")

    def _follow(self) -> None:
        state = self.state
        self._job.cancel_unless(self._basis())
        self.panels.setCurrentIndex(state.mode != "model")
        review = self._session.review
        skull = f"Skull {stored_head(review).skull_s_per_m:g} S/m"
        self.skull_button.setText(f"Realistic head · {skull}" if stored_anatomy(review) else skull)
        self._offer()
        # A drag changes no gain, so that the reader sees the waveforms grow and shrink.
        shown = state.mode, len(state.model.active), state.results.stretch
        if shown != self._gains_for:
            self._gains_for = shown
            self._fitter.start()

    def _offer(self) -> None:
        session, state, review = self._session, self.state, self._session.review
        marked = Counter(review.types[mark.type].name for mark in review.spikes())
        names = [kind.name for kind in review.types.values() if session.recording.averaged is None]
        averages = {name: f"{name} ({marked[name]})" for name in names if marked[name]}
        for average in filter(None, (session.average, state.average)):
            of = f" of {marked[average.name]}" * (marked[average.name] > average.count)
            averages[average.name] = average.name + f" ({average.count}{of})" * (average.count > 1)
        if state.average is None:
            averages[""] = "Running EEG"
        current = state.average.name if state.average else ""
        self.eeg_choice.offer([(text, name) for name, text in averages.items()], current)
        models = stored_models(review) | {state.key: state.stored}
        self.model_choice.offer([(s.model.name, key) for key, s in models.items()], state.key)

    def _frame(self) -> None:
        """Bring the window into view, with the cursor on its peak."""
        view_state, data = self.view_state, self.state.results.data
        recording = view_state.recording
        start_s, stop_s = self.state.window_s or (recording.start_s, recording.start_s + 1)
        least_s = _SPIKE_VIEW_S if self._session.recording.averaged is None else _SHORTEST_VIEW_S
        zoom_s = max(
            least_s, min(_WINDOWS_IN_VIEW * (stop_s - start_s), 0.5), 1.5 * (stop_s - start_s)
        )
        zoom_s = min(zoom_s, recording.duration_s)
        view_state.change(replace(view_state.display, zoom_s=zoom_s))
        view_state.set_cursor(None)
        view_state.set_span(zoom_s)
        view_state.scroll_to((start_s + stop_s) / 2 - 0.4 * zoom_s)
        if not isinstance(data, Failure):
            view_state.set_cursor(data.peak_s)

    def _fit_gains(self) -> None:
        """Size each kind of trace to its pane. The residual keeps the data's gain."""
        view_state, page, data = self.view_state, self.traces.page, self.state.results.data
        if isinstance(data, Failure):
            return
        whole = data.stretch.traces
        seen = (whole.times_s >= min(page.start_s, data.window_s[0])) & (
            whole.times_s <= max(page.stop_s, data.window_s[1])
        )
        channels, gains = replace(whole, data=np.compress(seen, whole.data, axis=1)), {}
        for pane in (page.panes[:3][-1], page.panes[0]):
            if isinstance(pane.operator, Failure):
                continue
            traces = pane.operator.apply(channels)
            room_px = min(max(pane.pitch * 0.9, 48), _TALLEST_PX)
            if pane is not page.panes[0]:
                # The strongest source is often the top trace, and its peak must stay in view.
                room_px = min(room_px, max(pane.baselines[0] - HEADER_PX - 6, 16))
            for kind, largest in largest_shown(traces).items():
                if kind in SCALP_KINDS and largest:
                    gains[kind] = stepped(largest * page.px_per_mm / room_px, GAIN_STEPS, 1)
        view_state.change(view_state.display.with_gains(**gains))


def _stacked(parent: QWidget, *widgets: QWidget, grows: QWidget) -> QWidget:
    column = QVBoxLayout(parent)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for widget in widgets:
        column.addWidget(widget, widget is grows)
    return parent
