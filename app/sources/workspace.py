"""The workspace in which a source model is made."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QVBoxLayout, QWidget

from ...core.errors import BrainwardError
from ...core.montage.montage import Montage
from ...core.recording.levels import largest_shown
from ...core.recording.traces import SCALP_KINDS
from ...core.review.stored_anatomy import stored_anatomy
from ...core.review.stored_models import stored_head, stored_models
from ...core.sources.result import ROUGHLY
from ...core.spikes.average import Average
from ..average.averaging import averaging_of
from ..average.subject import Subject
from ..case import Case
from ..theme import drawing_font
from ..traces.bar import ViewingBar
from ..traces.layout import HEADER_PX
from ..traces.view import TraceView
from ..traces.viewing import GAIN_STEPS, stepped
from ..widgets import Choice, plain_label
from ..window.jobs import Job, Progress
from ..window.workspace import Workspace
from .commands import SOURCES
from .heads import HeadsView
from .modelling import Modelling
from .panels import ModelPanel, ProbePanel, command_button, menu_button
from .strip import VarianceStrip
from .traces import ModelLayer, SourceViewing, WindowLayer

if TYPE_CHECKING:
    from ..window.window import Window

T = TypeVar("T")

_WINDOWS_IN_VIEW = 7
_SHORTEST_VIEW_S, _SPIKE_VIEW_S = 0.04, 0.25
_TALLEST_PX = 110


class SourcesWorkspace(Workspace):
    viewing: SourceViewing
    traces: TraceView

    def __init__(self, window: Window, case: Case) -> None:
        super().__init__()
        self._window, self._case = window, case
        self._job: tuple[Job, object] | None = None
        self._asked = False
        self.modelling = modelling = Modelling(case)
        self.viewing = viewing = SourceViewing(modelling, window.settings)
        self.traces = TraceView(viewing)
        self.traces.layers[:0] = [WindowLayer(modelling, viewing), ModelLayer(modelling, viewing)]
        self.heads = HeadsView(modelling, viewing)
        self.model_panel = ModelPanel(modelling, viewing, window.commands)
        self.probe_panel = ProbePanel(modelling, window.commands)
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
        modelling.changed.connect(self._follow)
        modelling.eeg_changed.connect(self._frame)
        # The table and the notes take their colours from the theme.
        window.settings.changed.connect(modelling.changed)
        case.marks_changed.connect(self._offer)
        case.average_changed.connect(self._take_average)
        modelling.start_model(None)

    def _make_bar(self) -> ViewingBar:
        def montages() -> list[Montage]:
            return [m for m in self._window.montages() if m.groups[0].kind != "channels"]

        bar = ViewingBar(self.viewing, montages)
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
        strip = VarianceStrip(self.modelling, self.traces)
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
        if self._job:
            self._job[0].cancel()
        self._window.settings.changed.disconnect(self.modelling.changed)
        self._case.marks_changed.disconnect(self._offer)
        self._case.average_changed.disconnect(self._take_average)
        self.modelling.close()

    def compute(
        self, title: str, work: Callable[[Progress], T], done: Callable[[T], object]
    ) -> None:
        """Work in the background. An edit in the meantime cancels it, for its result is stale."""
        if self._job:
            self._job[0].cancel()

        def finish(result: T) -> None:
            self._job = None
            done(result)
            self._fitter.start()

        self._job = self._window.jobs.start(title, work, finish), self._basis()

    def ask(
        self, question: str, answered: Callable[[str], object], text: str, hint: str = ""
    ) -> None:
        """A question that is withdrawn if the workspace closes before it is answered."""
        self._asked = True
        self._window.prompt.ask(question, answered, text, hint)

    def with_average(self, name: str, use: Callable[[Average], object]) -> None:
        """Get an average by its name: the one in hand, or else that of a spike type's marks."""
        case = self._case
        recording, review = case.recording, case.review
        numbers = [n for n, kind in review.types.items() if kind.name == name and review.spikes(n)]

        def use_if_open(average: Average) -> None:
            if self._window.find_workspace(SOURCES) is self:
                use(average)

        if numbers and recording.averaged is None:
            averaging_of(self._window).provide(Subject(numbers[0]), use_if_open)
        elif case.average and case.average.name == name:
            use(case.average)
        elif recording.averaged is not None:
            use(Average(recording, name))
        else:
            raise BrainwardError(f"The average '{name}' is not at hand, and no spike is marked so.")

    def _basis(self) -> object:
        modelling = self.modelling
        return modelling.key, modelling.stored, modelling.results.stretch

    def _take_average(self) -> None:
        modelling, average = self.modelling, self._case.average
        # A model of the running EEG stays on it.
        if average and modelling.average and average is not modelling.average:
            own = stored_models(self._case.review).get(modelling.key)
            if own and own.average == average.name:
                modelling.choose(modelling.key, average)
            else:
                modelling.work_on(average)

    def _choose_eeg(self, name: str) -> None:
        try:
            self.with_average(name, self.modelling.work_on) if name else self._offer()
        except BrainwardError as error:
            self._window.warn(str(error))

    def choose_model(self, key: str) -> None:
        modelling, stored = self.modelling, stored_models(self._case.review).get(key)
        if stored and not stored.average:
            modelling.choose(key, None)
        elif stored and modelling.average and modelling.average.name == stored.average:
            modelling.choose(key, modelling.average)
        elif stored:
            try:
                self.with_average(stored.average, partial(self._choose_if_kept, key))
            except BrainwardError as error:
                self._window.warn(f"{error} The model is shown on the present EEG.")
                modelling.choose(key, modelling.average)

    def _choose_if_kept(self, key: str, average: Average) -> None:
        if key in stored_models(self._case.review):
            self.modelling.choose(key, average)

    def _panel_chosen(self, index: int) -> None:
        modelling = self.modelling
        if (modelling.mode == "model") != (index == 0):
            modelling.set_mode("probe" if index else "model")
            if index and modelling.stored.probe_m is None:
                self._window.commands.run("sources.optimise")

    def _follow(self) -> None:
        modelling = self.modelling
        if self._job and self._job[1] != self._basis():
            self._job[0].cancel()
            self._job = None
        self.panels.setCurrentIndex(modelling.mode != "model")
        review = self._case.review
        skull = f"Skull {stored_head(review).skull_s_per_m:g} S/m"
        self.skull_button.setText(f"Realistic head · {skull}" if stored_anatomy(review) else skull)
        self._offer()
        # A drag changes no gain, so that the reader sees the waveforms grow and shrink.
        shown = modelling.mode, len(modelling.model.active), modelling.results.stretch
        if shown != self._gains_for:
            self._gains_for = shown
            self._fitter.start()

    def _offer(self) -> None:
        case, modelling, review = self._case, self.modelling, self._case.review
        marked = Counter(review.types[mark.type].name for mark in review.spikes())
        names = [kind.name for kind in review.types.values() if case.recording.averaged is None]
        averages = {name: f"{name} ({marked[name]})" for name in names if marked[name]}
        for average in filter(None, (case.average, modelling.average)):
            of = f" of {marked[average.name]}" * (marked[average.name] > average.count)
            averages[average.name] = average.name + f" ({average.count}{of})" * (average.count > 1)
        if modelling.average is None:
            averages[""] = "Running EEG"
        current = modelling.average.name if modelling.average else ""
        self.eeg_choice.offer([(text, name) for name, text in averages.items()], current)
        models = stored_models(review) | {modelling.key: modelling.stored}
        self.model_choice.offer([(s.model.name, key) for key, s in models.items()], modelling.key)

    def _frame(self) -> None:
        """Bring the window into view, with the cursor on its peak."""
        viewing, data = self.viewing, self.modelling.results.data
        recording = viewing.recording
        start_s, stop_s = self.modelling.window_s or (recording.start_s, recording.start_s + 1)
        least_s = _SPIKE_VIEW_S if self._case.recording.averaged is None else _SHORTEST_VIEW_S
        zoom_s = max(
            least_s, min(_WINDOWS_IN_VIEW * (stop_s - start_s), 0.5), 1.5 * (stop_s - start_s)
        )
        zoom_s = min(zoom_s, recording.duration_s)
        viewing.change(replace(viewing.look, zoom_s=zoom_s))
        viewing.set_cursor(None)
        viewing.set_span(zoom_s)
        viewing.scroll_to((start_s + stop_s) / 2 - 0.4 * zoom_s)
        if not isinstance(data, str):
            viewing.set_cursor(data.peak_s)

    def _fit_gains(self) -> None:
        """Size each kind of trace to its pane. The residual keeps the data's gain."""
        viewing, page, data = self.viewing, self.traces.page, self.modelling.results.data
        if isinstance(data, str):
            return
        whole = data.stretch.traces
        seen = (whole.times_s >= min(page.start_s, data.window_s[0])) & (
            whole.times_s <= max(page.stop_s, data.window_s[1])
        )
        channels, gains = replace(whole, data=np.compress(seen, whole.data, axis=1)), {}
        for pane in (page.panes[-1], page.panes[0]):
            if isinstance(pane.operator, str):
                continue
            traces = pane.operator.apply(channels)
            room_px = min(max(pane.pitch * 0.9, 48), _TALLEST_PX)
            if pane is not page.panes[0]:
                # The strongest source is often the top trace, and its peak must stay in view.
                room_px = min(room_px, max(pane.baselines[0] - HEADER_PX - 6, 16))
            for kind, largest in largest_shown(traces).items():
                if kind in SCALP_KINDS and largest:
                    gains[kind] = stepped(largest * page.px_per_mm / room_px, GAIN_STEPS, 1)
        viewing.change(viewing.look.with_gains(**gains))


def _stacked(parent: QWidget, *widgets: QWidget, grows: QWidget) -> QWidget:
    column = QVBoxLayout(parent)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    for widget in widgets:
        column.addWidget(widget, widget is grows)
    return parent
