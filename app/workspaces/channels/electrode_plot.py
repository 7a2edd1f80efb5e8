"""The electrodes on a head seen from above, to check sides and positions at a glance."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from ....core.head.electrodes import side_of
from ....core.recording.sites import flattened
from ....core.recording.traces import Site
from ...framework.theme import current_theme, drawing_font
from ...plotting.head_outline import draw_head_outline
from ...plotting.text import around, write
from ...state.session import Session

_MOST_NAMED = 40
# In radii of the head's outline: the lowest electrodes of a dense cap lie this far out.
_REACH = 1.55


class Sketch(QWidget):
    picked = Signal(int)
    """The number of the channel that was clicked."""

    def __init__(self, session: Session, selected: Callable[[], list[int]]) -> None:
        super().__init__()
        self._session, self._selected = session, selected
        self.setMinimumSize(250, 220)
        self.setAccessibleName("The electrodes from above")

    def points(self) -> dict[int, QPointF]:
        """Where each channel that has a site is drawn."""
        return {number: self._at(*flattened(site)) for number, site in self._sites().items()}

    def _sites(self) -> dict[int, Site]:
        return {n: c.site for n, c in enumerate(self._session.recording.channels) if c.site}

    def _at(self, right: float, front: float) -> QPointF:
        radius = min(self.width(), self.height()) / 2 / _REACH
        return QRectF(self.rect()).center() + QPointF(right, -front) * radius

    def mousePressEvent(self, event: QMouseEvent) -> None:
        away = {n: (p - event.position()).manhattanLength() for n, p in self.points().items()}
        if away and min(away.values()) < 16:
            self.picked.emit(min(away, key=lambda number: away[number]))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, channels, points = current_theme(), self._session.recording.channels, self.points()
        selected, centred = set(self._selected()), Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.paper))
            centre = self._at(0, 0)
            draw_head_outline(painter, theme, centre, self._at(1.15, 0).x() - centre.x())
            if not points:
                write(painter, QRectF(self.rect()), "No electrodes", theme.faint, 12)
            # The selected ones come last, so that nothing covers them.
            for number in sorted(points, key=lambda number: number in selected):
                channel, point, chosen = channels[number], points[number], number in selected
                colour = QColor(theme.of_side(side_of(channel.site or (0, 0, 1))))
                painter.setPen(QPen(QColor(theme.cursor), 2) if chosen else QPen(colour))
                painter.setBrush(
                    QColor(theme.paper) if channel.electrode in self._session.bad else colour
                )
                painter.drawEllipse(point, *[4.5 if chosen else 2.2] * 2)
                if len(points) <= _MOST_NAMED or selected == {number}:
                    painter.setPen(QColor(theme.ink))
                    painter.setFont(drawing_font(10, bold=chosen))
                    painter.drawText(
                        around(point + QPointF(0, 10)), centred, channel.electrode or ""
                    )
