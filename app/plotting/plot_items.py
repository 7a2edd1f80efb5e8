"""A `Plot` as pyqtgraph's items. Import this on first use; `plots.py` does."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
import shiboken6
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen, QPicture
from PySide6.QtWidgets import QFrame, QGraphicsItem, QGraphicsScene, QWidget

from ...core.plots import Axis, LineStyle, Plot, Series, with_unit
from ..framework.theme import Theme, drawing_font, translucent
from .text import CENTRE, LEFT, RIGHT, write

_STYLES = {
    "solid": Qt.PenStyle.SolidLine,
    "dashed": Qt.PenStyle.DashLine,
    "dotted": Qt.PenStyle.DotLine,
}
_AXIS_PX = {"left": 54, "bottom": 32}
_CLICK_PX = 4
_LARGE_PX = 200


def _colour(theme: Theme, name: str, opacity: float = 1.0) -> QColor:
    return translucent(getattr(theme, name, name), opacity)


def _pen(colour: QColor, width: float = 1.0, style: LineStyle = "solid") -> QPen:
    pen = QPen(colour, width, _STYLES[style])
    pen.setCosmetic(True)
    return pen


def _scaled(axis: Axis, values: Any) -> Any:
    return np.log10(values) if axis.log else values


class _Ticks(pg.AxisItem):  # type: ignore[misc]
    unit = ""

    def boundingRect(self) -> QRectF:
        # A label at either end is drawn only if it has room.
        box: QRectF = super().boundingRect()
        return box.adjusted(-14, -8, 14, 8)

    def logTickValues(self, low: float, high: float, *_: object) -> list[tuple[float, list[float]]]:
        steps = (1,) if high - low > 2 else (1, 2, 5)
        decades = range(int(np.floor(low)), int(np.ceil(high)) + 1)
        ticks = [decade + float(np.log10(step)) for decade in decades for step in steps]
        return [(1.0, [at for at in ticks if low <= at <= high] or [(low + high) / 2])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        texts = [
            with_unit(10**v if self.logMode else v, "", 3 if self.logMode else 7) for v in values
        ]
        return [f"{text} {self.unit}".strip() for text in texts]


class _Words(QGraphicsItem):
    """The title, the labels and the legend. They are plain text, whatever a file has named."""

    def __init__(self, box: QRectF, plot: Plot, theme: Theme) -> None:
        super().__init__()
        self._box, self._plot, self._theme = box, plot, theme
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    def boundingRect(self) -> QRectF:
        return self._box.adjusted(-60, -50, 0, 44)

    def paint(self, painter: QPainter, *_: object) -> None:
        box, plot, theme = self._box, self._plot, self._theme
        line, large = QRectF(box.left(), box.top() - 17, box.width(), 16), box.height() > _LARGE_PX
        if plot.note or (large and plot.y.label):
            line.translate(0, -8 if large else 0)
            write(painter, line, plot.note, theme.faint, 12 if large else 10, LEFT)
            line.translate(0, -20)
        write(
            painter,
            line,
            plot.title,
            theme.ink,
            14 if large and plot.y.label else 11,
            LEFT,
            bold=True,
        )
        x, y = (
            ", ".join(filter(None, [a.label, a.unit])) if a.label else "" for a in (plot.x, plot.y)
        )
        write(painter, QRectF(box.left(), box.bottom() + 20, box.width(), 18), x, theme.ink, 12)
        listed = [each for each in plot.series if each.legend]
        for row, each in enumerate(listed, start=-len(listed)):
            entry = QRectF(box.right() - 262, box.bottom() - 6 + 19 * row, 254, 20)
            left, main = QPointF(entry.left(), entry.center().y()), each.style == "solid"
            painter.setPen(_pen(_colour(theme, each.colour), each.size, each.style))
            painter.drawLine(QLineF(left, left + QPointF(20, 0)))
            colour = theme.ink if main else theme.faint
            write(painter, entry.adjusted(26, 0, 0, 0), each.name, colour, 12, LEFT)
            write(painter, entry, each.legend, colour, 12, RIGHT, bold=main)
        painter.translate(box.left() - 52, box.bottom())
        painter.rotate(-90)
        write(painter, QRectF(0, 0, box.height(), 18), y, theme.ink, 12, CENTRE)


class _Axes:
    """One plot in a scene. It keeps the reader's zoom while its axes stay the same."""

    def __init__(self, scene: QGraphicsScene) -> None:
        self._scene, self.view = scene, pg.ViewBox(enableMenu=False, defaultPadding=0)
        self._ticks = {side: _Ticks(side, linkView=self.view, maxTickLength=0) for side in _AXIS_PX}
        self._words: _Words | None = None
        self._items: list[Any] = []
        self.plot: Plot | None = None
        self.view.setZValue(1)  # Above the grid.
        for item in (*self._ticks.values(), self.view):
            scene.addItem(item)

    def show(self, box: QRectF, plot: Plot, theme: Theme) -> None:
        before, self.plot, self.box = self.plot, plot, box
        self.view.setGeometry(box)
        self._clear()
        self.view.setMouseEnabled(plot.x.zooms, plot.y.zooms)
        for (side, ticks), axis in zip(self._ticks.items(), (plot.y, plot.x), strict=True):
            ticks.unit = "" if axis.label or len(axis.unit) > 3 else axis.unit
            ticks.setLogMode(axis.log)
            ticks.setPen(_pen(QColor(theme.grid)))
            ticks.setTextPen(QColor(theme.faint))
            ticks.setGrid(255 if axis.names is None or side == "left" else False)
            ticks.setStyle(
                tickFont=drawing_font(10),
                maxTickLevel=1,
                maxTextLevel=1,
                hideOverlappingLabels=False,
            )
            named = [(_scaled(axis, at), name) for at, name in (axis.names or {}).items()]
            ticks.setTicks(None if axis.names is None else [named])
        wide, tall = _AXIS_PX.values()
        self._ticks["left"].setWidth(wide)
        self._ticks["bottom"].setHeight(tall)
        self._ticks["left"].setGeometry(box.adjusted(-wide, 0, -box.width(), 0))
        self._ticks["bottom"].setGeometry(box.adjusted(0, box.height(), 0, tall))
        self._items = list(_items(plot, theme))
        for item in self._items:
            self.view.addItem(item, ignoreBounds=True)
        if self._words:
            self._scene.removeItem(self._words)
        self._words = _Words(box, plot, theme)
        self._words.setZValue(2)
        self._scene.addItem(self._words)
        # An axis that reads itself out is zoomed by its owner, who may have refused a step.
        if not before or (before.x, before.y) != (plot.x, plot.y) or plot.x.text:
            self.show_all()

    def show_all(self) -> None:
        assert self.plot
        x, y = (_scaled(axis, [axis.low, axis.high]) for axis in (self.plot.x, self.plot.y))
        self.view.setRange(xRange=list(x), yRange=list(y), padding=0)

    def value_at(self, point: QPointF) -> tuple[float, float]:
        assert self.plot
        at = self.view.mapSceneToView(point)
        return (
            10 ** at.x() if self.plot.x.log else at.x(),
            10 ** at.y() if self.plot.y.log else at.y(),
        )

    def _clear(self) -> None:
        """The view's own `clear` leaves them in the scene, for any thread's collector to delete."""
        while self._items:
            self.view.removeItem(item := self._items.pop())
            shiboken6.delete(item)

    def remove(self) -> None:
        self._clear()
        for item in filter(None, (*self._ticks.values(), self.view, self._words)):
            self._scene.removeItem(item)


