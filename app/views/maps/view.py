"""The widget that shows the maps at the cursor and lets the mouse turn the head."""

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.maps.view import STANDARD_ANGLES, Angle
from ....core.recording.projected import is_dense
from ...framework.theme import current_theme
from ...state.view_state import ViewState
from .figure import (
    FigureLayout,
    draw_figure,
    facing_field,
    figure_boxes,
    figure_height,
    lay_out_figure,
)

_DEGREES_PER_PX = 0.6


class MapView(QWidget):
    def __init__(self, view_state: ViewState) -> None:
        super().__init__()
        self.view_state = view_state
        self.angle = STANDARD_ANGLES["Top"]
        self.follows = True
        """Whether the large head turns to the field, as it does until the reader turns it."""
        self._held: QPointF | None = None
        self._turning = False
        self._drawn_from: tuple[object, ...] = ()
        self._later = QTimer(self, singleShot=True, interval=3)
        self._later.timeout.connect(self.update)
        self.setMinimumSize(220, 230)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Maps")
        self.setToolTip("Drag the head to turn it. A double click lets it follow the field again.")
        view_state.display_changed.connect(self._update_if_stale)
        view_state.session.operators_changed.connect(self.update)
        view_state.cursor_moved.connect(self._update_after_page)
        view_state.moved.connect(self._update_if_stale)

    @property
    def parts(self) -> FigureLayout:
        return self._figures[None]

    @property
    def _figures(self) -> dict[str | None, FigureLayout]:
        boxes, series = (
            figure_boxes(self.view_state, QRectF(self.rect())),
            self.view_state.display.series,
        )
        return {sensors: lay_out_figure(box, self.angle, series) for sensors, box in boxes.items()}

    def turn_to(self, angle: Angle) -> None:
        self.angle, self.follows = angle, False
        self.update()

    def follow(self, follows: bool) -> None:
        self.follows = follows
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(300, figure_height(300, self.view_state.display.series))

    def paintEvent(self, event: QPaintEvent) -> None:
        first, self._drawn_from = not self._drawn_from, self._made_from()
        if first and self.view_state.cursor_s is None:
            # The first heads take a tenth of a second, and empty ones must not delay the EEG.
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), QColor(current_theme().paper))
            self._later.start()
            return
        if self.follows:
            self.angle = facing_field(self.view_state, self.angle)
        with QPainter(self) as painter:
            for sensors, parts in self._figures.items():
                draw_figure(
                    painter,
                    parts,
                    current_theme(),
                    self.view_state,
                    self.angle,
                    coarse=self._turning,
                    sensors=sensors,
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for name, box in (view for parts in self._figures.values() for view in parts.views.items()):
            if box.contains(event.position()):
                self.turn_to(STANDARD_ANGLES[name])
                return
        self._held = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if any(parts.large.contains(event.position()) for parts in self._figures.values()):
            self.follow(True)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            moved = (event.position() - self._held) * _DEGREES_PER_PX
            self._held, self._turning = event.position(), True
            self.turn_to(self.angle.turned(moved.x(), moved.y()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held, self._turning = None, False
        self.update()

    def _made_from(self) -> tuple[object, ...]:
        view_state, display = self.view_state, self.view_state.display
        filters = None if view_state.cursor_s is None else display.filters
        on_page = view_state.on_page(view_state.cursor_s)
        return (
            view_state.recording,
            filters,
            display.csd_maps and display.spline,
            display.series,
            on_page,
        )

    def _update_if_stale(self) -> None:
        # Paging and a new montage must not pay for maps that have not changed.
        if self._made_from() != self._drawn_from:
            self._update_after_page()

    def _update_after_page(self) -> None:
        """Each takes long on a dense cap, so there keys are heard between the two."""
        if not is_dense(self.view_state.recording):
            self.update()
        elif not self._later.isActive():
            self._later.start()
