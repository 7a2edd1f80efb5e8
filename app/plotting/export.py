"""The one way that a figure becomes a PNG or a PDF."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QMarginsF, QRectF, QSizeF
from PySide6.QtGui import QColor, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter

from ...core.files import replacing
from ..framework.theme import LIGHT, Theme
from .text import RIGHT, write

Draw = Callable[[QPainter, QRectF, Theme], None]

DISCLAIMER = "Research software, not a certified medical device."
PICTURE_ENDINGS = (".png", ".pdf")
PICTURE_FORMATS = {"PNG picture": (".png",), "PDF": (".pdf",)}

_DPI = 96
_FIGURE_PX, _FOOT_PX = (1600, 900), 15


@contextmanager
def pdf_pages(
    draft: Path, paper: QPageSize, margin_mm: float, *, landscape: bool = False
) -> Iterator[QPdfWriter]:
    """A writer whose pixels are those of a standard screen. End its painter before you leave."""
    writer = QPdfWriter(str(draft))
    writer.setCreator("Brainward")
    writer.setResolution(_DPI)
    turn = QPageLayout.Orientation.Landscape if landscape else QPageLayout.Orientation.Portrait
    writer.setPageLayout(
        QPageLayout(paper, turn, QMarginsF(*[margin_mm] * 4), QPageLayout.Unit.Millimeter)
    )
    yield writer
    if not draft.read_bytes().rstrip().endswith(b"%%EOF"):
        raise OSError("the PDF could not be written whole")


def save_drawing(
    path: Path, size_px: tuple[int, int], draw: Callable[[QPainter], None], margin_mm: float = 0
) -> None:
    """Write a .png, or a .pdf whose paper is as large as the drawing at its true scale."""
    with replacing(path) as draft:
        if path.suffix.lower() == ".pdf":
            paper_mm = QSizeF(*(px * 25.4 / _DPI + 2 * margin_mm for px in size_px))
            exactly = QPageSize.SizeMatchPolicy.ExactMatch
            paper = QPageSize(paper_mm, QPageSize.Unit.Millimeter, "", exactly)
            with pdf_pages(draft, paper, margin_mm) as writer, QPainter(writer) as painter:
                draw(painter)
            return
        image = QImage(*size_px, QImage.Format.Format_RGB32)
        image.setDotsPerMeterX(round(_DPI / 0.0254))
        image.setDotsPerMeterY(round(_DPI / 0.0254))
        with QPainter(image) as painter:
            draw(painter)
        if not image.save(str(draft)):
            raise OSError("the picture could not be saved")


def save_figure(path: Path, draw: Draw) -> None:
    """A workspace's figure in the light theme, with the disclaimer under it."""
    width, height = _FIGURE_PX

    def paint(painter: QPainter) -> None:
        painter.fillRect(0, 0, width, height, QColor(LIGHT.paper))
        draw(painter, QRectF(0, 0, width, height - _FOOT_PX), LIGHT)
        foot = QRectF(0, height - _FOOT_PX - 2, width - 12, _FOOT_PX)
        write(painter, foot, f"Brainward. {DISCLAIMER}", LIGHT.faint, 9, RIGHT)

    save_drawing(path, _FIGURE_PX, paint)
