"""The bar that shows the whole recording: gaps, events, marks and the page's place."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from ....core.recording.recording import Event, Recording
from ....core.review.clock import clock_ticks
from ....core.review.marks import Mark
from ....core.review.review import mark_timeline
from ....core.review.timeline import Timeline
from ...framework.theme import Theme, current_theme, drawing_font, translucent
from ...plotting.pictures import blank_picture
from ...state.session import Session
from ...state.view_state import ViewState
from .style import mark_colour

_MARKS_PX, _CLOCK_PX, _SIDE_PX = 18, 14, 8


class Overview(QWidget):
    def __init__(self, view_state: ViewState) -> None:
        super().__init__()
        self._view_state = view_state
        self._ground: QImage | None = None
        self._trend: Callable[[QPainter, QRectF], None] | None = None
        self.set_trend(None, 0)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Whole recording")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        session = view_state.session
        for signal in (session.marks_changed, session.events_changed, session.recording_changed):
            signal.connect(self.redraw)
        view_state.moved.connect(self.update)

    def set_trend(
        self, draw: Callable[[QPainter, QRectF], None] | None, height: int, gutter_px: int = 0
    ) -> None:
        """Show a trend above the marks.

        `draw` gets the box that spans the recording, with `gutter_px` free to its left.
        """
        self._trend, self._left_px = draw, max(gutter_px, _SIDE_PX)
        self.setFixedHeight(height + _MARKS_PX + _CLOCK_PX + 3)
        self.redraw()

    def redraw(self) -> None:
        self._ground = None
        self.update()

    def x_of(self, time_s: float) -> float:
        recording = self._view_state.recording
        share = (time_s - recording.start_s) / recording.duration_s
        return self._left_px + share * self._span_px()

    def time_at(self, x: float) -> float:
        recording = self._view_state.recording
        return recording.start_s + (x - self._left_px) / self._span_px() * recording.duration_s

    def _span_px(self) -> int:
        return max(self.width() - self._left_px - _SIDE_PX, 1)

    def _draw_ground(self, painter: QPainter) -> None:
        theme = current_theme()
        whole = QRectF(self._left_px, 3, self._span_px(), self.height() - _CLOCK_PX - 3)
        painter.fillRect(whole, QColor(theme.paper))
        if self._trend:
            painter.save()
            self._trend(painter, whole.adjusted(0, 0, 0, -_MARKS_PX))
            painter.restore()
        draw_marks(painter, whole, theme, self._view_state.session)
        draw_clock(painter, whole, theme, self._view_state.recording)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._ground is None:
            self._ground = blank_picture(
                self.size(), self.devicePixelRatioF(), current_theme().panel
            )
            with QPainter(self._ground) as painter:
                self._draw_ground(painter)
        view_state, accent = self._view_state, current_theme().accent
        left = self.x_of(view_state.start_s)
        width = max(self.x_of(min(view_state.stop_s, view_state.recording.stop_s)) - left, 3)
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._ground)
            painter.setPen(QPen(QColor(accent), 1))
            place = QRectF(left, 1, width, self.height() - _CLOCK_PX - 1)
            # A wash would falsify a trend's colours.
            washed = place.adjusted(0, place.height() - _MARKS_PX - 2, 0, 0)
            painter.fillRect(washed, translucent(accent, 0.2))
            painter.drawRect(place)
            if self._trend:
                painter.setPen(QPen(QColor(current_theme().paper), 1))
                painter.drawRect(place.adjusted(-1, -1, 1, 1))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.redraw()

    def changeEvent(self, event: QEvent) -> None:
        self.redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        # The trend's labels are no place in the recording.
        if event.position().x() >= self._left_px - _SIDE_PX:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._view_state.centre_on(self.time_at(event.position().x()))


def _x(whole: QRectF, recording: Recording, time_s: float) -> float:
    return whole.left() + (time_s - recording.start_s) / recording.duration_s * whole.width()


def draw_marks(painter: QPainter, whole: QRectF, theme: Theme, session: Session) -> None:
    """Gaps over the box that spans the recording, and events and marks along its foot."""
    recording, lane = session.recording, whole.adjusted(0, whole.height() - _MARKS_PX, 0, 0)

    def fill(from_s: float, to_s: float, box: QRectF, colour: QColor) -> None:
        left = math.floor(_x(whole, recording, from_s))
        width = max(_x(whole, recording, to_s) - left, 1.5)
        painter.fillRect(QRectF(left, box.top(), width, box.height()), colour)

    for gap in (*recording.gaps, *((join_s, join_s) for join_s in recording.joins_s)):
        fill(*gap, whole, translucent(theme.faint, 0.45))
    upper, lower = lane.adjusted(0, 0, 0, -12), lane.adjusted(0, 6, 0, 0)
    types, left_px, start_s = session.review.types, whole.left(), recording.start_s
    px_per_s = whole.width() / recording.duration_s

    # Wrapping the class itself would make Qt write out its documentation, which is slow.
    colours = cache(lambda name: QColor(name))

    def colour_of(item: Event | Mark) -> str:
        return mark_colour(item, types) if isinstance(item, Mark) else theme.faint

    for box, timeline in (
        (upper, Timeline(session.events)),
        (lower, mark_timeline(session.review)),
    ):
        # Spans first, so that they hide no spike. Of the points on one pixel, the last is seen.
        items, lasts = timeline.items, timeline.stops_s > timeline.onsets_s
        for item in (items[n] for n in np.flatnonzero(lasts).tolist()):
            fill(item.onset_s, item.onset_s + item.duration_s, box, QColor(colour_of(item)))
        points = np.flatnonzero(~lasts)
        xs = (left_px + (timeline.onsets_s[points] - start_s) * px_per_s).astype(int)
        seen, top, height = np.diff(xs, append=np.inf) > 0, round(box.top()), round(box.height())
        for x, n in zip(xs[seen].tolist(), points[seen].tolist(), strict=True):
            painter.fillRect(x, top, 2, height, colours(colour_of(items[n])))


def draw_clock(painter: QPainter, whole: QRectF, theme: Theme, recording: Recording) -> None:
    """Under the box that spans the recording."""
    ticks = clock_ticks(recording, recording.start_s, recording.stop_s, whole.width() / 95)
    painter.setFont(drawing_font(10))
    painter.setPen(QPen(QColor(theme.faint), 0))
    for time_s, text in ticks.items():
        x = round(_x(whole, recording, time_s))
        painter.drawLine(QLineF(x, whole.bottom(), x, whole.bottom() + 3))
        if x < whole.right() - 50:
            box = QRectF(x + 3, whole.bottom(), 90, _CLOCK_PX)
            painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)
