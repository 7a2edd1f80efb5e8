"""The widget that shows a figure. The mouse turns the cortex and moves the slices."""

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ....core.cortex.pictures import Slice, slices_through
from ....core.head.source import as_vector
from ....core.maps.view import Angle
from ...framework.jobs import Jobs
from ...framework.theme import current_theme
from ...plotting.async_renderer import AsyncRenderer
from .figure import VIEWS, FigureLayout, Point, Scene, draw_figure, lay_out_figure, listed

_DEGREES_PER_PX = 0.6
_UNNOTICED_MS = 150


class ImageView(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._renderer = AsyncRenderer(jobs, self)
        self.scene = Scene()
        self._view: tuple[Angle, str] | None = None
        self._through_mm: Point | None = None
        self._held: QPointF | None = None
        self._held_slice: tuple[QRectF, Slice] | None = None
        self._turning = self._expecting = False
        self._patience = QTimer(self, singleShot=True, interval=_UNNOTICED_MS)
        self._patience.timeout.connect(self.update)
        self.setMinimumSize(420, 400)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("Source images")
        self.setToolTip(
            "Drag the cortex to turn it. Click a slice or a line of the list to go there.\n"
            "A double click on the cortex lets both follow the peak again."
        )

    @property
    def parts(self) -> FigureLayout:
        return lay_out_figure(QRectF(self.rect()))

    @property
    def view(self) -> tuple[Angle, str]:
        """The large cortex faces its peak until the reader turns it."""
        return self._view or (self.scene.facing, "")

    @property
    def through_mm(self) -> Point:
        """The slices pass through the first place of the list until the reader moves them."""
        return self._through_mm or self.scene.first_mm

    def expect_scene(self) -> None:
        """If the next one takes long, the present one says that it is being replaced."""
        self._expecting = True
        self._patience.start()

    def show_scene(self, scene: Scene) -> None:
        # A peak that was chosen is gone with its image; a point of the reader's own stays.
        before, after = ([place.mni_mm for _, place in s.places] for s in (self.scene, scene))
        if self._through_mm in before and self._through_mm not in after:
            self._through_mm = None
        self.scene, self._expecting = scene, False
        self.update()

    def turn_to(self, view: tuple[Angle, str]) -> None:
        self._view = view
        self.update()

    def cut_through(self, mni_mm: Point) -> None:
        self._through_mm = mni_mm
        self.update()

    def follow(self) -> None:
        self._view = self._through_mm = None
        self.update()

    def next_view(self) -> None:
        views = list(VIEWS.values())
        self.turn_to(
            views[(views.index(self._view) + 1) % len(views) if self._view in views else 0]
        )

    def next_place(self) -> None:
        points = list(dict.fromkeys(place.mni_mm for _, place in self.scene.places))
        at = points.index(self.through_mm) if self.through_mm in points else -1
        self.cut_through(points[(at + 1) % len(points)])

    def paintEvent(self, event: QPaintEvent) -> None:
        box, theme, parts = QRectF(self.rect()), current_theme(), self.parts
        scene, view, through_mm, coarse = self.scene, self.view, self.through_mm, self._turning
        now, before, stale = (
            ((scene, theme), (view, coarse), through_mm),
            self._renderer.cache_key,
            box,
        )
        # A drag stays quick, because only the part that it changes is drawn again.
        if isinstance(before, tuple) and before[:2] == now[:2]:
            stale = box.adjusted(0, round(parts.volume.top()), 0, 0)
        elif isinstance(before, tuple) and before[::2] == now[::2]:
            stale = parts.large

        def draw(painter: QPainter) -> None:
            painter.setClipRect(stale)
            draw_figure(
                painter,
                box,
                theme,
                scene=scene,
                view=view,
                through_mm=through_mm,
                coarse=coarse,
                stale=stale,
            )

        outdated = self._expecting and not self._patience.isActive()
        self._renderer.show(now, draw, over=stale != box, outdated=outdated)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        parts, point = self.parts, event.position()
        self._held = point if parts.large.contains(point) else None
        cuts = zip(
            parts.slices,
            slices_through(self.through_mm, radiological=self.scene.radiological),
            strict=True,
        )
        self._held_slice = next(((box, cut) for box, cut in cuts if box.contains(point)), None)
        self._move_slices(point)
        for name, box in parts.views.items():
            if box.contains(point):
                self.turn_to(VIEWS[name])
        for line, _, place in listed(parts, self.scene, self.through_mm):
            if line.contains(point):
                self.cut_through(place.mni_mm)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._move_slices(event.position())
        if self._held is not None:
            moved = (event.position() - self._held) * _DEGREES_PER_PX
            self._held, self._turning = event.position(), True
            self.turn_to((self.view[0].turned(moved.x(), moved.y()), self.view[1]))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held, self._held_slice, self._turning = None, None, False
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.parts.large.contains(event.position()):
            self.follow()

    def _move_slices(self, point: QPointF) -> None:
        if self._held_slice and self._held_slice[0].contains(point):
            box, cut = self._held_slice
            shares = (point - box.topLeft()) / box.width()
            self.cut_through(as_vector(cut.mni_mm(shares.x(), shares.y()).round()))
