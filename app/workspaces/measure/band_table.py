"""The table under a spectrum: each trace's peak, and its share in each band."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from ....core.figures import (
    BAND_LETTERS,
)
from ....core.trends.spectrum import Spectrum
from ...framework.theme import Theme
from ...plotting.text import write

_FLAGS = Qt.AlignmentFlag
ROW_PX = 16


def table_rows(spectra: Sequence[tuple[str, Spectrum]]) -> list[list[str]]:
    """Each trace's peak, and the share of 0.5–30 Hz that each band has."""
    rows = [["", "peak", *BAND_LETTERS.values()]]
    for label, spectrum in spectra:
        total, peak_hz = sum(spectrum.bands.values()), spectrum.peak_hz
        shares = [f"{100 * p / total:.0f} %" if total else "–" for p in spectrum.bands.values()]
        rows.append([label, f"{peak_hz:.1f} Hz" if peak_hz else "–", *shares])
    return rows


def draw_table(
    painter: QPainter, box: QRectF, theme: Theme, spectra: Sequence[tuple[str, Spectrum]]
) -> None:
    colours = [theme.faint, *(theme.of_row(spectrum.row) for _, spectrum in spectra)]
    widths = [box.width() - 66 - 4 * 44, 66, 44, 44, 44, 44]
    for number, (cells, colour) in enumerate(zip(table_rows(spectra), colours, strict=True)):
        cell = QRectF(box.left(), box.top() + number * ROW_PX, 0, ROW_PX)
        for column, (text, width) in enumerate(zip(cells, widths, strict=True)):
            cell = QRectF(cell.right(), cell.top(), width, ROW_PX)
            align = _FLAGS.AlignRight if column else _FLAGS.AlignLeft
            write(painter, cell, text, colour, 11, align, bold=not column)
