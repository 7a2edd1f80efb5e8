"""The list of clusters. A row has words, a rate over time, averages, a map and the best finds."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from ....core.detection.summary import Summary
from ....core.errors import BrainwardError
from ....core.montage.library import load_montage
from ....core.review.clock import clock_text
from ....core.review.display_order import old_names
from ....core.text import counted, length_text, rate_text
from ...framework.theme import Theme, current_theme, drawing_font, translucent
from ...plotting.pictures import blank_picture
from ...plotting.text import LEFT, RIGHT, write
from ...state.view_state import ViewState
from ..search.tiles import Pace, draw_tile, tile_style
from .cluster_model import ClusterModel, key_of

_HEIGHT_PX, _GAP_PX, _TITLE_PX = 170, 3, 18
_WORDS_PX, _AVERAGE_PX, _SOURCES_PX, _EXAMPLE_PX = 196, 168, 250, 92
_MOST_EXAMPLES, _BINS = 6, 45
_DAY_S = 86_400
_WRAPPED = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap


class ClusterRows(QAbstractScrollArea):
    opened = Signal()
    """The current cluster was double-clicked."""
    menu_wanted = Signal(QPoint)

    def __init__(self, model: ClusterModel, view_state: ViewState) -> None:
        super().__init__()
        self._model, self._view_state = model, view_state
        self.message = ""
        """Shown in the place of the rows."""
        self._drawn: dict[object, tuple[object, QImage]] = {}
        self._pace = Pace(self.viewport())
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setMinimumWidth(_WORDS_PX + _AVERAGE_PX + _SOURCES_PX + 30)
        self.setAccessibleName("Clusters")
        self.verticalScrollBar().setSingleStep(_HEIGHT_PX // 3)
        view_state.display_changed.connect(self._redraw)
        model.changed.connect(self._lay_out)
        model.moved.connect(self._show_current)

    def tell(self, message: str) -> None:
        self.message = message
        self.viewport().update()

    def box(self, number: int) -> QRect:
        top = number * _HEIGHT_PX - self.verticalScrollBar().value()
        cell = QRect(0, top, self.viewport().width(), _HEIGHT_PX)
        return cell.adjusted(_GAP_PX, _GAP_PX, -_GAP_PX, -_GAP_PX)

    def words(self, number: int) -> tuple[str, str, str, str]:
        """A row's title, its region or its doubt, its count and rate, and the decision on it."""
        model = self._model
        assert model.run
        cluster, standing, summary = (
            model.clusters[number],
            model.standings[number],
            model.summary(number),
        )
        title = cluster.name(number + 1)
        title = old_names(title) if self._view_state.settings.values.old_names else title
        region = summary.region if isinstance(summary, Summary) else ""
        place = f"Likely an artifact: {cluster.doubt}" if cluster.doubt else region
        place = place if cluster.electrode else "Each is like no cluster"
        rate = rate_text(len(cluster), 60 * len(cluster) / model.run.searched_s)
        count = counted(len(cluster), "find") + f", {rate}" * rate[0].isdigit()
        marked, rejected, left = len(standing.marks), standing.rejected.sum(), standing.open.sum()
        if marked:
            name = model.session.review.types[standing.type].name
            state = f"✓ {marked} as {name}" if marked < len(cluster) else f"✓ {name}"
        else:
            state = "✕ Rejected" if not left else f"{rejected} rejected" * bool(rejected)
        return title, place[:1].upper() + place[1:], count, state

    def _redraw(self) -> None:
        self._drawn.clear()
        self.viewport().update()

    def _lay_out(self) -> None:
        bar, height = self.verticalScrollBar(), self.viewport().height()
        bar.setRange(0, max(0, len(self._model.clusters) * _HEIGHT_PX - height))
        bar.setPageStep(height)
        keys = set(map(key_of, self._model.clusters))
        self._drawn = {key: each for key, each in self._drawn.items() if key in keys}
        self.viewport().update()

    def _show_current(self) -> None:
        bar, top = self.verticalScrollBar(), self._model.current * _HEIGHT_PX
        bar.setValue(min(max(bar.value(), top + _HEIGHT_PX - self.viewport().height()), top))
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, whole = current_theme(), self.viewport().rect()
        self._pace.begin()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(whole, QColor(theme.panel))
            painter.setFont(drawing_font(14))
            painter.setPen(QColor(theme.ink))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            painter.drawText(whole.adjusted(40, 0, -40, 0), flags, self.message)
            for number in range(0 if self.message else len(self._model.clusters)):
                if self.box(number).intersects(whole):
                    self._draw_row(painter, theme, number)

    def _draw_row(self, painter: QPainter, theme: Theme, number: int) -> None:
        model, box = self._model, self.box(number)
        cluster, standing, summary = (
            model.clusters[number],
            model.standings[number],
            model.summary(number),
        )
        painter.fillRect(box, QColor(theme.paper))
        body = box.adjusted(_WORDS_PX, 0, 0, 0)
        if isinstance(summary, Summary):
            if pictures := self._pictures(body, theme, number, summary):
                painter.drawImage(body.topLeft(), pictures)
        else:
            write(painter, QRectF(body), str(summary or "Averaging…"), theme.faint, 12)
        title, place, count, state = self.words(number)
        line = QRectF(box.left() + 8, box.top() + 4, _WORDS_PX - 14, 20)
        colour = model.session.review.types[standing.type].colour if standing.marks else theme.faint
        if standing.marks:
            painter.fillRect(
                QRectF(box.left(), box.top() + 136, _WORDS_PX, 28), translucent(colour, 0.3)
            )
        elif cluster.doubt:
            painter.fillRect(QRectF(box.left(), box.top(), _WORDS_PX, 62), QColor(theme.warning))
        write(painter, line, title, theme.ink, 14, LEFT, bold=True)
        painter.setFont(drawing_font(12))
        painter.drawText(QRectF(line.left(), line.bottom() + 2, line.width(), 44), _WRAPPED, place)
        write(painter, line.translated(0, 64), count, theme.ink, 12, LEFT)
        self._draw_rate(
            painter, QRectF(line.left(), box.top() + 92, line.width(), 26), theme, number, colour
        )
        write(painter, line.translated(0, 136), state, theme.ink, 12, LEFT, bold=True)
        if not standing.marks and not standing.open.any():
            painter.fillRect(body, translucent(theme.panel, 0.75))
        if (current := number == model.current) and model.find < self._examples(body.width()):
            example = self._example_box(QRectF(body), model.find)
            painter.fillRect(example, translucent(theme.accent, 0.1))
        pen = QPen(QColor(theme.accent if current else theme.grid), 3 if current else 1)
        pen.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
        painter.setPen(pen)
        painter.drawRect(box)

    def _draw_rate(
        self, painter: QPainter, box: QRectF, theme: Theme, number: int, colour: str
    ) -> None:
        recording = self._view_state.recording
        ends_s = recording.start_s, recording.stop_s
        counts = np.histogram(self._model.clusters[number].times_s, _BINS, ends_s)[0]
        width, heights = box.width() / _BINS, box.height() * counts / max(counts.max(), 3)
        painter.fillRect(box, QColor(theme.panel))
        for place in np.flatnonzero(counts).tolist():
            height = max(heights[place], 2)
            bar = QRectF(box.left() + place * width, box.bottom() - height, width - 0.6, height)
            painter.fillRect(bar, QColor(colour))
        under = QRectF(box.left(), box.bottom() + 1, box.width(), 12)
        start, end = (clock_text(recording, time_s) for time_s in ends_s)
        # The clock alone would not say how many days have passed.
        end = end if recording.duration_s < _DAY_S else f"+{length_text(recording.duration_s)}"
        for text, side in ((start, LEFT), (end, RIGHT)):
            write(painter, under, text, theme.faint, 9, side)

    def _examples(self, width: float) -> int:
        return min(int(width - _AVERAGE_PX - _SOURCES_PX) // _EXAMPLE_PX, _MOST_EXAMPLES)

    def _example_box(self, body: QRectF, find: int) -> QRectF:
        width = (body.width() - _AVERAGE_PX - _SOURCES_PX) / max(self._examples(body.width()), 1)
        left = body.left() + _AVERAGE_PX + _SOURCES_PX + find * width
        return QRectF(left, body.top(), width, body.height())

    def _pictures(self, box: QRect, theme: Theme, number: int, summary: Summary) -> QImage | None:
        cluster, ratio = self._model.clusters[number], self.devicePixelRatioF()
        made_from, key = (summary, box.width(), theme, ratio), key_of(cluster)
        if key not in self._drawn or self._drawn[key][0] != made_from:
            if not self._pace.may_draw():
                return None
            image = blank_picture(box.size(), ratio, theme.paper)
            with QPainter(image) as painter:
                area = QRectF(0, 0, box.width(), box.height())
                try:
                    self._draw_pictures(painter, area, theme, number, summary)
                except BrainwardError as error:
                    write(painter, area, str(error), theme.ink, 12)
            self._drawn[key] = made_from, image
        return self._drawn[key][1]

    def _draw_pictures(
        self, painter: QPainter, area: QRectF, theme: Theme, number: int, summary: Summary
    ) -> None:
        view_state, cluster = self._view_state, self._model.clusters[number]
        average = summary.average.recording

        def titled(box: QRectF, title: str) -> QRectF:
            painter.setClipping(False)
            line = QRectF(box.left() + 4, box.top() + 2, box.width() - 6, _TITLE_PX - 2)
            write(painter, line, title, theme.faint, 10, LEFT)
            painter.setClipRect(below := box.adjusted(0, _TITLE_PX, 0, -2))
            return below

        style = replace(tile_style(view_state, [0.0], average=average), field=None)
        what = "Average" if cluster.electrode and len(cluster) > 1 else "The best"
        box = titled(QRectF(0, 0, _AVERAGE_PX, area.height()), f"{what}, {style.scale}")
        draw_tile(painter, box, theme, style, 0.0)
        with suppress(BrainwardError):
            operator = view_state.session.operator(load_montage("source25"))
            sources = tile_style(view_state, [0.0], operator, average)
            box = QRectF(_AVERAGE_PX, 0, _SOURCES_PX, area.height())
            box = titled(box, f"Source space, {sources.scale}")
            draw_tile(painter, box, theme, sources, 0.0)
        for find, time_s in enumerate(cluster.times_s[: self._examples(area.width())].tolist()):
            # Finds that are unlike each other are largest in different traces.
            own = (
                replace(style, recording=view_state.recording)
                if cluster.electrode
                else replace(tile_style(view_state, [time_s]), field=None)
            )
            clock = clock_text(view_state.recording, time_s)
            box = titled(self._example_box(area, find), clock).adjusted(4, 0, 0, 0)
            draw_tile(painter, box, theme, own, time_s, labelled=not cluster.electrode)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()
        self._show_current()

    def _go_to(self, point: QPoint) -> bool:
        for number in range(0 if self.message else len(self._model.clusters)):
            if (box := self.box(number)).contains(point):
                body = QRectF(box.adjusted(_WORDS_PX, 0, 0, 0))
                finds = range(self._examples(body.width()))
                under = (n for n in finds if self._example_box(body, n).contains(point))
                self._model.go_to(number, next(under, 0))
                return True
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._go_to(event.position().toPoint())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._go_to(event.position().toPoint()):
            self.opened.emit()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self._go_to(event.pos()):
            self.menu_wanted.emit(event.globalPos())
