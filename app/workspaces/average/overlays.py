"""What is drawn with an average's traces: single spikes, the noise, and the rise of the wave."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ....core.errors import Failure
from ....core.spikes.average import Average
from ....core.spikes.summary import brain_rows, single_traces
from ...framework.theme import Theme, drawing_font, translucent
from ...plotting.async_renderer import AsyncRenderer
from ...views.traces.grid import draw_calibration
from ...views.traces.layers import Layer
from ...views.traces.layout import MARK_LANE_PX, Page, Pane
from ...views.traces.page import draw_traces

MOST_SINGLES = 30
NOISE_COLOUR = "#d98200"


@dataclass(frozen=True)
class Shown:
    average: Average
    singles: bool = False
    noise: bool = False


def in_one_colour(theme: Theme, colour: str) -> Theme:
    return replace(theme, left=colour, right=colour, midline=colour, polygraphy=colour)


class SpreadLayer(Layer):
    """Single spikes in grey and the noise in orange, with the average over them again."""

    def __init__(self, shown: Callable[[], Shown], renderer: AsyncRenderer) -> None:
        self._shown, self._renderer = shown, renderer

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        shown = self._shown()
        if not (shown.singles or shown.noise) or shown.average.recording is not page.recording:
            return
        # Thirty pages of traces take long, and are too many to draw at each move of the cursor.
        if image := self._renderer.picture((page, shown), partial(_draw_spread, page, shown)):
            painter.drawImage(0, 0, image)


def _draw_spread(page: Page, shown: Shown, painter: QPainter) -> None:
    average, filters = shown.average, page.display.filters
    singles = single_traces(average, filters, MOST_SINGLES) if shown.singles else []
    grey = in_one_colour(page.theme, page.theme.faint)
    layers = [(single, grey, min(0.6, 1.1 / len(singles) ** 0.5)) for single in singles]
    if shown.noise and average.noise:
        layers.append((average.noise.read(filters=filters), in_one_colour(grey, NOISE_COLOUR), 1))
    layers.append((average.recording.read(filters=filters), page.theme, 1))
    for pane in page.panes:
        if isinstance(pane.operator, Failure):
            continue
        # Single heartbeats, which are not locked to the spike, would only hide it.
        places = brain_rows(pane.operator)
        for channels, theme, opacity in layers:
            traces = pane.operator.apply(channels)
            traces = replace(traces, data=traces.data[places])
            draw_traces(painter, replace(page, theme=theme), pane, traces, places, opacity=opacity)
        draw_calibration(painter, page, pane)


class RiseLayer(Layer):
    """A bracket from onset to peak in the lane above the traces, and a dotted line at the onset."""

    def __init__(self, phases_s: Callable[[], tuple[float, ...]]) -> None:
        self._phases_s = phases_s

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        if not (phases_s := self._phases_s()):
            return
        plot = page.plot(pane)
        xs, y = [int(page.x(pane, time_s)) for time_s in phases_s], plot.top() + MARK_LANE_PX / 2
        painter.setPen(QPen(translucent(page.theme.faint, 0.7), 1, Qt.PenStyle.DotLine))
        painter.drawLine(QLineF(xs[0], y, xs[0], plot.bottom()))
        painter.setPen(QPen(QColor(page.theme.faint), 1))
        painter.drawLines([QLineF(xs[0], y, xs[-1], y), *(QLineF(x, y - 3, x, y + 3) for x in xs)])
        painter.setFont(drawing_font(10))
        flags = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        painter.drawText(QRectF(xs[0] - 65, y - 8, 60, 16), flags, "onset")
