"""The grid of candidates. Only the tiles in view are read and drawn."""

from collections import OrderedDict

from PySide6.QtCore import QRect, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from ....core.errors import BrainwardError
from ....core.recording.projected import is_dense
from ....core.review.clock import clock_text
from ...framework.theme import Theme, current_theme, drawing_font, translucent
from ...plotting.pictures import blank_picture
from ...state.view_state import ViewState
from .candidate_model import CandidateModel
from .tiles import Pace, TileStyle, draw_tile, tile_style

_LEAST_WIDTH_PX, _HEIGHT_PX, _TITLE_PX, _GAP_PX = 264, 146, 20, 3
_KEPT_TILES = 200
_FLAGS = Qt.AlignmentFlag


class Gallery(QAbstractScrollArea):
    opened = Signal()
    """The current candidate was double-clicked."""
    styled = Signal()
    """The first paint has found the tiles' style, and so their `legend`."""

    def __init__(self, model: CandidateModel, view_state: ViewState) -> None:
        super().__init__()
        self._model, self._view_state = model, view_state
        self.message = ""
        """Shown in place of tiles while there are none."""
        self._style: TileStyle | None = None
        self._drawn: OrderedDict[object, QImage] = OrderedDict()
        self._pace = Pace(self.viewport())
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setMinimumWidth(_LEAST_WIDTH_PX + 20)
        self.setAccessibleName("Candidates")
        self.verticalScrollBar().setSingleStep(_HEIGHT_PX // 3)
        model.replaced.connect(self._restyle)
        view_state.display_changed.connect(self._restyle)
        model.changed.connect(self._lay_out)
        model.moved.connect(self._show_current)

    @property
    def columns(self) -> int:
        return max(1, self.viewport().width() // _LEAST_WIDTH_PX)

    @property
    def per_page(self) -> int:
        return self.columns * max(1, self.viewport().height() // _HEIGHT_PX)

    @property
    def legend(self) -> str:
        return self._style.legend if self._style else ""

    def tile_style(self) -> TileStyle:
        if self._style is None:
            best_s = [candidate.onset_s for candidate in self._model.candidates[:10]]
            self._style = tile_style(self._view_state, best_s)
            if is_dense(self._view_state.recording):
                self._pace.rest()
            self.styled.emit()
        return self._style

    def box(self, index: int) -> QRect:
        (row, column), width = divmod(index, self.columns), self.viewport().width() // self.columns
        cell = QRect(
            column * width, row * _HEIGHT_PX - self.verticalScrollBar().value(), width, _HEIGHT_PX
        )
        return cell.adjusted(_GAP_PX, _GAP_PX, -_GAP_PX, -_GAP_PX)

    def tell(self, message: str) -> None:
        self.message = message
        self.viewport().update()

    def _restyle(self) -> None:
        self._style = None
        self._drawn.clear()
        self.viewport().update()

    def _lay_out(self) -> None:
        rows, height = -(-self._model.count // self.columns), self.viewport().height()
        self.verticalScrollBar().setRange(0, max(0, rows * _HEIGHT_PX - height))
        self.verticalScrollBar().setPageStep(height)
        self.viewport().update()

    def _show_current(self) -> None:
        bar, top = self.verticalScrollBar(), self._model.current // self.columns * _HEIGHT_PX
        bar.setValue(min(max(bar.value(), top + _HEIGHT_PX - self.viewport().height()), top))
        self.viewport().update()

    def _in_view(self) -> range:
        top = self.verticalScrollBar().value()
        first, stop = top // _HEIGHT_PX, (top + self.viewport().height()) // _HEIGHT_PX + 1
        return range(first * self.columns, min(stop * self.columns, self._model.count))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, message = current_theme(), "" if self._model.count else self.message
        self._pace.begin()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(theme.panel))
            try:
                for index in self._in_view():
                    self._draw(painter, theme, index)
            except BrainwardError as error:
                painter.fillRect(event.rect(), QColor(theme.panel))
                message = str(error)
            painter.setFont(drawing_font(14))
            painter.setPen(QColor(theme.ink))
            box = self.viewport().rect().adjusted(20, 0, -20, 0)
            painter.drawText(box, _FLAGS.AlignCenter | Qt.TextFlag.TextWordWrap, message)

    def _draw(self, painter: QPainter, theme: Theme, index: int) -> None:
        model, box = self._model, self.box(index)
        candidate, mark = model.candidates[index], model.decisions.mark(index)
        painter.fillRect(box, QColor(theme.paper))
        body = box.adjusted(0, _TITLE_PX, 0, 0)
        if tile := self._tile(body, theme, candidate.onset_s):
            painter.drawImage(body.topLeft(), tile)
        title, state, edge = QRect(box.left(), box.top(), box.width(), _TITLE_PX), "", theme.grid
        if mark:
            kind = model.session.review.types[mark.type]
            state, edge = f"✓ {kind.name}", kind.colour
            painter.fillRect(title, translucent(kind.colour, 0.3))
        elif model.decisions.rejected[index]:
            state = "✕ Rejected"
            painter.fillRect(box, translucent(theme.panel, 0.75))
        elif candidate.tier == "doubtful":
            state = "? Doubtful"
            painter.fillRect(title, QColor(theme.warning))
        clock = clock_text(self._view_state.recording, candidate.onset_s)
        title.adjust(6, 0, -6, 0)
        for text, bold, colour in (
            (f"{candidate.score:.2f}", True, theme.ink),
            (clock, False, theme.faint),
        ):
            painter.setFont(drawing_font(11, bold=bold))
            painter.setPen(QColor(colour))
            painter.drawText(title, _FLAGS.AlignVCenter, text)
            title.setLeft(title.left() + painter.fontMetrics().horizontalAdvance(text) + 8)
        painter.setPen(QColor(theme.ink))
        state = painter.fontMetrics().elidedText(state, Qt.TextElideMode.ElideRight, title.width())
        painter.drawText(title, _FLAGS.AlignVCenter | _FLAGS.AlignRight, state)
        current = index == model.current
        pen = QPen(QColor(theme.accent if current else edge), 3 if current else 1)
        pen.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
        painter.setPen(pen)
        painter.drawRect(box)

    def _tile(self, box: QRect, theme: Theme, peak_s: float) -> QImage | None:
        ratio = self.devicePixelRatioF()
        key = peak_s, box.width(), theme, ratio
        if key not in self._drawn:
            style = self.tile_style()
            if not self._pace.may_draw():
                return None
            image = blank_picture(box.size(), ratio, theme.paper)
            with QPainter(image) as painter:
                area = QRectF(0, 0, box.width(), box.height())
                draw_tile(painter, area, theme, style, peak_s)
            self._drawn[key] = image
            if len(self._drawn) > _KEPT_TILES:
                self._drawn.popitem(last=False)
        self._drawn.move_to_end(key)
        return self._drawn[key]

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()
        self._show_current()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for index in self._in_view():
            if self.box(index).contains(event.position().toPoint()):
                self._model.go_to(index)
                return

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._model.count and self.box(self._model.current).contains(event.position().toPoint()):
            self.opened.emit()
