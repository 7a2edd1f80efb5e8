"""The heads of the source workspace. Sources are dragged in the flat views; the others turn."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ....core.arrays import unit_vectors
from ....core.errors import BrainwardError, Failure
from ....core.head.leadfield import HEAD_RADIUS_M
from ....core.head.source import Source, inside_brain
from ....core.maps.colouring import round_limit
from ....core.maps.field import FieldMap
from ....core.maps.view import STANDARD_ANGLES
from ....core.montage.source_model import seeded
from ....core.sources.regions import in_head
from ...framework.theme import Theme, current_theme, drawing_font, translucent
from ...state.view_state import ViewState
from ...views.maps.figure import facing_field
from ...views.maps.head import draw_head, draw_scale, draw_sides
from . import glyphs
from .glyphs import FlatView
from .model_state import SourceModelState
from .text import when_text

_CAPTION_PX, _SCALE_PX = 14, 18
_SHARE_OF_WINDOW = 0.22
_GRAB_PX = 12
_DEGREES_PER_PX = 0.8


class HeadsView(QWidget):
    def __init__(self, state: SourceModelState, view_state: ViewState) -> None:
        super().__init__()
        self._state, self._view_state = state, view_state
        self.angle = STANDARD_ANGLES["Top"]
        self._held: tuple[FlatView, Source, QPointF] | None = None
        self._moved = False
        self._turned_from: QPointF | None = None
        self._turned_by_reader = False
        self.setMinimumSize(330, _height_px(80))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.setAccessibleName("Sources in the head")
        self.setToolTip(
            "Drag a source in the upper views; double-click there to add one.\n"
            "Drag the lower heads to turn them."
        )
        state.changed.connect(self.update)
        view_state.cursor_moved.connect(self._cursor_moved)

    @property
    def views(self) -> list[FlatView]:
        """From above, from behind, and from the side on which the chosen source lies."""
        chosen = self._chosen()
        side = glyphs.FROM_RIGHT if chosen and chosen.side == "right" else glyphs.FROM_LEFT
        angles = glyphs.ABOVE, glyphs.BEHIND, side
        return [FlatView(self._cell(0, column), angle) for column, angle in enumerate(angles)]

    def turn(self) -> None:
        """To the next standard view."""
        angles = list(STANDARD_ANGLES.values())
        place = angles.index(self.angle) + 1 if self.angle in angles else 0
        self.angle, self._turned_by_reader = angles[place % len(angles)], True
        self.update()

    def _cursor_moved(self) -> None:
        if not self._turned_by_reader:
            self.angle = facing_field(self._view_state, self.angle)
        self.update()

    def _side_px(self) -> int:
        return min(self.width() // 3, (self.height() - _height_px(0)) // 2)

    def sizeHint(self) -> QSize:
        side_px = min(self.width() // 3, round(_SHARE_OF_WINDOW * self.window().height()))
        return QSize(self.width(), _height_px(side_px))

    def _cell(self, row: int, column: int) -> QRectF:
        side, step = self._side_px(), self.width() / 3
        return QRectF(
            round(step * (column + 0.5) - side / 2), 2 + row * (side + _CAPTION_PX), side, side
        )

    def _sources(self) -> tuple[Source, ...]:
        state = self._state
        if state.mode != "probe":
            return state.model.sources
        probe = state.probe
        return () if isinstance(probe, Failure) else probe.sources

    def _chosen(self) -> Source | None:
        if self._state.mode == "probe":
            return next(iter(self._sources()), None)
        return self._state.selected

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.updateGeometry()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = current_theme()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            for column in (1, 2):
                x = self.width() * column // 3
                painter.fillRect(x, 0, 1, self.height() - _SCALE_PX, QColor(theme.grid))
            for view in self.views:
                self._draw_flat(painter, theme, view)
            try:
                field = self._state.session.field(
                    self._state.recording, None, self._state.stored.sensors
                )
                self._draw_solid(painter, theme, field)
                self._draw_maps(painter, theme, field)
            except BrainwardError:
                return  # The traces and the panel say why.

    def _draw_flat(self, painter: QPainter, theme: Theme, view: FlatView) -> None:
        state, fit = self._state, self._state.reported
        glyphs.draw_sphere(painter, view, theme)
        if state.mode == "model":
            for region in () if isinstance(fit, Failure) else fit.confidence.values():
                glyphs.draw_confidence(painter, view, theme, region)
        elif state.scan:
            glyphs.draw_scan(painter, view, state.scan)
        self._draw_contents(painter, theme, view.project)
        names = {glyphs.ABOVE: "above", glyphs.BEHIND: "behind", glyphs.FROM_LEFT: "the left"}
        _caption(painter, theme, view.box, f"From {names.get(view.angle, 'the right')}")

    def _draw_contents(self, painter: QPainter, theme: Theme, project: glyphs.Project) -> None:
        state, chosen = self._state, self._chosen()
        if state.moving and state.mode == "model":
            glyphs.draw_moving(painter, project, state.moving, self._view_state.cursor_s)
        # A ring round the only source would say nothing, and could pass for a confidence region.
        ringed = chosen.name if chosen and len(self._sources()) > 1 else ""
        glyphs.draw_sources(painter, project, theme, self._sources(), ringed)

    def _draw_solid(self, painter: QPainter, theme: Theme, field: FieldMap) -> None:
        box, angle = self._cell(1, 0), self.angle

        def project(position_m: ArrayLike) -> QPointF:
            x, y, _ = angle.project(in_head(position_m)[None], box.width())[0]
            return box.topLeft() + QPointF(x, y)

        painter.setOpacity(0.45)
        blank = np.full(len(field.coverage), np.nan)
        draw_head(painter, box, theme, field, blank, 1, angle, coarse=bool(self._turned_from))
        painter.setOpacity(1)
        painter.translate(box.topLeft())
        draw_sides(painter, box.width(), theme, angle)
        painter.translate(-box.topLeft())
        # A dotted line to the scalp shows how deep each source lies.
        painter.setPen(QPen(translucent(theme.ink, 0.6), 1, Qt.PenStyle.DotLine))
        for source in self._sources():
            above_m = unit_vectors(source.position_m) * HEAD_RADIUS_M
            painter.drawLine(project(source.position_m), project(above_m))
        self._draw_contents(painter, theme, project)
        _caption(painter, theme, box, "Sources")

    def _draw_maps(self, painter: QPainter, theme: Theme, field: FieldMap) -> None:
        state, cursor_s = self._state, self._view_state.cursor_s
        if cursor_s is None:
            return
        sample, fit = self._view_state.sample(cursor_s), state.reported
        measured, modelled = field.values(sample), np.full(len(field.coverage), np.nan)
        caption = "No model"
        if not isinstance(fit, Failure) and fit.model.active:
            at = fit.data.stretch.index_at(cursor_s)
            caption = "Too far from the window"
            if at is not None:
                modelled = field.values(fit.data.stretch.to_channels @ fit.modelled[:, at])
                caption = (
                    f"Model, residual {np.nan_to_num(fit.residual_variance_in_time[at]):.1f} %"
                )
        limit = round_limit(field.largest(np.nan_to_num(measured)))
        when = when_text(state.recording, cursor_s)
        coarse = bool(self._turned_from)
        for column, values, text in ((1, measured, f"Measured, {when}"), (2, modelled, caption)):
            box = self._cell(1, column)
            draw_head(painter, box, theme, field, values, limit, self.angle, coarse=coarse)
            _caption(painter, theme, box, text)
        left = self._cell(1, 1).left() + 10
        scale = QRectF(left, self.height() - _SCALE_PX, self.width() - left - 10, _SCALE_PX)
        draw_scale(painter, scale, theme, limit, field.unit)

    def _view_at(self, point: QPointF) -> FlatView | None:
        return next((view for view in self.views if view.box.contains(point)), None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point, chosen, self._moved = event.position(), self._chosen(), False
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if not (view := self._view_at(point)):
            self._turned_from = point
            return

        def distance_px(source: Source) -> float:
            # Of sources that overlap in this view, the chosen one is meant.
            return (view.project(source.position_m) - point).manhattanLength() - 4 * (
                source == chosen
            )

        nearest = min(self._sources(), key=distance_px, default=None)
        if self._state.mode == "probe":
            self._held = view, nearest or Source("Probe"), QPointF()
            self.mouseMoveEvent(event)
        elif nearest and distance_px(nearest) <= _GRAB_PX:
            self._state.select(nearest.name)
            if not nearest.topography:
                self._held = view, nearest, view.project(nearest.position_m) - point

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        state = self._state
        if self._turned_from is not None:
            moved = (event.position() - self._turned_from) * _DEGREES_PER_PX
            self._turned_from, self._turned_by_reader = event.position(), True
            self.angle = self.angle.turned(moved.x(), moved.y())
            self.update()
        elif self._held:
            view, source, offset = self._held
            position_m = view.position_m(event.position() + offset, source.position_m)
            self._moved = True
            if state.mode == "probe":
                state.preview(probe_m=inside_brain(position_m))
            elif any(other.name == source.name for other in state.model.sources):
                state.preview(model=state.model.moved(source.name, position_m))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, self._held, self._turned_from = self._held, None, None
        if held and self._moved:
            self._state.edit(f"Move {held[1].name}")
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        state, point = self._state, event.position()
        if state.mode == "model" and (view := self._view_at(point)):
            places = [view.project(source.position_m) for source in state.model.sources]
            if all((place - point).manhattanLength() > _GRAB_PX for place in places):
                position_m = view.position_m(point, (0, 0, 0))
                model = seeded(state.model, regional=True, position_m=position_m)
                state.edit("Add a regional source", model=model)
                state.select(model.sources[-1].name)


def _height_px(side_px: int) -> int:
    return 2 * (side_px + _CAPTION_PX) + _SCALE_PX + 2


def _caption(painter: QPainter, theme: Theme, head: QRectF, text: str) -> None:
    painter.setFont(drawing_font(10))
    painter.setPen(QColor(theme.faint))
    box = QRectF(head.left() - 10, head.bottom() - 1, head.width() + 20, _CAPTION_PX)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
