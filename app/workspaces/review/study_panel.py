"""The panel with what the file says of patient, recording and equipment."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTextBrowser

from ....core.recording.study import study_facts
from ...framework.theme import current_theme, drawing_font
from ...state.view_state import ViewState

_FOR_TEACHING = ("Length", "Breaks", "Channels", "Rate")


class StudyPanel(QTextBrowser):
    def __init__(self, view_state: ViewState) -> None:
        super().__init__()
        self._view_state, self._text = view_state, ""
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFont(drawing_font(12))
        self.setAccessibleName("The study")
        view_state.display_changed.connect(self._fill)

    def showEvent(self, event: QShowEvent) -> None:
        self._fill()

    def _fill(self) -> None:
        if not self.isVisible():
            return
        teaching, rows = self._view_state.settings.values.hide_patient, []
        for title, stated in study_facts(self._view_state.recording).items():
            # Any free text of a header may name the patient.
            facts = {k: v for k, v in stated.items() if not teaching or k in _FOR_TEACHING}
            absent = "Hidden." if teaching else "The file does not say."
            rows.append(f"<tr><td colspan=2><b>{title}</b> {absent * (not facts)}</td></tr>")
            rows += [
                f'<tr><td style="color: {current_theme().faint}">{name}</td>'
                f"<td>{html.escape(value)}</td></tr>"
                for name, value in facts.items()
            ]
        if self._text != (text := f"<table cellpadding=1>{''.join(rows)}</table>"):
            self._text = text
            self.setHtml(text)
