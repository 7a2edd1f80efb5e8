"""The widget that shows a page, draws the next one ahead, and takes the mouse."""

from collections import OrderedDict

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QShowEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QToolTip, QWidget

from ....core.errors import BrainwardError
from ....core.recording.traces import Row
from ...framework.theme import current_theme
from ...framework.widgets import plain_tip
from ...plotting.pictures import blank_picture
from ...state.view_state import ViewState
from .grid import draw_selected
from .layers import CursorLayer, Drag, Layer, draw_layers
from .layout import STANDARD_PX_PER_MM, Page, lay_out
from .mouse import cursor_drag, selection_drag
from .page import draw_page

_KEPT_PAGES = 3
_DRAG_PX = 4


def screen_px_per_mm(widget: QWidget) -> float:
    """What the screen reports, unless that is absurd, as it often is on a remote desktop."""
    dots_per_inch = widget.screen().physicalDotsPerInch()
    return dots_per_inch / 25.4 if 50 <= dots_per_inch <= 300 else STANDARD_PX_PER_MM


class TraceView(QAbstractScrollArea):
    refused = Signal(str)
    """A click could not be carried out, and why."""
    menu_wanted = Signal(str, QPoint)
    """For a "trace", a "label" or a "mark", which has just been selected."""

    def __init__(self, view_state: ViewState) -> None:
        super().__init__()
        self.view_state = view_state
        self.layers: list[Layer] = [CursorLayer(view_state)]
        self.pointed: tuple[int, int] | None = None
        """The pane and the row that were last clicked."""
        self.takes_clicks = True
        self.measures = False
        """Whether a drag selects, as it otherwise does with Shift."""
        self._banded = False
        self._layout: Page | None = None
        self._drawn: OrderedDict[tuple[Page, float, object], QImage] = OrderedDict()
        self._drag: tuple[Drag, int, QPointF | None] | None = None
        """With the number of its pane, which may move meanwhile."""
        self._direction, self._last_start_s, self._wheel = 1, view_state.start_s, 0.0
        self._painted_start_s = view_state.start_s
        self._ahead = QTimer(self, singleShot=True, interval=5)
        self._ahead.timeout.connect(self._draw_ahead)

        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(300, 150)
        self.setAccessibleName("EEG traces")
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.verticalScrollBar().valueChanged.connect(self._lay_out)
        view_state.display_changed.connect(self._lay_out)
        view_state.moved.connect(self._note_direction)
        for signal in (view_state.moved, view_state.cursor_moved, view_state.selection_changed):
            signal.connect(self.redraw)

    @property
    def page(self) -> Page:
        """The geometry of what is shown now."""
        if self._layout is None or self._layout.theme != current_theme():
            self._lay_out()
        assert self._layout
        return self._layout.starting(self.view_state.start_s)

    @property
    def selected(self) -> Row | None:
        """The trace that was last clicked, itself or on its label."""
        pane, place = self.pointed or (-1, 0)
        rows = self.page.panes[pane].rows if 0 <= pane < len(self.page.panes) else ()
        return rows[place] if place < len(rows) else None

    def step_selection(self, step: int) -> None:
        places = [(n, r) for n, pane in enumerate(self.page.panes) for r in range(len(pane.rows))]
        if places:
            at = places.index(self.pointed) + step if self.pointed in places else min(step, 0)
            self._point_at(places[at % len(places)], banded=True)

    def _point_at(self, place: tuple[int, int] | None, *, banded: bool) -> None:
        self.pointed, self._banded = place, banded
        self.redraw()

    def redraw(self) -> None:
        """Paint the layers again."""
        self.viewport().update()

    def _lay_out(self) -> None:
        bar, size = self.verticalScrollBar(), self.viewport().size()
        if self._layout and self._layout.display.traces.differs_in_rows(
            self.view_state.display.traces
        ):
            self.pointed = None
        self._layout = lay_out(
            self.view_state,
            current_theme(),
            size.width(),
            size.height(),
            screen_px_per_mm(self) * self.view_state.settings.values.screen_scale,
            scrolled=bar.value() / max(bar.maximum(), 1),
        )
        # A montage that is made again after an edit comes back as far down as it was.
        if all(pane.rows for pane in self._layout.panes) or not self.view_state.waiting:
            bar.setRange(0, round(self._layout.hidden_px))
        bar.setPageStep(round(0.8 * size.height()))
        bar.setSingleStep(21)
        # Until it is shown, a widget's size is not the one that it will have.
        if self.isVisible():
            self.view_state.set_span(self._layout.span_s)
        self.redraw()

    def _image(self, page: Page) -> QImage:
        # The key holds all that the picture is made from, so a kept page is never stale.
        ratio, still = self.devicePixelRatioF(), self._layers(still=True)
        key = page, ratio, tuple(layer.cache_key() for layer in still)
        if key not in self._drawn:
            image = self._spare_image(page, ratio)
            framed = image is not None
            if image is None:
                image = blank_picture(self.viewport().size(), ratio, page.theme.paper)
            with QPainter(image) as painter:
                # A page that says why it is empty is not kept, for the file may come back.
                if not draw_page(painter, page, self.view_state.read_traces, framed=framed):
                    return image
                draw_layers(painter, page, still)
            self._drawn[key] = image
        self._drawn.move_to_end(key)
        return self._drawn[key]

    def _layers(self, *, still: bool) -> list[Layer]:
        return [layer for layer in self.layers if (layer.cache_key() is not None) == still]

    def _spare_image(self, page: Page, ratio: float) -> QImage | None:
        """Drop the oldest kept page, and give its picture if that differs in time alone."""
        if len(self._drawn) < _KEPT_PAGES:
            return None
        (oldest, its_ratio, _), image = self._drawn.popitem(last=False)
        return image if (oldest.starting(page.start_s), its_ratio) == (page, ratio) else None

    def _draw_ahead(self) -> None:
        if self.isVisible() and not self._drag:
            self._image(self.page.starting(self.view_state.turned_s(self._direction)))

    def paintEvent(self, event: QPaintEvent) -> None:
        page = self.page
        image = self._image(page)
        with QPainter(self.viewport()) as painter:
            painter.drawImage(0, 0, image)
            draw_layers(painter, page, self._layers(still=False))
            if self.pointed and self.selected:
                draw_selected(painter, page, *self.pointed, banded=self._banded)
        moved_s = page.start_s - self._painted_start_s
        # After a page turn another is likely; during a scroll the work would be wasted.
        self._ahead.start(5 if abs(moved_s) >= self.view_state.page_s / 2 else 150)
        self._painted_start_s = page.start_s

    def _note_direction(self) -> None:
        moved_s, self._last_start_s = (
            self.view_state.start_s - self._last_start_s,
            self.view_state.start_s,
        )
        if moved_s:
            # After a jump to an earlier place, one reads on forward.
            self._direction = -1 if -1.5 * self.view_state.span_s < moved_s < 0 else 1

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def showEvent(self, event: QShowEvent) -> None:
        self._lay_out()

    def wheelEvent(self, event: QWheelEvent) -> None:
        """A second a notch. With Shift, or over the labels, it moves down a long montage."""
        delta, page = event.angleDelta(), self.page
        notches = (delta.x() if abs(delta.x()) > abs(delta.y()) else delta.y()) / 120
        x, bar = event.position().x(), self.verticalScrollBar()
        shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if bar.maximum() and (shift or x < page.pane_at(x).plot_left):
            bar.setValue(bar.value() - round(notches * 3 * bar.singleStep()))
            return
        # A touchpad sends fractions of a notch.
        whole = int(self._wheel + notches)
        self._wheel += notches - whole
        self.view_state.scroll_to(self.view_state.start_s - whole * self.view_state.nudge_s)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        page, point = self.page, event.position()
        pane = page.pane_at(point.x())
        if event.button() != Qt.MouseButton.LeftButton or not pane.rows or not self.takes_clicks:
            return
        pointed, on_label = (
            (page.panes.index(pane), pane.row_at(point.y()) or 0),
            point.x() < pane.plot_left,
        )
        self._point_at(pointed, banded=on_label)
        if on_label:
            return
        try:
            shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            if shift or self.measures:
                time_s = page.time_s(pane, point.x())
                drag = selection_drag(self.view_state, time_s, *pointed, from_cursor=shift)
            else:
                taken = (layer.press(page, pane, point) for layer in reversed(self.layers))
                exact = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
                drag = next(filter(None, taken), None) or cursor_drag(
                    self.view_state, page, pane, point, exact=exact
                )
            self._drag = drag, pointed[0], point
        except BrainwardError as error:
            self.refused.emit(str(error))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        page, point, view_state = self.page, QPointF(event.pos()), self.view_state
        pane, what = page.pane_at(point.x()), "label"
        if not pane.rows or not self.takes_clicks:
            return
        try:
            if point.x() >= pane.plot_left:
                found = (layer.right_click(page, pane, point) for layer in reversed(self.layers))
                what, chosen = next(filter(None, found), "trace"), view_state.selection
                within = chosen and chosen.start_s <= page.time_s(pane, point.x()) <= chosen.stop_s
                if what == "trace" and not within:
                    cursor_drag(view_state, page, pane, point, exact=False)
        except BrainwardError as error:
            self.refused.emit(str(error))
            return
        if what != "mark":
            self._point_at((page.panes.index(pane), pane.row_at(point.y()) or 0), banded=True)
        self.menu_wanted.emit(what, event.pos())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        # The first click of the two has done the work.
        pass

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            drag, pane, pressed = self._drag
            if pressed is None or abs(event.position().x() - pressed.x()) >= _DRAG_PX:
                self._drag = drag, pane, None
                drag.moved(self._time_under(pane, event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            (drag, pane, pressed), self._drag = self._drag, None
            try:
                if pressed is None:
                    drag.dropped(self._time_under(pane, event))
            except BrainwardError as error:
                self.refused.emit(str(error))

    def _time_under(self, number: int, event: QMouseEvent) -> float:
        page, recording = self.page, self.view_state.recording
        pane = page.panes[min(number, len(page.panes) - 1)]
        last_s = min(page.stop_s, recording.stop_s) - 1 / recording.sfreq
        return min(max(page.time_s(pane, event.position().x()), page.start_s), last_s)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            page, point = self.page, QPointF(event.pos())
            pane = page.pane_at(point.x())
            tip = "\n".join(filter(None, (layer.tip(page, pane, point) for layer in self.layers)))
            if point.x() < pane.plot_left and (place := pane.row_at(point.y())) is not None:
                tip = pane.rows[place].computed
            QToolTip.showText(event.globalPos(), plain_tip(tip), self)
            return True
        return super().viewportEvent(event)
