"""Drawing the spectra of a trace and its mirror image."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ...core.signal.bands import ROUTINE_BANDS_HZ
from ...core.trends.spectrum import Spectrum
from ...core.units import shown_unit
from ..lettering import LEFT, write
from ..theme import Theme, translucent
from ..traces.lines import draw_line
from ..traces.viewing import GAIN_STEPS, stepped

_FLAGS = Qt.AlignmentFlag
_LETTERS = dict(zip(ROUTINE_BANDS_HZ, "δθαβ", strict=True))
_ROW_PX = 16


def draw_spectra(
    painter: QPainter,
    box: QRectF,
    theme: Theme,
    spectra: Sequence[tuple[str, Spectrum]],
    highest_hz: float,
) -> None:
    """Amplitude in each √Hz, which shows fast rhythms that power would flatten, and a table."""
    table = QRectF(box)
    table.setTop(box.bottom() - _ROW_PX * (len(spectra) + 1))
    plot = box.adjusted(34, _ROW_PX + 2, -10, -table.height() - _ROW_PX - 2)
    hz = spectra[0][1].hz
    highest_hz = min(highest_hz, hz[-1])
    unit, factor = shown_unit(spectra[0][1].row.unit)
    sizes = [np.sqrt(each.density[each.hz <= highest_hz]) * factor for _, each in spectra]
    largest = max(float(each.max()) for each in sizes) or 1.0
    top = max(stepped(largest, GAIN_STEPS, 1), float(f"{1.05 * largest:.2g}"))

    def x(at_hz: float) -> float:
        return plot.left() + min(at_hz / highest_hz, 1) * plot.width()

    for number, (name, (low_hz, high_hz)) in enumerate(ROUTINE_BANDS_HZ.items()):
        band = QRectF(x(low_hz), plot.top(), x(high_hz) - x(low_hz), plot.height())
        painter.fillRect(band, translucent(theme.grid, 0.5 if number % 2 else 0.2))
        band.setHeight(_ROW_PX)
        write(painter, band, _LETTERS[name], theme.faint, align=_FLAGS.AlignHCenter)
    painter.setPen(QPen(QColor(theme.faint), 0))
    painter.drawLines([QLineF(plot.bottomLeft(), p) for p in (plot.topLeft(), plot.bottomRight())])
    step_hz = next((s for s in (5, 10, 20, 50, 100, 500) if highest_hz / s <= 7), highest_hz)
    for at_hz in np.arange(0, highest_hz + 1e-6, step_hz).tolist():
        painter.drawLine(QLineF(x(at_hz), plot.bottom(), x(at_hz), plot.bottom() + 3))
        label = QRectF(x(at_hz) - 22, plot.bottom() + 2, 44, _ROW_PX - 2)
        write(
            painter, label, f"{at_hz:g}" if at_hz else "0 Hz", theme.faint, 10, _FLAGS.AlignHCenter
        )
    for share in (0.5, 1):
        label = QRectF(box.left() - 6, plot.bottom() - share * plot.height() - 7, 37, 14)
        write(painter, label, f"{share * top:g}", theme.faint, 10, _FLAGS.AlignRight)
    write(
        painter,
        QRectF(box.left(), box.top(), 120, _ROW_PX - 4),
        f"{unit}/√Hz",
        theme.faint,
        10,
        align=LEFT,
    )
    resolution = f"resolution {spectra[0][1].resolution_hz:.1f} Hz"
    corner = QRectF(plot.left(), box.top(), plot.width(), _ROW_PX - 4)
    write(painter, corner, resolution, theme.faint, 10, _FLAGS.AlignRight)
    for (_, spectrum), size in reversed(list(zip(spectra, sizes, strict=True))):
        xs = plot.left() + spectrum.hz[: len(size)] / highest_hz * plot.width()
        draw_line(
            painter, xs, plot.bottom() - size / top * plot.height(), theme.of_row(spectrum.row)
        )
    _draw_table(painter, table, theme, spectra)


def table_rows(spectra: Sequence[tuple[str, Spectrum]]) -> list[list[str]]:
    """Each trace's peak, and the share of 0.5–30 Hz that each band has."""
    rows = [["", "peak", *_LETTERS.values()]]
    for label, spectrum in spectra:
        total, peak_hz = sum(spectrum.bands.values()), spectrum.peak_hz
        shares = [f"{100 * p / total:.0f} %" if total else "–" for p in spectrum.bands.values()]
        rows.append([label, f"{peak_hz:.1f} Hz" if peak_hz else "–", *shares])
    return rows


def _draw_table(
    painter: QPainter, box: QRectF, theme: Theme, spectra: Sequence[tuple[str, Spectrum]]
) -> None:
    colours = [theme.faint, *(theme.of_row(spectrum.row) for _, spectrum in spectra)]
    widths = [box.width() - 66 - 4 * 44, 66, 44, 44, 44, 44]
    for number, (cells, colour) in enumerate(zip(table_rows(spectra), colours, strict=True)):
        cell = QRectF(box.left(), box.top() + number * _ROW_PX, 0, _ROW_PX)
        for column, (text, width) in enumerate(zip(cells, widths, strict=True)):
            cell = QRectF(cell.right(), cell.top(), width, _ROW_PX)
            align = _FLAGS.AlignRight if column else _FLAGS.AlignLeft
            write(painter, cell, text, colour, 11, align, bold=not column)
