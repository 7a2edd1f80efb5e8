"""Pictures that are drawn once and kept."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QImage


def blank_picture(size: QSize, ratio: float, paper: str = "") -> QImage:
    """With `ratio` of its pixels to one of `size`. Without a `paper` colour it is clear."""
    kind = QImage.Format.Format_RGB32 if paper else QImage.Format.Format_ARGB32_Premultiplied
    image = QImage(size * ratio, kind)
    image.setDevicePixelRatio(ratio)
    image.fill(QColor(paper or "transparent"))
    return image
