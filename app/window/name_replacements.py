"""Showing where the patient's name will be written as X, before a file is written."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QVBoxLayout, QWidget

from ...core.anonymity import NameRemover


class Replacements(QPlainTextEdit):
    """It is hidden while there are none."""

    def __init__(self) -> None:
        super().__init__(readOnly=True, tabChangesFocus=True)
        self.setAccessibleName("Where the patient's name is replaced")
        self.hide()

    def list(self, unnamed: NameRemover) -> None:
        text = f"The patient's name will be written as X:\n{unnamed.preview}"
        self.setPlainText((text if unnamed.replaced else unnamed.preview) * bool(unnamed.preview))
        self.setVisible(bool(unnamed.preview))


def replacements_accepted(parent: QWidget, unnamed: NameRemover) -> bool:
    """For an export that has no form of its own to show them in."""
    if not unnamed.replaced:
        return True
    dialog, shown, standard = QDialog(parent), Replacements(), QDialogButtonBox.StandardButton
    dialog.setWindowTitle("Export")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.resize(620, 260)
    buttons = QDialogButtonBox(standard.Save | standard.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    column = QVBoxLayout(dialog)
    column.addWidget(shown)
    column.addWidget(buttons)
    shown.list(unnamed)
    return dialog.exec() == QDialog.DialogCode.Accepted
