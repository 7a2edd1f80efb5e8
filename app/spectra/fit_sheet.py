"""A fit of templates as one sheet: each region's waveform, the cross-talk and the L-curve."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ...core.arrays import Floats
from ...core.maps.colouring import round_limit
from ...core.roi_templates.export import FACTOR, UNIT, peak_text, peaks
from ...core.roi_templates.fitting import TemplateFit
from ...core.roi_templates.templates import without_side
from ...core.signal.decimation import extremes
from ...core.spectra.colours import Range
from ..lettering import LEFT, RIGHT, write
from ..theme import Theme, translucent
from .pictures import (
    LINE_PX,
    body_of,
    draw_frame,
    draw_matrix,
    draw_range,
    labels_px,
    number_text,
    outline,
    ticks,
)

_LONGEST_IN_MS_S = 2.0
_SMALLEST_LABEL_PX = 9
_LABELS_PX = 140


@dataclass(frozen=True)
class FitLayout:
    legend: QRectF
    plots: dict[str, QRectF]
    """By region, without its side."""
    columns: int
    cross_talk: QRectF
    l_curve: QRectF


@dataclass(frozen=True)
class FitSheet:
    fit: TemplateFit
    basis: str = ""
    """What was fitted, if the fit itself does not say."""

    @cached_property
    def pairs(self) -> dict[str, list[int]]:
        pairs: dict[str, list[int]] = {}
        for index, label in enumerate(self.fit.labels):
            pairs.setdefault(without_side(label), []).append(index)
        return pairs

    @cached_property
    def limit(self) -> float:
        parts = (self.fit.waveforms, self.fit.low, self.fit.high)
        return round_limit(FACTOR * max(np.abs(part).max() for part in parts if part is not None))

    def lay_out(self, box: QRectF) -> FitLayout:
        body = body_of(box, self.fit.notices)
        split = body.left() + 0.64 * body.width()
        room = QRectF(body.left(), body.top() + 20, split - body.left() - 10, body.height() - 38)
        columns = math.ceil(math.sqrt(len(self.pairs)) * 0.85)
        width, height = room.width() / columns, room.height() / math.ceil(len(self.pairs) / columns)
        plots = {
            name: QRectF(
                room.left() + n % columns * width, room.top() + n // columns * height, width, height
            ).adjusted(0, LINE_PX, -10, -3)
            for n, name in enumerate(self.pairs)
        }
        side = 0.55 * body.height()
        left = split + labels_px(self.fit.rows, side, _LABELS_PX)
        talk = QRectF(left, body.top() + 38, max(body.right() - left, 20), side)
        top = talk.bottom() + 76
        curve = QRectF(split + 24, top, body.right() - split - 24, max(room.bottom() - top, 10))
        return FitLayout(
            QRectF(room.left(), body.top(), room.width(), 18), plots, columns, talk, curve
        )

    def told(self, box: QRectF, point: QPointF) -> str:
        """What lies under the mouse."""
        layout, labels = self.lay_out(box), self.fit.labels
        if (talk := layout.cross_talk).contains(point):
            row = min(int((point.y() - talk.top()) / talk.height() * len(labels)), len(labels) - 1)
            seen = min(int((point.x() - talk.left()) / talk.width() * len(labels)), len(labels) - 1)
            return f"{labels[row]} shows in {labels[seen]} at {self.fit.cross_talk[row, seen]:.0%}"
        found = peaks(self.fit)
        name = next((name for name, plot in layout.plots.items() if plot.contains(point)), "")
        return "\n".join(f"{labels[i]}: {peak_text(found[i])}" for i in self.pairs.get(name, ()))

    def draw(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        fit, layout = self.fit, self.lay_out(box)
        draw_frame(
            painter,
            box,
            theme,
            fit.title,
            "; ".join(filter(None, [self.basis, str(fit)])),
            fit.notices,
        )
        legend = f"±{self.limit:g} {UNIT}, positive up. Left is blue, right red."
        legend += " Bands: 95 % intervals. Bars: they leave out zero." * (fit.low is not None)
        write(painter, layout.legend, legend, theme.ink, 12, LEFT)
        for number, (name, plot) in enumerate(layout.plots.items()):
            write(
                painter,
                plot.adjusted(0, -LINE_PX, 0, -plot.height()),
                name,
                theme.ink,
                12,
                LEFT,
                bold=True,
            )
            self._draw_times(painter, plot, theme, number >= len(layout.plots) - layout.columns)
            for place, index in enumerate(self.pairs[name]):
                self._draw_region(painter, plot, theme, index, place)
        self._draw_cross_talk(painter, layout.cross_talk, theme)
        self._draw_l_curve(painter, layout.l_curve, theme)

    def _x(self, plot: QRectF, times_s: Floats) -> Floats:
        first_s, last_s = self.fit.times_s[[0, -1]]
        if first_s == last_s:
            return np.full(len(times_s), plot.center().x())
        return np.asarray(plot.left() + plot.width() * (times_s - first_s) / (last_s - first_s))

    def _draw_times(self, painter: QPainter, plot: QRectF, theme: Theme, named: bool) -> None:
        first_s, last_s = self.fit.times_s[[0, -1]]
        unit, factor = ("ms", 1e3) if max(-first_s, last_s) <= _LONGEST_IN_MS_S else ("s", 1)
        outline(painter, plot, theme.grid)
        painter.drawLine(QLineF(plot.left(), plot.center().y(), plot.right(), plot.center().y()))
        marks = ticks(first_s * factor, last_s * factor, plot.width() / 45)
        xs = self._x(plot, np.array(marks) / factor)
        labelled = [x for x in xs if named and plot.left() + 8 < x < plot.right() - 8]
        for mark, x in zip(marks, xs, strict=True):
            painter.setPen(QColor(theme.grid if mark else theme.faint))
            painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
            if x in labelled:
                text = f"{mark:.9g}".replace("-", "−") + f" {unit}" * bool(x == labelled[-1])
                write(painter, QRectF(x - 35, plot.bottom() + 2, 70, 14), text, theme.faint, 10)

    def _draw_region(
        self, painter: QPainter, plot: QRectF, theme: Theme, index: int, place: int
    ) -> None:
        fit, xs = self.fit, self._x(plot, self.fit.times_s)
        colour = theme.of_row(fit.rows[index])

        def points(values: Floats) -> list[QPointF]:
            ys = plot.center().y() - values[index] * FACTOR / self.limit * plot.height() / 2
            kept, places = extremes(ys[None], xs, 0, int(len(xs) / max(plot.width(), 1)))
            return list(map(QPointF, places.tolist(), kept[0].tolist()))

        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if fit.low is not None and fit.high is not None and (active := fit.active) is not None:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(translucent(colour, 0.2))
            painter.drawPolygon(QPolygonF(points(fit.low) + points(fit.high)[::-1]))
            for x in np.unique(xs[active[index]].round()):
                step = max(plot.width() / len(xs) + 1, 1)
                painter.fillRect(
                    QRectF(x - step / 2, plot.bottom() - 8 + 4 * place, step, 2), QColor(colour)
                )
        painter.setPen(QPen(QColor(colour), 0 if len(xs) > 1 else 5))
        (painter.drawPolyline if len(xs) > 1 else painter.drawPoints)(points(fit.waveforms))
        painter.restore()

    def _draw_cross_talk(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        rows, colours = self.fit.rows, Range("positive", 100, "%")
        above = QRectF(box.left(), box.top() - 38, box.width(), 18)
        write(painter, above, "Cross-talk", theme.ink, 12, LEFT, bold=True)
        draw_range(painter, above.adjusted(box.width() / 2, 0, 0, 0), theme, colours)
        hint = "Row: the active region. Column: where it shows."
        write(painter, above.translated(0, 17), hint, theme.faint, 11, LEFT)
        draw_matrix(painter, box, theme, rows, 100 * self.fit.cross_talk, colours, _LABELS_PX)
        if (step := box.width() / len(rows)) >= _SMALLEST_LABEL_PX:
            painter.save()
            painter.translate(box.bottomLeft())
            painter.rotate(-90)
            for index, row in enumerate(rows):
                place = QRectF(-60, index * step, 57, step)
                write(painter, place, row.label, theme.of_row(row), 10, RIGHT)
            painter.restore()

    def _draw_l_curve(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        above = QRectF(box.left(), box.top() - 17, box.width(), 16)
        write(painter, above, "L-curve", theme.ink, 12, LEFT, bold=True)
        write(painter, above, str(self.fit.chosen), theme.cursor, 11, RIGHT)
        outline(painter, box, theme.grid)
        logs = np.log10(self.fit.l_curve.clip(1e-30))
        low, high = logs.min(axis=1, keepdims=True), logs.max(axis=1, keepdims=True)
        across, up = (logs - low) / np.maximum(high - low, 1e-9)
        inner = box.adjusted(8, 6, -8, -6)
        xs, ys = inner.left() + inner.width() * across, inner.bottom() - inner.height() * up
        *curve, chosen = map(QPointF, xs.tolist(), ys.tolist())
        under = QRectF(box.left(), box.bottom() + 2, box.width(), 14)
        ends = " to ".join(
            number_text(float(f"{10 ** (2 * end[0, 0] + 2):.2g}")) for end in (low, high)
        )
        write(painter, under, f"Residual, log: {ends} % of the variance", theme.faint, 10)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.ink), 0))
        painter.drawPolyline(curve)
        painter.setPen(QPen(QColor(theme.cursor), 2))
        painter.drawEllipse(chosen, 4, 4)
        painter.translate(box.bottomLeft())
        painter.rotate(-90)
        write(painter, QRectF(0, -16, box.height(), 14), "Solution, log", theme.faint, 10)
        painter.restore()
