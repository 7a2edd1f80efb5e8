"""Drawing an onset, and the changes of the regions, for the window and for the report."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from ....core.errors import Failure
from ....core.head.electrodes import STANDARD_25, side_of, standard_sites
from ....core.maps.colouring import round_limit
from ....core.maps.view import STANDARD_ANGLES
from ....core.montage.library import load_montage
from ....core.plots import with_unit
from ....core.review.display_order import old_names
from ....core.seizures.changes import CHANGED_DB, COLOURS, RANGE_DB, Changes
from ....core.seizures.marked import span_text
from ....core.seizures.onset import Onset
from ....core.spikes.summary import telling_rows
from ....core.text import counted
from ...framework.theme import Theme, drawing_font, translucent
from ...plotting.colour_bar import draw_colour_bar
from ...plotting.lines import draw_line
from ...plotting.text import CENTRE, LEFT, RIGHT, write
from ...state.session import Session
from ...views.maps.head import draw_head, draw_scale
from ..sources import glyphs

_WRAPPED = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap
_MAPS, _TRACES = 6, 5
_LEAST_HEAD_PX = 70
_LABEL_PX, _TOP_PX, _FOOT_PX = 40, 34, 40


def _paragraph(painter: QPainter, room: QRectF, text: str, colour: str, size: int) -> None:
    """At the top of the room, which it then leaves."""
    painter.setFont(drawing_font(size))
    painter.setPen(QColor(colour))
    if text:
        room.setTop(painter.drawText(room, _WRAPPED, text).bottom() + 4)


def draw_onset(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    session: Session,
    title: str,
    onset: Onset | Failure,
    *,
    earlier: Sequence[Onset] = (),
    old: bool = False,
) -> None:
    """`earlier` are other windows of the same seizure, whose sources are drawn as its path."""
    room = box.adjusted(8, 4, -8, -4)
    write(painter, QRectF(room.left(), room.top(), room.width(), 16), title, theme.faint, 12, LEFT)
    room.setTop(room.top() + 18)
    if isinstance(onset, Failure):
        _paragraph(painter, room, str(onset), theme.ink, 13)
        return
    answer, _, why = onset.verdict.partition(". ")
    line = QRectF(room.left(), room.top(), room.width(), 24)
    colour = theme.of_side(onset.side) if onset.place else theme.ink
    write(painter, line, answer, colour, 18, LEFT, bold=True)
    room.setTop(line.bottom() + 2)
    _paragraph(painter, room, why, theme.ink, 12)
    window = f"Window {span_text(session.recording, *onset.window_s)}."
    _paragraph(painter, room, " ".join([window, *onset.notices]), theme.faint, 11)
    if onset.average and onset.frequency_hz:
        head_px = min(room.width() / 3, room.height() / 3.4)
        heads = QRectF(room.left(), room.bottom() - head_px, room.width(), head_px)
        room.setBottom(heads.top() - 4)
        _draw_cycle(painter, room, theme, session, onset, old)
        _draw_source(painter, heads, theme, onset, earlier)


def _draw_cycle(
    painter: QPainter, room: QRectF, theme: Theme, session: Session, onset: Onset, old: bool
) -> None:
    assert onset.average
    assert onset.frequency_hz
    recording, period_s = onset.average.recording, 1 / onset.frequency_hz
    channels, field = recording.read(), session.field(recording)
    operator = session.operator(load_montage("average"), recording)
    places, traces = telling_rows(channels.data[None], operator, _TRACES)
    size_v = float(np.ptp(traces, axis=1).max()) or 1.0
    averaged = f"{counted(onset.average.count, 'cycle')} averaged, average reference"
    _paragraph(painter, room, f"{averaged}, up to {size_v * 1e6:.0f} µV", theme.faint, 11)
    # Heads that are small and close would seem to share their letters for the sides.
    lines = 1 if room.width() / _MAPS >= _LEAST_HEAD_PX else 2
    per_line = _MAPS // lines
    side = min(room.width() / per_line, (room.height() - 40) / (3 * lines - 1))
    heads_px = lines * (side + 15) + 23
    plot = QRectF(room.left() + 52, room.top(), room.width() - 52, room.height() - heads_px)
    xs = plot.left() + plot.width() * (channels.times_s - recording.start_s) / recording.duration_s
    times_s = np.arange(_MAPS) * period_s / _MAPS
    samples = np.abs(channels.times_s - times_s[:, None]).argmin(axis=1)
    painter.setPen(QPen(QColor(theme.grid), 0))
    for x in xs[samples].tolist():
        painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
    pitch = plot.height() / (_TRACES + 0.6)
    for number, (place, trace) in enumerate(zip(places, traces, strict=True)):
        row, y = operator.rows[place], plot.top() + pitch * (number + 0.8)
        label = "≈" * bool(row.computed) + (old_names(row.label) if old else row.label)
        write(painter, QRectF(room.left(), y - 8, 48, 16), label, theme.of_row(row), 10, RIGHT)
        draw_line(painter, xs, y - row.up * 1.5 * pitch * trace / size_v, theme.of_row(row))
    values = [field.values(channels.data[:, sample]) for sample in samples]
    limit, angle = round_limit(max(map(field.largest, values))), STANDARD_ANGLES["Top"]
    # From one side alone, a bilateral rhythm would look one-sided.
    angle = field.facing(values[0], angle) if onset.place else angle
    for number, (time_s, own) in enumerate(zip(times_s.tolist(), values, strict=True)):
        line, place = divmod(number, per_line)
        left = room.left() + (place + 0.5) * room.width() / per_line - side / 2
        top = plot.bottom() + 2 + line * (side + 15)
        head = QRectF(round(left), round(top), round(side), round(side))
        draw_head(painter, head, theme, field, own, limit, angle)
        caption = QRectF(head.left() - 6, head.bottom(), side + 12, 13)
        write(painter, caption, f"{time_s * 1e3:.0f} ms", theme.faint, 10)
    scale = QRectF(room.left() + 20, room.bottom() - 20, room.width() - 40, 20)
    draw_scale(painter, scale, theme, limit, field.unit)


def _draw_source(
    painter: QPainter, box: QRectF, theme: Theme, onset: Onset, earlier: Sequence[Onset]
) -> None:
    placed = {each.window_s: each.stored for each in (*earlier, onset) if each.stored}
    if not placed:
        return
    path_m = [stored.model.sources[0].position_m for _, stored in sorted(placed.items())]
    side_view = glyphs.FROM_RIGHT if path_m[0][0] > 0 else glyphs.FROM_LEFT
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for number, angle in enumerate((glyphs.ABOVE, glyphs.BEHIND, side_view)):
        cell = QRectF(0, box.top(), box.height(), box.height())
        cell.moveLeft(box.left() + (number + 0.5) * box.width() / 3 - box.height() / 2)
        view = glyphs.FlatView(cell, angle)
        glyphs.draw_sphere(painter, view, theme)
        if onset.confidence:
            glyphs.draw_confidence(painter, view, theme, onset.confidence)
        painter.setPen(QPen(QColor(theme.faint), 1))
        painter.setBrush(QColor(theme.faint))
        painter.drawPolyline(points := list(map(view.project, path_m)))
        for point in points:
            painter.drawEllipse(point, 1.5, 1.5)
        if onset.stored:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.of_side(onset.side)))
            painter.drawEllipse(view.project(onset.stored.model.sources[0].position_m), 4, 4)
    painter.restore()


def changes_plot(box: QRectF) -> QRectF:
    return box.adjusted(_LABEL_PX, _TOP_PX, -8, -_FOOT_PX)


def draw_changes(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    changes: Changes | Failure,
    onset_s: float,
    window_s: tuple[float, float] | None,
    *,
    old: bool = False,
) -> None:
    if isinstance(changes, Failure):
        _paragraph(painter, box.adjusted(8, 24, -8, 0), str(changes), theme.faint, 12)
        return
    plot, (first_s, last_s) = changes_plot(box), changes.times_s[[0, -1]]

    def x_of(time_s: float) -> float:
        return float(plot.left() + plot.width() * (time_s - first_s) / (last_s - first_s))

    line = QRectF(box.left() + 6, box.top() + 3, box.width() - 10, 15)
    write(
        painter,
        line,
        f"Each source, 1–{changes.hz[-1]:g} Hz upward",
        theme.ink,
        11,
        LEFT,
        bold=True,
    )
    note = f"▸ stays {CHANGED_DB:g} dB over the time before"
    write(painter, line.translated(0, 14), note, theme.faint, 10, LEFT)
    tall, earliest = plot.height() / len(STANDARD_25), changes.earliest
    for region, name in enumerate(STANDARD_25):
        lane = QRectF(plot.left(), plot.top() + region * tall, plot.width(), tall - 1)
        pixels = changes.pixels(region)
        image = QImage(pixels.data, pixels.shape[1], len(pixels), QImage.Format.Format_RGBA8888)
        size = round(2 * lane.width()), round(2 * lane.height()) + 1
        painter.drawImage(
            lane, image.scaled(*size, mode=Qt.TransformationMode.SmoothTransformation)
        )
        label, first = QRectF(box.left(), lane.top(), _LABEL_PX - 4, tall), name in earliest
        if first:
            painter.fillRect(label, QColor(theme.warning))
        shown = "≈" * (not changes.covered[region]) + (old_names(name) if old else name)
        colour = theme.of_side(side_of(standard_sites([name])[0]))
        write(painter, label, shown, colour, 10, RIGHT, bold=first)
        if np.isfinite(changed_s := changes.first_s[region]):
            tip = QPointF(x_of(changed_s), lane.center().y())
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.cursor))
            painter.drawPolygon([tip, tip + QPointF(-7, -4), tip + QPointF(-7, 4)])
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if window_s and window_s[1] > first_s and window_s[0] < last_s:
        left, right = x_of(max(window_s[0], first_s)), x_of(min(window_s[1], last_s))
        painter.setPen(QPen(translucent(theme.accent, 0.9), 1))
        painter.drawRect(QRectF(left, plot.top() - 1, right - left, plot.height() + 1))
    for since_s in range(-5, 20, 5):
        if first_s <= onset_s + since_s <= last_s:
            at = QRectF(x_of(onset_s + since_s) - 25, plot.bottom() + 2, 50, 13)
            write(
                painter, at, with_unit(since_s, "s") if since_s else "Mark", theme.faint, 10, CENTRE
            )
    colours = [tuple(bytes.fromhex(colour[1:])) for colour in COLOURS]
    bar = QRectF(plot.left(), plot.bottom() + 18, plot.width(), 18)
    ends = f"+{RANGE_DB[0]:g}", f"+{RANGE_DB[1]:g} dB"
    draw_colour_bar(painter, bar, theme, colours, ends, font_px=10)
