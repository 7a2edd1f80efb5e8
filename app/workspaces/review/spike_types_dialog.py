"""The dialog that names and colours the nine spike types."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QColorDialog,
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QLineEdit,
    QWidget,
)

from ...framework.widgets import button, plain_label
from ...state.session import Session
from ...views.marks.style import swatch


class TypesDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle("Spike types")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._session = session
        types = session.review.types
        self._colours = {number: kind.colour for number, kind in types.items()}
        self.names = {number: QLineEdit(kind.name) for number, kind in types.items()}
        self._buttons = {n: button("Colour…", partial(self._choose_colour, n)) for n in types}
        grid = QGridLayout(self)
        for number in types:
            self._buttons[number].setIcon(swatch(self._colours[number]))
            self._buttons[number].setAutoDefault(False)
            grid.addWidget(plain_label(f"Key {number}"), number, 0)
            grid.addWidget(self.names[number], number, 1)
            grid.addWidget(self._buttons[number], number, 2)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        grid.addWidget(buttons, len(types) + 1, 0, 1, 3)

    def accept(self) -> None:
        review = self._session.review
        for number, kind in review.types.items():
            wanted = self.names[number].text().strip() or kind.name, self._colours[number]
            if wanted != (kind.name, kind.colour):
                review = review.with_type(number, *wanted)
        self._session.edit("Edit spike types", review)
        super().accept()

    def _choose_colour(self, number: int) -> None:
        colour = QColorDialog.getColor(QColor(self._colours[number]), self)
        if colour.isValid():
            self._colours[number] = colour.name()
            self._buttons[number].setIcon(swatch(colour.name()))
