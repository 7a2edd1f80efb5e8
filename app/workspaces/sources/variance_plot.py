"""Under the traces: the field's strength and the residual variance over time."""

from dataclasses import replace

from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.errors import Failure
from ....core.figures import residual_plot, strength_plot
from ....core.plots import MODEL_COLOUR, Axis, Rule
from ....core.sources.data import FitData
from ....core.sources.result import Fit
from ...framework.theme import drawing_font
from ...plotting.plots import Placed, PlotsOverlay
from ...views.traces.layout import Page, Pane
from ...views.traces.view import TraceView
from .model_state import SourceModelState
from .text import when_text
from .traces import SOURCES

_HEIGHT_PX, _TITLE_PX = 84, 17
_FLAGS = Qt.AlignmentFlag


class VarianceStrip(QWidget):
    def __init__(self, state: SourceModelState, traces: TraceView) -> None:
        super().__init__()
        self._state, self._traces = state, traces
        self._shown: object = None
        self.setFixedHeight(_HEIGHT_PX)
        self.setAccessibleName("Residual variance over time")
        self.plots = PlotsOverlay(self._placed, self, (54, _TITLE_PX, 0, 8))
        view_state = traces.view_state
        for signal in (view_state.display_changed, view_state.moved, view_state.cursor_moved):
            signal.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        page, data = self._traces.page, self._state.results.data
        # The plots lie under the page's panes, whose places are known only now.
        if (shown := (page, self._state.reported, self._traces.view_state.cursor_s)) != self._shown:
            self._shown = shown
            QTimer.singleShot(0, self.plots, self.plots.refresh)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(page.theme.paper))
            painter.setFont(drawing_font(11))
            if not isinstance(data, Failure) and len(page.panes) > 1:
                self._legend(painter, page, page.panes[-1], data)

    def _placed(self, area: QRectF) -> Placed:
        page, data, fit = self._traces.page, self._state.results.data, self._state.reported
        if isinstance(data, Failure):
            return []
        plots = [strength_plot(data)]
        if len(page.panes) > SOURCES and isinstance(fit, Fit) and fit.model.active:
            plots.append(residual_plot(fit))
        # Time is the page's, and is zoomed there.
        x = Axis(page.start_s, page.stop_s, "s", names={}, zooms=False)
        cursor_s = self._traces.view_state.cursor_s
        rules = [] if cursor_s is None else [Rule(cursor_s, colour="cursor")]
        height = _HEIGHT_PX - _TITLE_PX - 8
        return [
            (
                QRectF(pane.plot_left, _TITLE_PX, pane.right - pane.plot_left, height),
                replace(plot, x=x, rules=rules),
            )
            for pane, plot in zip(page.panes, plots, strict=False)
        ]

    def _legend(self, painter: QPainter, page: Page, pane: Pane, data: FitData) -> None:
        def span(start_s: float, stop_s: float) -> str:
            recording = page.recording
            return f"{when_text(recording, start_s, unit=False)} to {when_text(recording, stop_s)}"

        quiet_s = data.times_s[data.baseline]
        lines = [
            (page.theme.ink, f"Interval {span(*data.window_s)}"),
            (
                page.theme.faint,
                f"Baseline {span(*quiet_s[[0, -1]])}" if data.has_baseline else "No baseline",
            ),
            (page.theme.faint, str(page.display.filters)),
            (
                MODEL_COLOUR,
                "Orange: the model" if self._state.mode == "model" else "Orange: regions that add",
            ),
        ]
        for number, (colour, text) in enumerate(lines):
            painter.setPen(QColor(colour))
            box = QRectF(pane.plot_left, 6 + 17 * number, pane.right - pane.plot_left, 17)
            painter.drawText(box, _FLAGS.AlignVCenter, text)