def _items(plot: Plot, theme: Theme) -> Iterator[Any]:
    if plot.image is not None:
        left, right, bottom, top = plot.image_box or (
            plot.x.low,
            plot.x.high,
            plot.y.low,
            plot.y.high,
        )
        image = pg.ImageItem(plot.image[::-1], axisOrder="row-major", levels=(0, 255))
        image.setRect(QRectF(left, bottom, right - left, top - bottom))
        yield image
    for shade in plot.shades:
        brush = _colour(theme, shade.colour, shade.opacity)
        ends = _scaled(plot.x, [shade.start, shade.stop])
        yield pg.LinearRegionItem(ends, brush=brush, pen=pg.mkPen(None), movable=False)
        if shade.label:
            label = pg.TextItem(shade.label, QColor(theme.faint), anchor=(0.5, 0))
            label.setFont(drawing_font(11))
            label.setPos(float(np.mean(ends)), _scaled(plot.y, plot.y.high))
            yield label
    for rule in plot.rules:
        at, angle = (
            (_scaled(plot.x, rule.at), 90) if rule.axis == "x" else (_scaled(plot.y, rule.at), 0)
        )
        yield pg.InfiniteLine(at, angle, _pen(_colour(theme, rule.colour), 1, rule.style))
    yield from (_item(plot, series, theme) for series in plot.series if len(series.x))


