"""A mark's colour and name, the same in every view."""

from collections.abc import Mapping

from PySide6.QtGui import QColor, QIcon, QPixmap

from ....core.review.marks import Mark, SpikeType

KIND_COLOURS = {"comment": "#5d7fa8", "seizure": "#e0453a", "artifact": "#8c8577"}


def mark_colour(mark: Mark, types: Mapping[int, SpikeType]) -> str:
    return types[mark.type].colour if mark.kind == "spike" else KIND_COLOURS[mark.kind]


def mark_name(mark: Mark, types: Mapping[int, SpikeType]) -> str:
    kind = types[mark.type].name if mark.kind == "spike" else mark.kind.title()
    if mark.kind == "comment" and mark.text:
        return mark.text
    return f"{kind}: {mark.text}" if mark.text else kind


def swatch(colour: str) -> QIcon:
    square = QPixmap(10, 10)
    square.fill(QColor(colour))
    icon = QIcon(square)
    # Qt would tint it in a selected row.
    icon.addPixmap(square, QIcon.Mode.Selected)
    return icon
