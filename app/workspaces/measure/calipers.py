"""Calipers on the selected stretch of a trace."""

import math
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from ....core.errors import BrainwardError, Failure
from ....core.montage.operator import Operator
from ....core.recording.levels import centred
from ....core.signal.filters import Filters
from ....core.signal.mixing import mix
from ....core.trends.calipers import Calipers, duration_text, measure_wave
from ...framework.theme import drawing_font, translucent
from ...state.view_state import Selection, ViewState
from ...views.traces.grid import centres_traces
from ...views.traces.layers import Layer
from ...views.traces.layout import MARK_LANE_PX, Page, Pane

_LINE_PX, _PAD_PX, _APART_PX = 15, 5, 8


class CalipersLayer(Layer):
    def __init__(self, view_state: ViewState) -> None:
        self._view_state = view_state
        self.shown: list[str] = []
        """The lines of the label that was last drawn."""
        self._measured = lru_cache(maxsize=1)(self._measure)

    def _measure(self, chosen: Selection, operator: Operator, filters: Filters) -> Calipers | None:
        recording = self._view_state.recording
        try:
            return measure_wave(
                recording, operator, chosen.row, chosen.start_s, chosen.stop_s, filters
            )
        except BrainwardError:
            return None

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        chosen = self._view_state.selection
        if pane is page.panes[0]:
            self.shown = []
        if not chosen or page.panes[chosen.pane : chosen.pane + 1] != (pane,):
            return
        beside = chosen.stop_s < page.start_s or chosen.start_s > page.stop_s
        if beside or isinstance(pane.operator, Failure) or chosen.row >= len(pane.rows):
            return
        filters = pane.rows[chosen.row].style.filters(page.display.filters)
        calipers = self._measured(chosen, pane.operator, filters)
        ends_s = max(chosen.start_s, page.start_s - 1), min(chosen.stop_s, page.stop_s + 1)
        left, right = (round(page.x(pane, time_s)) for time_s in ends_s)
        top = bottom = pane.baselines[chosen.row]
        self.shown = [duration_text(chosen.stop_s - chosen.start_s)]
        if calipers:
            self.shown = [pane.labels[chosen.row], *calipers.lines()]
            # Such a trace is scaled to fit, so it has no level on the page.
            if calipers.row.gain_kind:
                zero = top - page.px_per_unit(calipers.row) * self._level(page, pane, chosen.row)
                top, bottom = sorted(
                    zero + page.px_per_unit(calipers.row) * value
                    for value in (calipers.lowest, calipers.highest)
                )
        jaws = QRectF(QPointF(left, round(top)), QPointF(right, round(bottom)))
        painter.setPen(QPen(QColor(page.theme.cursor), 1))
        for y in (jaws.top(), jaws.bottom()):
            painter.drawLine(QLineF(left - 4, y, right + 4, y))
        for x in (left, right):
            painter.drawLine(QLineF(x, jaws.top() - 4, x, jaws.bottom() + 4))
        self._draw_label(painter, page, pane, jaws, page.theme.of_row(pane.rows[chosen.row]))

    def _level(self, page: Page, pane: Pane, place: int) -> float:
        """The value that lies on the baseline."""
        row = pane.rows[place]
        if isinstance(pane.operator, Failure) or not centres_traces(page, row):
            return 0.0
        filters = row.style.filters(page.display.filters)
        try:
            channels = self._view_state.read(page.start_s, page.stop_s, filters)
        except BrainwardError:
            return 0.0
        values = mix(pane.operator.matrix[[place]], channels.data)
        return next(filter(math.isfinite, (values - centred(values))[0].tolist()), 0.0)

    def _draw_label(
        self, painter: QPainter, page: Page, pane: Pane, jaws: QRectF, colour: str
    ) -> None:
        plot = page.plot(pane).adjusted(2, MARK_LANE_PX, -2, -2)
        metrics = QFontMetricsF(drawing_font(12, bold=True))
        width = max(map(metrics.horizontalAdvance, self.shown)) + 2 * _PAD_PX
        box = QRectF(0, 0, round(width), _LINE_PX * len(self.shown) + 2 * _PAD_PX)
        # Beside the wave where there is room, since its neighbours above and below show its field.
        box.moveCenter(jaws.center())
        if jaws.right() + _APART_PX + width <= plot.right():
            box.moveLeft(jaws.right() + _APART_PX)
        elif jaws.left() - _APART_PX - width >= plot.left():
            box.moveRight(jaws.left() - _APART_PX)
        elif jaws.top() - _APART_PX - box.height() >= plot.top():
            box.moveBottom(jaws.top() - _APART_PX)
        else:
            box.moveTop(jaws.bottom() + _APART_PX)
        box.moveTo(
            round(max(min(box.left(), plot.right() - width), plot.left())),
            round(max(min(box.top(), plot.bottom() - box.height()), plot.top())),
        )
        painter.setBrush(translucent(page.theme.paper, 0.94))
        painter.drawRect(box)
        for number, text in enumerate(self.shown):
            named = number == 0 and len(self.shown) > 1
            painter.setFont(drawing_font(12, bold=named))
            painter.setPen(QColor(colour if named else page.theme.ink))
            line = QRectF(box.left(), box.top() + _PAD_PX + number * _LINE_PX, width, _LINE_PX)
            painter.drawText(line.translated(_PAD_PX, 0), Qt.AlignmentFlag.AlignVCenter, text)
