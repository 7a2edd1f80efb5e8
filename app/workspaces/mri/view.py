"""The widget that shows the slices. The mouse moves their cross hair."""

from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from ....core.head.source import Vector, as_vector
from ....core.mri.slices import Cut
from ...framework.jobs import Jobs
from ...framework.theme import current_theme
from ...plotting.async_renderer import AsyncRenderer
from .figure import FigureLayout, Scene, draw_figure, lay_out_figure, listed

_NOTCH = 120


class SliceView(QWidget):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._renderer = AsyncRenderer(jobs, self)
        self.scene = Scene()
        self._through_mm: Vector | None = None
        self._held: tuple[QRectF, Cut] | None = None
        self._expecting = False
        self.setMinimumSize(520, 380)
        self.setAccessibleName("The patient's MRI")
        self.setToolTip("Click a slice or a line of the list to go there. The wheel steps by 1 mm.")

    @property
    def parts(self) -> FigureLayout:
        return lay_out_figure(QRectF(self.rect()))

    @property
    def through_mm(self) -> Vector:
        """The slices pass through the first place of the list until the reader moves them."""
        overlay = self.scene.overlay
        return self._through_mm or (overlay.first_mm if overlay else (0.0, 0.0, 0.0))

    def expect_scene(self) -> None:
        """Until it comes, a paint says that the present one is being replaced."""
        self._expecting = True
        self.update()

    def show_scene(self, scene: Scene) -> None:
        # A point of the reader's own stays, unless the volume is another or the point a landmark
        # that has completed the alignment. A chosen peak is gone with its image.
        old, new = self.scene.overlay, scene.overlay
        before, after = ([spot.at_mm for spot in each.spots] for each in (self.scene, scene))
        if (
            not (old and new and old.mri.volume.path == new.mri.volume.path)
            or (new.mri.alignment and not old.mri.alignment)
            or (self._through_mm in before and self._through_mm not in after)
        ):
            self._through_mm = None
        self.scene, self._expecting = scene, False
        self.update()

    def cut_through(self, point_mm: Vector | None) -> None:
        """None follows the first place again."""
        self._through_mm = point_mm
        self.update()

    def next_place(self) -> None:
        points = list(dict.fromkeys(spot.at_mm for spot in self.scene.spots))
        at = points.index(self.through_mm) if self.through_mm in points else -1
        self.cut_through(points[(at + 1) % len(points)])

    def paintEvent(self, event: QPaintEvent) -> None:
        box, theme, scene, through_mm = (
            QRectF(self.rect()),
            current_theme(),
            self.scene,
            self.through_mm,
        )
        draw = partial(draw_figure, box=box, theme=theme, scene=scene, through_mm=through_mm)
        self._renderer.show((scene, theme, through_mm), draw, outdated=self._expecting)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = self._slice_at(event.position())
        self.mouseMoveEvent(event)
        for line, spot in listed(self.parts, self.scene, self.through_mm):
            if line.contains(event.position()):
                self.cut_through(spot.at_mm)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held and self._held[0].contains(event.position()):
            box, cut = self._held
            shares = (event.position() - box.topLeft()) / box.width()
            self.cut_through(as_vector(cut.scanner_mm(shares.x(), shares.y()).round(1)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None

    def wheelEvent(self, event: QWheelEvent) -> None:
        if under := self._slice_at(event.position()):
            point_mm = list(self.through_mm)
            point_mm[under[1].axis] += event.angleDelta().y() / _NOTCH
            self.cut_through(as_vector(point_mm))

    def _slice_at(self, point: QPointF) -> tuple[QRectF, Cut] | None:
        cuts = zip(self.parts.slices, self.scene.cuts(self.through_mm), strict=False)
        return next(((box, cut) for box, cut in cuts if box.contains(point)), None)
