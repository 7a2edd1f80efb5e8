"""The picture of one candidate: the traces in which its kind is largest, and its map."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QWidget

from ....core.errors import BrainwardError
from ....core.maps.colouring import round_limit
from ....core.maps.field import FieldMap
from ....core.maps.view import STANDARD_ANGLES, Angle
from ....core.montage.operator import Operator
from ....core.recording.levels import centred
from ....core.recording.projected import is_dense, read_to_draw
from ....core.recording.recording import Recording
from ....core.review.display_order import old_names
from ....core.signal.filters import Filters
from ....core.signal.mixing import mix
from ....core.spikes.epochs import Epochs
from ....core.spikes.fields import core_samples
from ....core.spikes.summary import telling_rows
from ....core.units import shown_unit
from ...framework.theme import Theme, drawing_font
from ...plotting.lines import draw_line
from ...state.view_state import ViewState
from ...views.maps.head import draw_head

_BEFORE_S, _AFTER_S = 0.3, 0.45
_TRACES = 5
_DRAWING_S = 0.02
_EXAMPLES, _EXAMPLES_IF_DENSE = 10, 2
# A typical spike is this many times as tall as the space between two traces.
_SPIKE_PITCHES = 1.9
_FLAGS = Qt.AlignmentFlag


@dataclass(frozen=True, eq=False)
class TileStyle:
    """What all tiles share, so that they can be compared: traces, gain and the view of the head."""

    recording: Recording
    filters: Filters
    operator: Operator
    places: list[int]
    labels: list[str]
    apart: float
    """The space between two traces, in SI units."""
    reach: tuple[float, float]
    """The tile's top and bottom, in such spaces below the first trace."""
    field: FieldMap | None
    angle: Angle

    @property
    def scale(self) -> str:
        unit, factor = shown_unit(self.operator.rows[self.places[0]].unit)
        return f"{float(f'{self.apart * factor:.2g}'):g} {unit} apart"

    @property
    def legend(self) -> str:
        length_ms = (_BEFORE_S + _AFTER_S) * 1000
        how = f"{self.operator.title}, {self.filters.band}"
        return f"Tiles: {length_ms:.0f} ms, traces {self.scale} ({how})"


def tile_style(
    view_state: ViewState,
    best_s: Sequence[float],
    operator: Operator | None = None,
    average: Recording | None = None,
) -> TileStyle:
    """The style that shows the best candidates or an average; by default in the first montage."""
    recording, display = average or view_state.recording, view_state.display
    operator = operator or view_state.operator(0)
    epochs, (before, length) = (
        Epochs(recording, view_state.session.review),
        core_samples(recording.sfreq),
    )
    count = _EXAMPLES_IF_DENSE if is_dense(recording) else _EXAMPLES
    spikes = np.array([epochs.read(t, before, length, display.filters) for t in best_s[:count]])
    places, mean = telling_rows(spikes, operator, _TRACES)
    apart = float(np.ptp(mean, axis=1).max()) / _SPIKE_PITCHES or 1.0
    # Where the typical spike reaches, in spaces below the first trace, with room for larger ones.
    reach = np.arange(len(places))[:, None] - 1.4 * operator.rows[places[0]].up * mean / apart
    top, bottom = min(reach.min(), -0.7), max(reach.max(), len(places) - 0.3)
    rows = [operator.rows[place] for place in places]
    old = view_state.settings.values.old_names
    labels = ["≈" * bool(r.computed) + (old_names(r.label) if old else r.label) for r in rows]
    field, angle = None, STANDARD_ANGLES["Top"]
    try:
        field = view_state.session.field(recording, display.spline if display.csd_maps else None)
        angle = field.facing(field.values(spikes[0, :, before]), angle)
    except BrainwardError:
        pass  # Too few electrodes for a map: the traces get the room.
    return TileStyle(
        recording, display.filters, operator, places, labels, apart, (top, bottom), field, angle
    )


def draw_tile(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    style: TileStyle,
    peak_s: float,
    *,
    labelled: bool = True,
) -> None:
    matrix, span_s = style.operator.matrix[style.places], (peak_s - _BEFORE_S, peak_s + _AFTER_S)
    # Only a map needs all the channels.
    channels = style.recording.read(*span_s, style.filters) if style.field else None
    traces = (
        replace(channels, data=mix(matrix, channels.data))
        if channels
        else read_to_draw(style.recording, matrix, span_s, style.filters)
    )
    side = min(round(0.36 * box.width()), round(box.height() - 18)) if style.field else 0
    painter.setFont(drawing_font(10))
    gutter = min(max(map(painter.fontMetrics().horizontalAdvance, style.labels)), 60) + 8
    gutter *= labelled
    plot = box.adjusted(gutter, 0, -side - 4, 0)
    pitch, px_per_s = (
        plot.height() / (style.reach[1] - style.reach[0]),
        plot.width() / (_BEFORE_S + _AFTER_S),
    )
    painter.setPen(QPen(QColor(theme.grid), 0))
    x = round(plot.left() + _BEFORE_S * px_per_s)
    painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
    xs = x + (traces.times_s - peak_s) * px_per_s
    for number, (place, values) in enumerate(zip(style.places, centred(traces.data), strict=True)):
        row, y = style.operator.rows[place], plot.top() + pitch * (number - style.reach[0])
        painter.setPen(QColor(theme.of_row(row)))
        label = QRectF(box.left(), y - 8, gutter - 4, 16)
        if labelled:
            painter.drawText(label, _FLAGS.AlignRight | _FLAGS.AlignVCenter, style.labels[number])
        ys = y - row.up * values / style.apart * pitch
        for run in traces.runs:
            draw_line(painter, xs[run], ys[run], theme.of_row(row))
    if channels and (field := style.field):
        values = field.values(channels.data[:, abs(channels.times_s - peak_s).argmin()])
        limit = round_limit(field.largest(values))
        head = QRectF(box.right() - side - 2, round(box.center().y() - side / 2 - 7), side, side)
        draw_head(painter, head, theme, field, values, limit, style.angle)
        painter.setFont(drawing_font(10))
        painter.setPen(QColor(theme.faint))
        scale = QRectF(head.left(), head.bottom(), side, 13)
        painter.drawText(scale, _FLAGS.AlignCenter, f"±{limit:g} {field.unit}")


class Pace:
    """New pictures come a few to a paint, so that keys are heard in between."""

    def __init__(self, widget: QWidget) -> None:
        self._until = 0.0
        self._go_on = QTimer(widget, singleShot=True, interval=1)
        self._go_on.timeout.connect(widget.update)

    def rest(self) -> None:
        """This paint has taken long already, and gets no new picture."""
        self._until = 0.0

    def begin(self) -> None:
        self._until = math.inf

    def may_draw(self) -> bool:
        if time.monotonic() > self._until:
            self._go_on.start()
            return False
        self._until = min(self._until, time.monotonic() + _DRAWING_S)
        return True
