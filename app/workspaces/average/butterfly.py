"""All traces of each montage on one baseline, under the page and on its time axis."""

from collections.abc import Callable

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ....core.errors import Failure
from ....core.maps.colouring import round_limit
from ....core.montage.operator import Operator
from ....core.spikes.summary import brain_rows, largest
from ....core.units import shown_unit
from ...framework.theme import drawing_font, translucent
from ...plotting.lines import draw_line
from ...views.traces.layout import Page, Pane
from ...views.traces.view import TraceView
from .overlays import NOISE_COLOUR, Shown

_MARGIN_PX = 9


class Butterfly(QWidget):
    def __init__(self, traces: TraceView, shown: Callable[[], Shown]) -> None:
        super().__init__()
        self._traces, self._view_state, self._shown = traces, traces.view_state, shown
        self.setMinimumHeight(80)
        self.setAccessibleName("Butterfly view")
        for signal in (
            self._view_state.display_changed,
            self._view_state.moved,
            self._view_state.cursor_moved,
        ):
            signal.connect(self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        page = self._traces.page
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(page.theme.paper))
            for pane in page.panes:
                if not isinstance(pane.operator, Failure):
                    painter.save()
                    self._draw(painter, page, pane, pane.operator)
                    painter.restore()

    def _draw(self, painter: QPainter, page: Page, pane: Pane, operator: Operator) -> None:
        theme, filters, places = page.theme, page.display.filters, brain_rows(operator)
        traces = operator.apply(self._view_state.read(page.start_s, page.stop_s, filters))
        main, middle = operator.rows[places[0]], self.height() / 2
        unit, factor = shown_unit(main.unit)
        limit = round_limit(largest(traces, places) * factor)
        px_per_unit = -main.up * factor * (middle - _MARGIN_PX) / limit

        painter.setFont(drawing_font(11))
        painter.setPen(QColor(theme.faint))
        up, down = "+−" if main.up > 0 else "−+"
        flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        for y, text in (
            (_MARGIN_PX, f"{up}{limit:g}"),
            (middle, unit),
            (self.height() - _MARGIN_PX, f"{down}{limit:g}"),
        ):
            painter.drawText(
                QRectF(pane.left, y - 8, pane.plot_left - pane.left - 6, 16), flags, text
            )
        painter.setClipRect(QRectF(pane.plot_left, 0, pane.right - pane.plot_left, self.height()))
        painter.setPen(QPen(QColor(theme.grid), 0))
        for y in (_MARGIN_PX, middle, self.height() - _MARGIN_PX):
            painter.drawLine(QLineF(pane.plot_left, y, pane.right, y))
        for time_s, colour in ((0.0, theme.faint), (self._view_state.cursor_s, theme.cursor)):
            if time_s is not None:
                painter.setPen(QPen(translucent(colour, 0.6), 0))
                x = int(page.x(pane, time_s))
                painter.drawLine(QLineF(x, 0, x, self.height()))

        lines = [(traces, place, theme.of_row(operator.rows[place])) for place in places]
        if self._shown().noise and (noise := self._shown().average.noise):
            remains = operator.apply(noise.read(filters=filters))
            lines += [(remains, place, NOISE_COLOUR) for place in places]
        opacity = 0.85 if len(places) <= 40 else 0.4
        for source, place, colour in lines:
            xs = pane.plot_left + (source.times_s - page.start_s) * page.px_per_s
            draw_line(
                painter, xs, middle + px_per_unit * source.data[place], translucent(colour, opacity)
            )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        page, x = self._traces.page, event.position().x()
        if self._view_state.on_page(time_s := page.time_s(page.pane_at(x), x)):
            self._view_state.set_cursor(time_s)
