"""The figure of spectra on the screen, and what the mouse does on it."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from ....core.maps.view import STANDARD_ANGLES
from ....core.plots import with_unit
from ....core.spectra.comparison import Comparison
from ....core.spectra.regions import trace_at
from ...framework.jobs import Jobs
from .canvas import Canvas
from .figure import Layout, SpectraFigure
from .heads import places

_DEGREES_PER_PX = 0.6
_REACH_PX = 14
_SHAKE_PX = 4


class SpectraView(Canvas[SpectraFigure]):
    band_chosen = Signal(float, float)
    seed_chosen = Signal(str)
    front_changed = Signal()

    def __init__(self, jobs: Jobs) -> None:
        super().__init__("Spectra", jobs)
        self._pressed: QPointF | None = None
        self._held = QPointF()

    @property
    def places(self) -> Layout:
        assert self.figure
        return self.figure.lay_out(QRectF(self.rect()))

    def show_comparison(self, comparison: Comparison) -> None:
        figure = self.figure or SpectraFigure(comparison)
        alike = len(comparison.findings) == len(figure.comparison.findings)
        self.figure = replace(figure, comparison=comparison, front=figure.front * alike)

    def change(self, **changes: Any) -> None:
        if self.figure:
            self.figure = replace(self.figure, **changes)
            if changes.keys() & {"trace", "front"}:
                self.plots.refresh()
            self.update()

    def step_trace(self, step: int) -> None:
        if figure := self.shown:
            traces = figure.finding.comparable
            index = traces[(traces.index(figure.pointed) + step) % len(traces)]
            self.change(trace=figure.finding.rows[index].label)

    def tooltip_at(self, point: QPointF) -> str:
        if not self.shown or not (found := self._trace_at(point)):
            return ""
        finding, index = self.shown.comparison.findings[found[0]], found[1]
        label = finding.rows[index].label
        if not self.places.matrix.contains(point):
            return f"{label}: {finding.text(index)}"
        column = self._column(point)
        value = f"{with_unit(finding.matrix[index, column])} {finding.units[index]}".strip()
        return f"{label} at {finding.spectra.frequencies_hz[column]:.4g} Hz: {value}"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not (figure := self.shown) or event.button() != Qt.MouseButton.LeftButton:
            return
        self._pressed = self._held = point = event.position()
        for name, box in self.places.views.items():
            if box.contains(point) and name in STANDARD_ANGLES:
                self.change(angle=STANDARD_ANGLES[name])
        if found := self._trace_at(point):
            self.change(trace=figure.comparison.findings[found[0]].rows[found[1]].label)
        for number, cell in enumerate(self.places.cells):
            if cell.contains(point) and number != figure.front:
                self.change(front=number)
                self.front_changed.emit()
        self._choose_band(point)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is None or not (figure := self.shown):
            return
        moved = event.position() - self._held
        if any(head.contains(self._pressed) for head in self.places.heads):
            if figure.coarse or moved.manhattanLength() > _SHAKE_PX:
                self._held, moved = event.position(), moved * _DEGREES_PER_PX
                self.change(angle=figure.angle.turned(moved.x(), moved.y()), coarse=True)
        else:
            self._choose_band(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pressed = None
        self.change(coarse=False)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.shown and (found := self._trace_at(event.position())):
            self.seed_chosen.emit(self.shown.comparison.findings[found[0]].rows[found[1]].label)

    def _choose_band(self, point: QPointF) -> None:
        layout, pressed = self.places, self._pressed
        if self.figure and pressed is not None and layout.matrix.contains(pressed):
            columns = sorted(map(self._column, (pressed, point)))
            self.band_chosen.emit(*self.figure.finding.spectra.frequencies_hz[columns].tolist())

    def _column(self, point: QPointF) -> int:
        assert self.figure
        box, count = self.places.matrix, len(self.figure.finding.spectra.frequencies_hz)
        return min(max(int((point.x() - box.left()) / box.width() * count), 0), count - 1)

    def _trace_at(self, point: QPointF) -> tuple[int, int] | None:
        """(montage, trace) in the matrix, among its labels or on a head."""
        assert self.figure
        figure, layout = self.figure, self.places
        box, shown = layout.matrix, figure.finding.comparable
        if point.x() <= box.right() and box.top() <= point.y() < box.bottom():
            return figure.front, shown[int((point.y() - box.top()) / box.height() * len(shown))]
        for number, (mapped, head) in enumerate(
            zip(figure.comparison.maps, layout.heads, strict=True)
        ):
            if mapped.regions is not None and head.contains(point):
                within = (point - head.topLeft()) / head.width()
                index = trace_at(mapped.regions, figure.angle, within.x(), within.y())
                return None if index is None else (number, index)
        near = [
            (QLineF(point, place).length(), number, mapped.traces[index])
            for number, mapped in enumerate(figure.comparison.maps)
            for index, place in places(mapped.field, layout.heads[number], figure.angle).items()
        ]
        return min(near)[1:] if near and min(near)[0] <= _REACH_PX else None
