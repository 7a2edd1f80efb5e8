"""A page with its marks and maps, as a picture, a PDF or a print."""

from pathlib import Path

from PySide6.QtCore import QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QImage, QPagedPaintDevice, QPageSize, QPainter, QPdfWriter

from ...core.errors import BrainwardError
from ...core.files import replacing
from ...core.maps.view import STANDARD_ANGLES, Angle
from ...core.readers.guard import require_other_file
from ..maps.plate import draw_plate, lay_out_plate, plate_height
from ..marks.layer import MarksLayer
from ..marks.marking import Marking
from ..theme import LIGHT, drawing_font
from ..traces.layers import CursorLayer, draw_layers
from ..traces.layout import STANDARD_PX_PER_MM, Page, lay_out
from ..traces.page import draw_page
from ..traces.viewing import Viewing
from ..window.welcome import DISCLAIMER

SHEET_PX = (1920, 1080)
TOP = STANDARD_ANGLES["Top"]

_MARGIN_MM = 10


def sheet_page(viewing: Viewing, width: int, height: int) -> Page:
    """The traces' part of a sheet, at 96 pixels to the inch."""
    traces_px = width - _maps_px(width)
    return lay_out(viewing, LIGHT, traces_px, height, STANDARD_PX_PER_MM, squeeze=True)


def draw_sheet(
    painter: QPainter, viewing: Viewing, width: int, height: int, angle: Angle = TOP
) -> None:
    """Draw from the painter's origin. It shows neither the patient's name nor the file's."""
    page = sheet_page(viewing, width, height)
    # A failed read would be drawn as a message, and must not pass for a result.
    viewing.read(page.start_s, page.stop_s, viewing.look.filters)
    painter.fillRect(0, 0, width, height, QColor(LIGHT.paper))
    draw_page(painter, page, viewing.read)
    marking = Marking(viewing, following=False)
    shown = [MarksLayer(marking)] if viewing.recording is viewing.case.recording else []
    draw_layers(painter, page, [*shown, CursorLayer(viewing)])
    side = QRectF(page.width, 0, width - page.width, height)
    box = QRectF(side)
    box.setHeight(min(plate_height(side.width(), viewing.look.series), height - 40))
    if viewing.on_page(viewing.cursor_s):
        draw_plate(painter, lay_out_plate(box, angle, viewing.look.series), LIGHT, viewing, angle)
    painter.setFont(drawing_font(9))
    painter.setPen(QColor(LIGHT.faint))
    flags = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight | Qt.TextFlag.TextWordWrap
    painter.drawText(side.adjusted(8, 0, -6, -4), flags, f"Brainward. {DISCLAIMER}")


def print_sheet(
    device: QPagedPaintDevice, viewing: Viewing, width: int, height: int, angle: Angle = TOP
) -> None:
    """Draw true to scale on a printer or in a PDF."""
    with QPainter(device) as painter:
        painter.scale(device.logicalDpiX() / 96, device.logicalDpiY() / 96)
        draw_sheet(painter, viewing, width, height, angle)


def save_sheet(
    path: Path, viewing: Viewing, size: tuple[int, int] = SHEET_PX, angle: Angle = TOP
) -> None:
    """Write a .png, or a .pdf whose paper is as large as the page is at its true scale."""
    ending = path.suffix.lower()
    if ending not in (".png", ".pdf"):
        raise BrainwardError(f"Cannot write {path}: its name must end in .png or .pdf.")
    require_other_file(viewing.case.recording, path)
    with replacing(path) as draft:
        if ending == ".png":
            image = QImage(*size, QImage.Format.Format_RGB32)
            image.setDotsPerMeterX(round(1000 * STANDARD_PX_PER_MM))
            image.setDotsPerMeterY(round(1000 * STANDARD_PX_PER_MM))
            with QPainter(image) as painter:
                draw_sheet(painter, viewing, *size, angle)
            if not image.save(str(draft)):
                raise OSError("the picture could not be saved")
        else:
            writer = QPdfWriter(str(draft))
            writer.setCreator("Brainward")
            writer.setResolution(96)
            paper_mm = QSizeF(*(px / STANDARD_PX_PER_MM + 2 * _MARGIN_MM for px in size))
            writer.setPageSize(
                QPageSize(
                    paper_mm, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch
                )
            )
            writer.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), writer.pageLayout().Unit.Millimeter)
            print_sheet(writer, viewing, *size, angle)
            del writer
            if not draft.read_bytes().rstrip().endswith(b"%%EOF"):
                raise OSError("the PDF could not be written whole")


def width_for(viewing: Viewing, span_s: float) -> int:
    """The width of the sheet that holds `span_s` seconds."""
    width = SHEET_PX[0]
    # The maps grow with the sheet, so a few rounds are needed.
    for _ in range(8):
        page = sheet_page(viewing, width, SHEET_PX[1])
        width = max(width + round((span_s - page.span_s) * page.px_per_s * len(page.panes)), 600)
    return width


def _maps_px(width: int) -> int:
    return min(round(0.18 * width), 360)