def _item(plot: Plot, series: Series, theme: Theme) -> Any:
    x, y = _scaled(plot.x, series.x), _scaled(plot.y, series.y)
    colour = _colour(theme, series.colour, series.opacity)
    if series.kind == "line":
        pen = _pen(colour, series.size, series.style)
        return pg.PlotCurveItem(x, y, pen=pen, antialias=True, connect="finite")
    if series.kind == "bars":
        base = _scaled(plot.y, series.base)
        return pg.BarGraphItem(x=x, y0=base, y1=y, width=0.8, brush=colour, pen=pg.mkPen(None))
    if series.kind == "band":
        edges = pg.PlotCurveItem(x, _scaled(plot.y, series.base)), pg.PlotCurveItem(x, y)
        return pg.FillBetweenItem(*edges, brush=colour)
    known, look = np.isfinite(y), {"pen": None, "brush": colour}
    if series.kind == "rings":
        look = {"pen": _pen(colour, 1 + (series.size > 8)), "brush": None}  # type: ignore[dict-item]
    # Without its cache of pixels, a dot stays round in a PDF.
    return pg.ScatterPlotItem(
        x[known], y[known], size=series.size, useCache=False, antialias=True, **look
    )


class PlotCanvas(pg.GraphicsView):  # type: ignore[misc]
    def __init__(
        self, parent: QWidget | None, clicked: Callable[[int, float, float], object]
    ) -> None:
        super().__init__(parent, background=None)
        self.axes: list[_Axes] = []
        self.readout, self._clicked = "", clicked
        self.zoomed: Callable[[float, float], object] = lambda *_: None
        self._pointer = self._pressed = QPointF()
        # The scene's index keeps pointers to removed items whose size had changed, and crashes.
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def show_plots(self, placed: Sequence[tuple[QRectF, Plot]], theme: Theme) -> None:
        self.theme, self.readout = theme, ""
        self.setBackground(QColor(theme.paper))
        while len(self.axes) > len(placed):
            self.axes.pop().remove()
        for _ in placed[len(self.axes) :]:
            self.axes.append(axes := _Axes(self.scene()))
            axes.view.sigRangeChangedManually.connect(
                lambda _, view=axes.view: self.zoomed(*view.viewRange()[0])
            )
        for axes, (box, plot) in zip(self.axes, placed, strict=True):
            axes.show(box, plot, theme)

    def _under(self, point: QPointF) -> _Axes | None:
        return next((axes for axes in self.axes if axes.box.contains(point)), None)

    def _read_out(self, point: QPointF) -> None:
        axes, self._pointer = self._under(point), point
        self.readout = axes.plot.readout(*axes.value_at(point)) if axes and axes.plot else ""
        self.viewport().update()

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        if self.readout and (axes := self._under(self._pointer)):
            painter.setFont(drawing_font(11))
            tag = painter.boundingRect(QRectF(), Qt.AlignmentFlag.AlignLeft, self.readout)
            tag.moveTopLeft(self._pointer + QPointF(14, 8))
            if tag.right() > axes.box.right():
                tag.moveRight(self._pointer.x() - 10)
            tag.moveBottom(min(tag.bottom(), axes.box.bottom()))
            painter.fillRect(tag.adjusted(-3, -1, 3, 1), translucent(self.theme.panel, 0.92))
            painter.setPen(QColor(self.theme.ink))
            painter.drawText(tag, self.readout)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._read_out(event.position())

    def leaveEvent(self, event: object) -> None:
        super().leaveEvent(event)
        self._read_out(QPointF(-1, -1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        point = event.position()
        if (point - self._pressed).manhattanLength() <= _CLICK_PX and (axes := self._under(point)):
            self._clicked(self.axes.index(axes), *axes.value_at(point))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if axes := self._under(event.position()):
            axes.show_all()


def picture_of(placed: Sequence[tuple[QRectF, Plot]], theme: Theme) -> QPicture:
    whole = QRectF(
        0,
        0,
        *(max(end) + 50 for end in zip(*((b.right(), b.bottom()) for b, _ in placed), strict=True)),
    )
    canvas, picture = PlotCanvas(None, lambda *_: None), QPicture()
    canvas.resize(whole.size().toSize())
    canvas.resizeEvent(None)
    canvas.show_plots(placed, theme)
    canvas.scene().prepareForPaint()
    with QPainter(picture) as painter:
        canvas.scene().render(painter, whole, whole)
    canvas.show_plots([], theme)
    canvas.deleteLater()
    return picture
