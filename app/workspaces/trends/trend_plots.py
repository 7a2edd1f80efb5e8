"""Drawing trends as lanes that span the recording. Each writes its labels in a gutter."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from ....core.plots import with_unit
from ....core.recording.recording import Recording
from ....core.recording.traces import unbroken_runs
from ....core.review.review import Review
from ....core.trends.aeeg import height
from ....core.trends.picture import COLOURS, RANGE_DB, SHOWN_HZ, aeeg_band, spectrogram_pixels
from ....core.trends.sides import SIDES
from ....core.trends.trends import Trends, spikes_per_minute
from ...framework.theme import Theme, drawing_font, translucent
from ...plotting.colour_bar import draw_colour_bar
from ...plotting.text import LEFT, write

GUTTER_PX = 104

_RIGHT = Qt.AlignmentFlag.AlignRight
_LINE_PX = 13


def draw_spectrograms(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    recording: Recording,
    trends: Trends,
    order: tuple[int, int] = (0, 1),
) -> None:
    """`order` is of the sides, from the top."""
    between = 2 if box.height() < 150 else 8
    tall = (box.height() - between) // 2
    width = max(round(box.width() * painter.device().devicePixelRatioF()), 1)
    top_hz = min(SHOWN_HZ, trends.hz[-1])
    for number, side in enumerate(order):
        lane = QRectF(box.left(), box.top() + number * (tall + between), box.width(), tall)
        pixels = spectrogram_pixels(trends, side, recording, width)
        image = QImage(pixels.data, width, len(pixels), QImage.Format.Format_RGBA8888)
        smooth = Qt.TransformationMode.SmoothTransformation
        size = width, round(2 * tall)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(lane, image.scaled(*size, mode=smooth).copy())
        painter.restore()
        name = SIDES[side]
        _title(painter, lane, 0, name.title(), theme.of_side(name))
        _tick(painter, lane, theme, 1, f"{top_hz:.0f} Hz")
        _tick(painter, lane, theme, 0.5, f"{top_hz / 2:.0f}")
        _tick(painter, lane, theme, 0, "0" * (tall >= 30))


def draw_colour_scale(painter: QPainter, box: QRectF, theme: Theme) -> None:
    colours = [QColor(colour).getRgb()[:3] for colour in COLOURS]  # type: ignore[index]
    ends = with_unit(RANGE_DB[0]), with_unit(RANGE_DB[1], "dB")
    draw_colour_bar(painter, box, theme, colours, ends, font_px=8)


def draw_aeeg(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    recording: Recording,
    trends: Trends,
    labels: tuple[str, str],
) -> None:
    """Both sides on one scale, where an asymmetry shows as two colours."""
    for microvolts in (5, 10, 25, 50, 100):
        share = float(height(np.array(microvolts * 1e-6)))
        y = round(box.bottom() - share * box.height())
        painter.setPen(QPen(QColor(theme.grid), 0))
        painter.drawLine(QLineF(box.left(), y, box.right(), y))
        if microvolts in (5, 10, 100) or box.height() > 90:
            _tick(painter, box, theme, share, f"{microvolts}" + " µV" * (microvolts == 100))
    _title(painter, box, 0, "aEEG", theme.ink)
    width = max(round(box.width()), 1)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for side, name in enumerate(SIDES):
        _title(painter, box, side + 1, labels[side], theme.of_side(name), bold=False)
        lower, upper = (
            box.bottom() - height(margin) * box.height()
            for margin in aeeg_band(trends, side, recording, width)
        )
        known = np.flatnonzero(np.isfinite(lower))
        painter.setPen(QPen(translucent(theme.of_side(name), 0.8), 0))
        painter.setBrush(translucent(theme.of_side(name), 0.3))
        for run in unbroken_runs(known.astype(float), 1):
            xs = known[run].tolist()
            outline = [(x, lower[x]) for x in xs] + [(x, upper[x]) for x in xs[::-1]]
            painter.drawPolygon(QPolygonF([QPointF(box.left() + x + 0.5, y) for x, y in outline]))
    painter.restore()


def draw_spike_rates(
    painter: QPainter, box: QRectF, theme: Theme, recording: Recording, review: Review
) -> None:
    """A bar for each minute, with the types stacked in their colours."""
    counts, types = spikes_per_minute(recording, review), review.types
    _title(painter, box, 0, "Spikes", theme.ink)
    _title(painter, box, 1, "each minute", theme.faint, bold=False)
    if not counts:
        draw_note(painter, box, theme, "No spike is marked.")
        return
    minutes = sorted({minute for own in counts.values() for minute in own})
    totals = {minute: sum(own.get(minute, 0) for own in counts.values()) for minute in minutes}
    most = max(totals.values())
    _tick(painter, box, theme, 1, str(most))
    _tick(painter, box, theme, 0, "0")
    minute_px, spike_px = 60 * box.width() / recording.duration_s, (box.height() - 1) / most
    # Where minutes share a pixel, the busiest is drawn last.
    for minute in sorted(minutes, key=totals.__getitem__):
        left, foot = box.left() + minute * minute_px, box.bottom()
        width = max(min(minute_px - (minute_px > 5), box.right() - left), 1)
        for number, own in counts.items():
            if tall := own.get(minute, 0) * spike_px:
                foot -= tall
                bar, colour = QRectF(left, foot, width, tall), types[number].colour
                # A wide bar in full colour would outshine the EEG.
                painter.fillRect(bar, translucent(colour, 0.35 if width > 12 else 1))
                bar.setHeight(min(tall, 2))
                painter.fillRect(bar, QColor(colour))


def draw_note(painter: QPainter, box: QRectF, theme: Theme, text: str) -> None:
    painter.setFont(drawing_font(12))
    painter.setPen(QColor(theme.faint))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def _title(
    painter: QPainter, lane: QRectF, line: int, text: str, colour: str, *, bold: bool = True
) -> None:
    box = QRectF(lane.left() - GUTTER_PX + 8, lane.top() + line * _LINE_PX, 64, _LINE_PX)
    write(painter, box, text, colour, 11 if bold else 10, align=LEFT, bold=bold)


def _tick(painter: QPainter, lane: QRectF, theme: Theme, share: float, text: str) -> None:
    y = min(max(lane.bottom() - share * lane.height(), lane.top() + 5), lane.bottom() - 5)
    write(painter, QRectF(lane.left() - 47, y - 6, 44, 12), text, theme.faint, 9, _RIGHT)
