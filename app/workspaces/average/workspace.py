"""The workspace of an average: its traces, their spread and noise, and the maps of its rise."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QVBoxLayout, QWidget

from ....core.errors import BrainwardError, Failure
from ....core.meg.helmet import has_meg, only_meg
from ....core.montage.library import load_montage
from ....core.signal.filters import NO_FILTERS, ONSET_FILTERS
from ....core.spikes.average import Average
from ....core.spikes.summary import brain_rows, main_peak_s, noise_level
from ....core.units import shown_unit
from ...framework.command_bar import CommandBar
from ...framework.widgets import Choice
from ...plotting.async_renderer import AsyncRenderer
from ...state.session import Session
from ...state.view_state import ViewState
from ...views.maps.view import MapView
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import Workspace
from ..review.offscreen_page import fitted_gains
from .butterfly import Butterfly
from .overlays import MOST_SINGLES, RiseLayer, Shown, SpreadLayer
from .rise_maps import PhaseMaps, phases_height
from .spike_selection import SpikeSelection, offer_selections

if TYPE_CHECKING:
    from .current_average import Averaging

_SPIKE_PAGE_S = (-0.25, 0.45)
# The same 25 sites in both, so that each trace stands beside its source.
_MONTAGES = ("av25", "source25")


class AverageWorkspace(Workspace):
    view_state: ViewState
    traces: TraceView
    maps: MapView

    def __init__(
        self, window: Window, session: Session, average: Average, averaging: Averaging
    ) -> None:
        super().__init__()
        assert window.review
        self._window, self._session, self._averaging = window, session, averaging
        self.shown = Shown(average)
        self.selection: SpikeSelection | None = None
        """What was averaged; None for an average from a file."""
        first_s, last_s = _SPIKE_PAGE_S
        display = replace(
            window.review.view_state.display.beside_review(),
            filters=ONSET_FILTERS if average.times_s else NO_FILTERS,
            zoom_s=last_s - first_s if average.times_s else average.recording.duration_s,
            series=False,
        )
        self.view_state = view_state = ViewState(
            session, window.settings, display, average.recording
        )
        view_state.span_s = display.zoom_s or 1.0
        view_state.scroll_to(first_s if average.times_s else average.recording.start_s)
        names = list(_MONTAGES)
        if has_meg(average.recording):
            names = ["meg-temporal" if only_meg(session.scalp()) else "source25", "meg29"]
        with suppress(BrainwardError):
            view_state.change(replace(display, montages=tuple(map(load_montage, names))))
        self._other_filters = NO_FILTERS
        self.bar = DisplayToolbar(view_state, window.montages)
        self.traces, self.maps = TraceView(view_state), MapView(view_state)
        self.phases = PhaseMaps(self.maps)
        self.butterfly = Butterfly(self.traces, lambda: self.shown)
        self.traces.layers[:0] = [
            SpreadLayer(lambda: self.shown, AsyncRenderer(window.jobs, self.traces.viewport())),
            RiseLayer(lambda: self.phases.times_s),
        ]
        self.types = Choice("The spikes to average", averaging.average)
        self.strip = CommandBar(window.commands)
        self._build(from_file=not average.times_s)

        view_state.display_changed.connect(self.tell)
        session.marks_changed.connect(self.tell)
        self.bar.refused.connect(window.warn)
        window.montages_changed.connect(self.bar.refresh)

    def _build(self, *, from_file: bool) -> None:
        self.strip.add(*[self.types] * (not from_file), self.strip.summary)
        buttons = {"average.preset": "5–40 Hz", "average.butterfly": "Butterfly"}
        if not from_file:
            buttons |= {"average.singles": "Single spikes", "average.noise": "Noise"}
            buttons |= {"find": "Find more"}
        for id, text in (buttons | {"focality": "Focality", "export-average": "Export…"}).items():
            self.strip.add_command(id, text)

        self._page = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._page.addWidget(self.traces)
        self._page.addWidget(self.butterfly)
        side = QWidget()
        self._across = QSplitter(childrenCollapsible=False)
        self._across.addWidget(self._page)
        self._across.addWidget(side)
        for parent, widgets, growing in (
            (side, (self.phases, self.maps), self.maps),
            (self, (self.bar, self.strip, self._across), self._across),
        ):
            column = QVBoxLayout(parent)
            column.setContentsMargins(0, 0, 0, 0)
            column.setSpacing(1)
            for widget in widgets:
                column.addWidget(widget, widget is growing)

    def show_average(
        self, average: Average, selection: SpikeSelection | None, *, anew: bool
    ) -> None:
        """Gains and cursor are set `anew` for other spikes, and kept as the same ones change."""
        view_state = self.view_state
        self.shown, self.selection = replace(self.shown, average=average), selection
        view_state.set_average(average.recording)
        if anew:
            with suppress(BrainwardError):
                operators = [
                    each for each in view_state.operators() if not isinstance(each, Failure)
                ]
                view_state.change(fitted_gains(average.recording, operators, view_state.display))
            scalp = self._session.scalp(average.recording)
            self.phases.find_wave(main_peak_s(average, scalp, view_state.display.filters))
            view_state.set_cursor(self.phases.times_s[-1])
        self.tell()

    def switch_singles(self) -> None:
        self._show(replace(self.shown, singles=not self.shown.singles))

    def switch_noise(self) -> None:
        self._show(replace(self.shown, noise=not self.shown.noise))

    def _show(self, shown: Shown) -> None:
        self.shown = shown
        self.traces.redraw()
        self.butterfly.update()
        self.tell()

    def switch_butterfly(self) -> None:
        self.butterfly.setVisible(self.butterfly.isHidden())
        self.strip.refresh()

    @property
    def has_preset(self) -> bool:
        return replace(self.view_state.display.filters, notch_hz=None) == ONSET_FILTERS

    def switch_preset(self) -> None:
        display = self.view_state.display
        wanted = self._other_filters if self.has_preset else ONSET_FILTERS
        if not self.has_preset:
            self._other_filters = display.filters
        self.view_state.change(
            replace(display, filters=replace(wanted, notch_hz=display.filters.notch_hz))
        )

    def step_phase(self) -> None:
        """Take the cursor to the next of onset, half rise and peak."""
        cursor_s, times_s = self.view_state.cursor_s, self.phases.times_s
        later = (time_s for time_s in times_s if cursor_s is not None and time_s > cursor_s)
        self.view_state.set_cursor(next(later, times_s[0]))

    def tell(self) -> None:
        average, operator = self.shown.average, self.view_state.operators()[0]
        parts = [str(average).removeprefix(f"{average.name}: ")]
        if self.selection:
            offer_selections(self.types, self._session.review, self.selection)
        if not isinstance(operator, Failure) and average.noise:
            unit, factor = shown_unit(operator.rows[brain_rows(operator)[0]].unit)
            level = (noise_level(average, operator, self.view_state.display.filters) or 0) * factor
            how = f"{operator.title}, {self.view_state.display.filters.band}"
            parts.append(f"noise {float(f'{level:.2g}'):g} {unit} rms ({how})")
        if self.shown.singles and average.count > MOST_SINGLES:
            parts.append(f"{MOST_SINGLES} single spikes drawn")
        self.strip.tell("  ·  ".join(parts))
        self.strip.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = min(max(round(0.23 * self.width()), 300), 450)
        self._across.setSizes([self.width() - width, width])
        self.phases.setFixedHeight(phases_height(width))
        height = self._across.height()
        self._page.setSizes([round(0.8 * height), round(0.2 * height)])

    def closing(self) -> None:
        self._averaging.cancel()
        self._session.marks_changed.disconnect(self.tell)
        self._window.montages_changed.disconnect(self.bar.refresh)
