"""The maps at onset, half rise and peak of the wave that the cursor is on."""

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.errors import BrainwardError
from ....core.maps.colouring import round_limit
from ....core.review.clock import clock_text
from ....core.spikes.summary import phases_s
from ...framework.theme import current_theme, drawing_font
from ...views.maps.head import draw_head
from ...views.maps.view import MapView

NAMES = ("Onset", "Half rise", "Peak")

_LINE_PX = 15


def phases_height(width: float) -> int:
    return round(width / len(NAMES)) + 3 * _LINE_PX + 8


class PhaseMaps(QWidget):
    """Each map has its own scale, because the field at the onset is a tenth of the peak's."""

    def __init__(self, maps: MapView) -> None:
        super().__init__()
        self._maps, self._view_state = maps, maps.view_state
        self.times_s: tuple[float, ...] = ()
        self.setAccessibleName("Maps at onset, half rise and peak")
        self.setToolTip("Click a map to take the cursor there.")
        self._view_state.cursor_moved.connect(self._follow_cursor)
        self._view_state.display_changed.connect(self._find_again)
        maps.installEventFilter(self)

    def box(self, index: int) -> QRectF:
        step = self.width() / len(NAMES)
        side = int(max(min(step - 2, self.height() - 3 * _LINE_PX - 8), 8))
        return QRectF(round(step * (index + 0.5) - side / 2), _LINE_PX + 5, side, side)

    def find_wave(self, time_s: float) -> None:
        view_state = self._view_state
        scalp, span_s = (
            view_state.session.scalp(view_state.recording),
            view_state.display.zoom_s or 1.0,
        )
        self.times_s = phases_s(
            view_state.recording, scalp, time_s, view_state.display.filters, span_s / 100
        )
        self.update()

    def _follow_cursor(self) -> None:
        # Along the rise the maps hold still, so that the reader can step through them.
        cursor_s, times_s = self._view_state.cursor_s, self.times_s
        if cursor_s is not None and not (times_s and times_s[0] <= cursor_s <= times_s[-1]):
            self.find_wave(cursor_s)

    def _find_again(self) -> None:
        if before_s := self.times_s:
            self.find_wave(before_s[-1])
            # A filter moves the peak, and a cursor that was on it goes along.
            if self._view_state.cursor_s == before_s[-1] != self.times_s[-1]:
                self._view_state.set_cursor(self.times_s[-1])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # The heads turn with the large one.
        if event.type() == QEvent.Type.Paint:
            self.update()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, view_state = current_theme(), self._view_state
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            display = view_state.display
            try:
                field = view_state.session.field(
                    view_state.recording, display.spline if display.csd_maps else None
                )
            except BrainwardError:
                return  # The large map says why.
            maps = [field.values(view_state.sample(time_s)) for time_s in self.times_s]
            angle = self._maps.angle
            if maps and self._maps.follows:
                angle = field.facing(maps[-1], angle)
            for index, (time_s, values) in enumerate(zip(self.times_s, maps, strict=True)):
                box, limit = self.box(index), round_limit(field.largest(values))
                draw_head(painter, box, theme, field, values, limit, angle)
                here = time_s == view_state.cursor_s
                for y, text, colour, bold in (
                    (box.top() - _LINE_PX, NAMES[index], theme.cursor if here else theme.ink, True),
                    (box.bottom(), clock_text(view_state.recording, time_s), theme.ink, False),
                    (box.bottom() + _LINE_PX - 1, f"±{limit:g} {field.unit}", theme.faint, False),
                ):
                    painter.setFont(drawing_font(11, bold=bold))
                    painter.setPen(QColor(colour))
                    line = QRectF(box.center().x() - 60, y, 120, _LINE_PX)
                    painter.drawText(line, Qt.AlignmentFlag.AlignCenter, text)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.times_s:
            index = int(event.position().x() / self.width() * len(NAMES))
            self._view_state.set_cursor(self.times_s[min(max(index, 0), len(NAMES) - 1)])
