"""A page with its marks and maps, as a picture, a PDF or a print."""

from pathlib import Path

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPagedPaintDevice, QPainter

from ....core.maps.view import STANDARD_ANGLES, Angle
from ....core.readers.guard import require_output
from ....core.recording.study import identity_text
from ....core.review.clock import clock_text, day_text
from ...framework.theme import LIGHT, drawing_font
from ...plotting.export import (
    DISCLAIMER,
    PICTURE_ENDINGS,
    save_drawing,
)
from ...state.marking import Marking
from ...state.view_state import ViewState
from ...views.maps.figure import draw_figure, figure_boxes, figure_height, lay_out_figure
from ...views.marks.layer import MarksLayer
from ...views.traces.layers import CursorLayer, draw_layers
from ...views.traces.layout import STANDARD_PX_PER_MM, Page, lay_out
from ...views.traces.page import draw_page

SHEET_PX = (1920, 1080)
TOP = STANDARD_ANGLES["Top"]

_MARGIN_MM = 10


def figure_page(view_state: ViewState, width: int, height: int) -> Page:
    """The traces' part of a figure, at 96 pixels to the inch."""
    traces_px = width - _maps_px(width)
    return lay_out(view_state, LIGHT, traces_px, height, STANDARD_PX_PER_MM, squeeze=True)


def draw_page_figure(
    painter: QPainter,
    view_state: ViewState,
    width: int,
    height: int,
    angle: Angle = TOP,
    *,
    named: bool = False,
) -> None:
    """Draw from the painter's origin. The patient is named only if `named`, the file never."""
    page = figure_page(view_state, width, height)
    # A failed read would be drawn as a message, and must not pass for a result.
    view_state.read(page.start_s, page.stop_s, view_state.display.filters)
    painter.fillRect(0, 0, width, height, QColor(LIGHT.paper))
    draw_page(painter, page, view_state.read_traces)
    marking = Marking(view_state, following=False)
    shown = [MarksLayer(marking)] if view_state.recording is view_state.session.recording else []
    draw_layers(painter, page, [*shown, CursorLayer(view_state)])
    side = QRectF(page.width, 0, width - page.width, height)
    box = QRectF(side)
    box.setHeight(min(figure_height(side.width(), view_state.display.series), height - 90))
    if view_state.on_page(view_state.cursor_s):
        for sensors, own in figure_boxes(view_state, box).items():
            parts = lay_out_figure(own, angle, view_state.display.series)
            draw_figure(painter, parts, LIGHT, view_state, angle, sensors=sensors)
    painter.setFont(drawing_font(9))
    painter.setPen(QColor(LIGHT.faint))
    flags = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextWordWrap
    side.adjust(8, 0, -6, -4)
    used = painter.drawText(side, flags, f"Brainward. {DISCLAIMER}")
    painter.setFont(drawing_font(12))
    painter.setPen(QColor(LIGHT.ink))
    side.setBottom(used.top() - 4)
    painter.drawText(side, flags, _caption(view_state, named=named))


def _caption(view_state: ViewState, *, named: bool) -> str:
    recording = view_state.session.recording
    lines = [identity_text(recording) or "The file names no patient."] * named
    running = view_state.recording.averaged is None
    time_s = view_state.start_s if running else recording.start_s
    if recording.averaged is None:
        day = day_text(recording, time_s) + ", date unknown" * (not recording.date_known)
        when = f"{day.lstrip(', ')} · {clock_text(recording, time_s)}"
        lines.append(when if running else f"Recording of {when}")
    return "\n".join(lines)


def print_page_figure(
    device: QPagedPaintDevice,
    view_state: ViewState,
    width: int,
    height: int,
    angle: Angle = TOP,
    *,
    named: bool = False,
) -> None:
    """Draw true to scale on a printer."""
    with QPainter(device) as painter:
        painter.scale(device.logicalDpiX() / 96, device.logicalDpiY() / 96)
        draw_page_figure(painter, view_state, width, height, angle, named=named)


def save_page_figure(
    path: Path,
    view_state: ViewState,
    size: tuple[int, int] = SHEET_PX,
    angle: Angle = TOP,
    *,
    named: bool = False,
) -> None:
    """Write a .png, or a .pdf whose paper is as large as the page is at its true scale."""
    require_output(path, PICTURE_ENDINGS, view_state.session.recording)
    save_drawing(
        path,
        size,
        lambda painter: draw_page_figure(painter, view_state, *size, angle, named=named),
        _MARGIN_MM,
    )


def width_for(view_state: ViewState, span_s: float) -> int:
    """The width of the figure that holds `span_s` seconds."""
    width = SHEET_PX[0]
    # The maps grow with the figure, so a few rounds are needed.
    for _ in range(8):
        page = figure_page(view_state, width, SHEET_PX[1])
        width = max(width + round((span_s - page.span_s) * page.px_per_s * len(page.panes)), 600)
    return width


def _maps_px(width: int) -> int:
    return min(round(0.18 * width), 360)
