"""Correcting the size that a screen reports, so that a millimetre is a millimetre."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QWidget

from ..framework.theme import current_theme
from ..framework.widgets import plain_label
from ..views.traces.view import screen_px_per_mm
from .window import Window

_BAR_MM = 100


class RulerDialog(QDialog):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self.setWindowTitle("Correct the screen's size")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._settings, self._reported = window.settings, screen_px_per_mm(window)
        self.bar = QWidget(autoFillBackground=True)
        self.bar.setFixedSize(
            round(_BAR_MM * self._reported * self._settings.values.screen_scale), 14
        )
        palette = self.bar.palette()
        palette.setColor(QPalette.ColorRole.Window, QColor(current_theme().accent))
        self.bar.setPalette(palette)
        self.measured = QDoubleSpinBox(suffix=" mm", minimum=25, maximum=400, decimals=1)
        self.measured.setValue(_BAR_MM)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(plain_label(f"This bar should be {_BAR_MM} mm long. Hold a ruler to it."))
        form.addRow(self.bar)
        form.addRow("It measures", self.measured)
        form.addRow(buttons)

    def accept(self) -> None:
        self._settings.update(
            screen_scale=self.bar.width() / self.measured.value() / self._reported
        )
        super().accept()
