"""Marks and the file's events on the page: a flag in the lane above the traces, and a line."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import replace
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from ....core.review.marks import Mark
from ...framework.theme import drawing_font, translucent
from ...state.marking import Marking
from ..traces.grid import calibration
from ..traces.layers import Drag, Layer
from ..traces.layout import HEADER_PX, MARK_LANE_PX, Page, Pane
from .style import KIND_COLOURS, mark_colour, mark_name

_NARROWEST_FLAG_PX, _WIDEST_FLAG_PX = 6, 240
_BAR_PX = 14
_EVENT_PX = 48
_GRIP_PX = 5


class MarksLayer(Layer):
    def __init__(self, marking: Marking, redraw: Callable[[], None] | None = None) -> None:
        self._marking, self._redraw = marking, redraw
        self._dragged: Mark | None = None
        self._metrics = QFontMetricsF(drawing_font(11))
        if redraw:
            marking.changed.connect(redraw)

    def cache_key(self) -> Hashable:
        marking = self._marking
        # Each edit of marks or types brings a new timeline.
        shown = marking.marks, marking.events, tuple(mark.id for mark in marking.chosen)
        return shown, marking.begun, self._dragged, marking.view_state.settings.values.hide_patient

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        marking, plot = self._marking, page.plot(pane)
        painter.setFont(drawing_font(11))
        for event in marking.events.touching(page.start_s, page.stop_s):
            _draw_line(painter, page, pane, event.onset_s, event.duration_s, page.theme.faint, 0.06)
        for text, flag in self.event_flags(page, pane):
            self._draw_flag(painter, flag, text, translucent(page.theme.gap, 0.85), page.theme.ink)

        types, chosen = marking.session.review.types, {mark.id for mark in marking.chosen}
        for mark, flag in self._flags(page, pane):
            colour = mark_colour(mark, types)
            _draw_line(painter, page, pane, mark.onset_s, mark.duration_s, colour, 0.11)
            if mark.duration_s:
                right = min(page.x(pane, mark.stop_s), plot.right() + 1)
                band = QRectF(flag.topLeft(), QPointF(right, flag.bottom()))
                painter.fillRect(band, translucent(colour, 0.45))
            ink = "white" if QColor(colour).lightness() < 165 else "black"
            self._draw_flag(painter, flag, self._marking.shown(mark_name(mark, types)), colour, ink)
            if mark.id in chosen:
                painter.setPen(QPen(QColor(page.theme.ink), 1))
                painter.drawRect(flag.adjusted(0, 0, -1, -1))
        if begun := marking.begun:
            rest_s = max(page.stop_s - begun.onset_s, 0)
            _draw_line(painter, page, pane, begun.onset_s, rest_s, KIND_COLOURS[begun.kind], 0.09)
            if rest_s:
                text = f"{begun.kind.title()}: end not set"
                flag = self._flag(plot.left(), text, plot.right())
                flag.moveRight(calibration(page, pane)[2].left())
                self._draw_flag(painter, flag, text, KIND_COLOURS[begun.kind], "white")

    def press(self, page: Page, pane: Pane, point: QPointF) -> Drag | None:
        x, pressed_s = point.x(), page.time_s(pane, point.x())
        flags = self._flags(page, pane)[::-1]
        if not HEADER_PX <= point.y() <= HEADER_PX + MARK_LANE_PX:
            flags = [(mark, flag) for mark, flag in flags if flag.contains(point)]
        for mark, _ in flags:
            for end_s, other_s in ((mark.stop_s, mark.onset_s), (mark.onset_s, mark.stop_s)):
                if mark.duration_s and abs(page.x(pane, end_s) - x) <= _GRIP_PX:
                    return self._drag(mark, lambda t, o=other_s: (min(t, o), abs(t - o)))  # type: ignore[misc]
        hit = [mark for mark, flag in flags if flag.left() - 2 <= x <= flag.right()]
        hit += [mark for mark, _ in flags if mark.onset_s <= pressed_s <= mark.stop_s]
        if not hit:
            return None
        return self._drag(hit[0], lambda t: (hit[0].onset_s + t - pressed_s, hit[0].duration_s))

    def right_click(self, page: Page, pane: Pane, point: QPointF) -> str:
        return "mark" if self.press(page, pane, point) else ""

    def tip(self, page: Page, pane: Pane, point: QPointF) -> str:
        types, shown = self._marking.session.review.types, self._marking.shown
        marks = [(shown(mark_name(mark, types)), flag) for mark, flag in self._flags(page, pane)]
        flags = [*marks, *self.event_flags(page, pane)]
        return "\n".join(text[:600] for text, flag in flags if flag.contains(point))

    def event_flags(self, page: Page, pane: Pane) -> list[tuple[str, QRectF]]:
        """The file's events in the room that the marks leave. Close ones share a flag."""
        if not (events := self._marking.events.touching(page.start_s, page.stop_s)):
            return []
        taken = sorted((flag.left(), flag.right()) for _, flag in self._flags(page, pane))
        end = calibration(page, pane)[2].left()
        groups: list[tuple[float, list[str]]] = []
        for event in sorted(events):
            left = min(max(page.x(pane, event.onset_s), pane.plot_left), end - _EVENT_PX)
            for first, last in taken:
                left = last + 1 if first - _EVENT_PX / 2 <= left <= last else left
            if not groups or left - groups[-1][0] >= _EVENT_PX:
                groups.append((left, []))
            groups[-1][1].append(event.label)
        flags = []
        for (left, labels), (following, _) in pairwise([*groups, (end, [])]):
            limit = min([following, end, *(first for first, _ in taken if first > left)]) - 2
            text = " · ".join(
                self._marking.shown(label) + f" ×{count}" * (count > 1)
                for label, count in list(Counter(labels).items())[:12]
            )
            if limit - left >= _NARROWEST_FLAG_PX:
                flags.append((text, self._flag(left, text, limit)))
        return flags

    def _drag(self, mark: Mark, placed: Callable[[float], tuple[float, float]]) -> Drag:
        if self._marking.view_state.on_page(mark.onset_s):
            self._marking.view_state.set_cursor(mark.onset_s)
        self._marking.choose([mark])

        def moved(time_s: float) -> None:
            onset_s, duration_s = placed(time_s)
            self._dragged = replace(mark, onset_s=onset_s, duration_s=duration_s)
            if self._redraw:
                self._redraw()

        def dropped(time_s: float) -> None:
            self._dragged = None
            self._marking.move(mark, *placed(time_s))
            self._marking.changed.emit()

        return Drag(moved, dropped)

    def _flags(self, page: Page, pane: Pane) -> list[tuple[Mark, QRectF]]:
        """The page's marks with their flags, each cut short where the next begins.

        Marks at one place share their room. No flag covers the calibration: it goes under it.
        """
        dragged, types = self._dragged, self._marking.session.review.types
        at: dict[float, list[Mark]] = {}
        for mark in self._marking.marks.touching(page.start_s, page.stop_s):
            shown = dragged if dragged and mark.id == dragged.id else mark
            left = max(round(page.x(pane, shown.onset_s)), pane.plot_left)
            at.setdefault(left, []).append(shown)
        flags, words_left = [], calibration(page, pane)[2].left() if at else 0
        for place, following in pairwise([*sorted(at), pane.right - _BAR_PX]):
            under = place > words_left - _NARROWEST_FLAG_PX
            left, right = place, min(following - 1, pane.right - _BAR_PX if under else words_left)
            marks = sorted(at[place], key=lambda mark: (mark.kind != "spike", mark.onset_s))
            for number, mark in enumerate(marks):
                limit = left + (right - left) / (len(marks) - number)
                flag = self._flag(left, self._marking.shown(mark_name(mark, types)), limit)
                flags.append((mark, flag.translated(0, MARK_LANE_PX * under)))
                # Without room they lie on each other, rather than at a time that is not theirs.
                left = min(flag.right() + 1, max(right - _NARROWEST_FLAG_PX, place))
        return flags

    def _flag(self, left: float, text: str, limit: float) -> QRectF:
        width = min(self._metrics.horizontalAdvance(text[:80]) + 9, _WIDEST_FLAG_PX, limit - left)
        return QRectF(
            round(left), HEADER_PX + 1, round(max(width, _NARROWEST_FLAG_PX)), MARK_LANE_PX - 2
        )

    def _draw_flag(
        self, painter: QPainter, flag: QRectF, text: str, ground: QColor | str, ink: str
    ) -> None:
        painter.fillRect(flag, QColor(ground))
        painter.setPen(QColor(ink))
        text = self._metrics.elidedText(text[:80], Qt.TextElideMode.ElideRight, flag.width() - 6)
        painter.drawText(flag.adjusted(4, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)


def _draw_line(
    painter: QPainter,
    page: Page,
    pane: Pane,
    onset_s: float,
    duration_s: float,
    colour: str,
    opacity: float,
) -> None:
    """A faint line down the page, or a wash for a span. The EEG stays readable under both."""
    box = page.plot(pane)
    x = int(page.x(pane, max(onset_s, page.start_s - 1)))
    painter.setPen(QPen(translucent(colour, 0.3), 1))
    painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
    if duration_s:
        box.setLeft(x)
        box.setRight(page.x(pane, min(onset_s + duration_s, page.stop_s + 1)))
        painter.fillRect(box, translucent(colour, opacity))
