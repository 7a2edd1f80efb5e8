"""The maps at the cursor as one figure: a large head, the standard views, and the series."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ....core.errors import BrainwardError
from ....core.maps.colouring import round_limit
from ....core.maps.field import FieldMap
from ....core.maps.view import STANDARD_ANGLES, Angle
from ....core.meg.helmet import has_meg
from ....core.recording.recording import nearest_sample_s
from ....core.review.clock import clock_text, time_text
from ....core.review.snapping import rise_s
from ...framework.theme import Theme, drawing_font
from ...plotting.text import CENTRE, write
from ...state.view_state import ViewState
from .head import draw_head, draw_scale

_TITLE_PX, _SCALE_PX, _CAPTION_PX, _MARGIN_PX = 36, 22, 13, 8
_SMALL_HEADS = 4


@dataclass(frozen=True)
class FigureLayout:
    """Where the parts lie. The small heads show the standard views that the large one does not."""

    box: QRectF
    large: QRectF
    views: dict[str, QRectF]
    series: list[QRectF]
    scale: QRectF


def figure_height(width: float, series: bool) -> int:
    """The height at which the large head is as wide as it can be."""
    rows = (width - 2 * _MARGIN_PX) / _SMALL_HEADS + _CAPTION_PX
    return round(_TITLE_PX + 0.9 * width + rows * (1 + series) + _SCALE_PX)


def lay_out_figure(box: QRectF, angle: Angle, series: bool) -> FigureLayout:
    inner = box.adjusted(_MARGIN_PX, _TITLE_PX, -_MARGIN_PX, -_SCALE_PX)
    step = inner.width() / _SMALL_HEADS
    small = int(max(min(step, inner.height() / (2.7 + series)), 8))

    def row(number: int) -> list[QRectF]:
        top = round(inner.bottom() - number * (small + _CAPTION_PX))
        lefts = [inner.left() + step * place + (step - small) / 2 for place in range(_SMALL_HEADS)]
        return [QRectF(round(left), top, small, small) for left in lefts]

    room = inner.height() - (1 + series) * (small + _CAPTION_PX)
    side = int(max(min(inner.width(), room), 8))
    large = QRectF(round(inner.center().x() - side / 2), round(inner.top()), side, side)
    names = [name for name, standard in STANDARD_ANGLES.items() if standard != angle]
    if len(names) > _SMALL_HEADS:
        names.remove("Front")
    views = dict(zip(names, row(1 + series), strict=True))
    scale = QRectF(inner.left() + 4, inner.bottom(), inner.width() - 8, _SCALE_PX)
    return FigureLayout(box, large, views, row(1) if series else [], scale)


def figure_boxes(view_state: ViewState, box: QRectF) -> dict[str | None, QRectF]:
    """By their sensors, where the figures lie: flux stands beside or under voltage."""
    recording = view_state.recording
    if not (has_meg(recording) and view_state.session.scalp(recording).has_field):
        return {None: box}
    wide = box.width() > box.height()
    half = box.adjusted(0, 0, -box.width() / 2 * wide, -box.height() / 2 * (not wide))
    return {None: half, "meg": half.translated(half.width() * wide, half.height() * (not wide))}


def facing_field(view_state: ViewState, angle: Angle) -> Angle:
    """The view for the field at the cursor. From above, a temporal spike is all but hidden."""
    if view_state.cursor_s is None:
        return angle
    try:
        field = _field(view_state)
        return field.facing(field.values(view_state.sample(view_state.cursor_s)), angle)
    except BrainwardError:
        return angle


def _field(view_state: ViewState, sensors: str | None = None) -> FieldMap:
    display = view_state.display
    return view_state.session.field(
        view_state.recording, display.spline if display.csd_maps else None, sensors
    )


def series_times_s(view_state: ViewState, peak_s: float) -> list[float]:
    """Even steps from the onset of the wave that peaks at `peak_s`."""
    recording = view_state.recording
    onset_s = rise_s(
        recording, view_state.session.scalp(recording), peak_s, view_state.display.filters
    )[0]
    return [nearest_sample_s(recording, t) for t in np.linspace(onset_s, peak_s, _SMALL_HEADS)]


def draw_figure(
    painter: QPainter,
    parts: FigureLayout,
    theme: Theme,
    view_state: ViewState,
    angle: Angle,
    *,
    coarse: bool = False,
    sensors: str | None = None,
) -> None:
    painter.fillRect(parts.box, QColor(theme.paper))
    try:
        _draw_maps(painter, parts, theme, view_state, angle, coarse, sensors)
    except BrainwardError as error:
        painter.fillRect(parts.box, QColor(theme.paper))
        painter.setFont(drawing_font(13))
        painter.setPen(QColor(theme.faint))
        text = f"No map: {str(error).rstrip('.')}."
        painter.drawText(parts.box.adjusted(16, 0, -16, 0), CENTRE | Qt.TextFlag.TextWordWrap, text)


def _draw_maps(
    painter: QPainter,
    parts: FigureLayout,
    theme: Theme,
    view_state: ViewState,
    angle: Angle,
    coarse: bool,
    sensors: str | None,
) -> None:
    field = _field(view_state, sensors)
    recording, cursor_s = view_state.recording, view_state.cursor_s
    if cursor_s is None:
        title, values = "Click a wave to see its field", np.full(len(field.coverage), np.nan)
    else:
        title, values = time_text(recording, cursor_s), field.values(view_state.sample(cursor_s))
    known = bool(np.isfinite(values).all())
    limit = round_limit(field.largest(values)) if known else 1.0
    what = field.title.replace("Voltage, average reference", "Average ref.")
    note = f"{what}, {view_state.display.filters.band}"
    note = note if known or cursor_s is None else "A sample is missing here"
    if view_state.session.sensors(recording, sensors).corrected_for:
        note += ", corrected"
    if cursor_s is not None and not view_state.on_page(cursor_s):
        note = "The cursor is on another page"
    left, top, width = parts.box.left(), parts.box.top(), parts.box.width()
    write(painter, QRectF(left, top + 3, width, 17), title, theme.ink, 12, bold=True)
    write(painter, QRectF(left, top + 20, width, 14), note, theme.faint, 11)

    names = parts.large.width() >= 160
    draw_head(painter, parts.large, theme, field, values, limit, angle, names=names, coarse=coarse)
    for name, box in parts.views.items():
        draw_head(painter, box, theme, field, values, limit, STANDARD_ANGLES[name])
        _caption(painter, box, name, theme)
    if known:
        draw_scale(painter, parts.scale, theme, limit, field.unit)
    if parts.series and cursor_s is not None:
        for box, time_s in zip(parts.series, series_times_s(view_state, cursor_s), strict=True):
            at_time = field.values(view_state.sample(time_s))
            draw_head(painter, box, theme, field, at_time, limit, angle, coarse=coarse)
            lead = f"−{(cursor_s - time_s) * 1000:.0f} ms" if time_s < cursor_s else "cursor"
            average = recording.averaged is not None
            _caption(painter, box, clock_text(recording, time_s) if average else lead, theme)


def _caption(painter: QPainter, head: QRectF, text: str, theme: Theme) -> None:
    box = QRectF(head.left() - 10, head.bottom() - 1, head.width() + 20, _CAPTION_PX)
    write(painter, box, text, theme.faint, 10)
