"""The draft on the open recording, as it will look."""

from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from ....core.errors import BrainwardError
from ....core.montage.operator import Operator
from ....core.montage.validation import without_mistakes
from ...framework.theme import translucent
from ...state.view_state import DisplaySettings, ViewState
from ...views.traces.layers import Layer
from ...views.traces.layout import Page, Pane
from .draft import Draft


class Preview(ViewState):
    """Its first montage is always the draft. A second can stand beside it for comparison."""

    def __init__(self, draft: Draft, reviewing: ViewState) -> None:
        display = reviewing.display.beside_review(draft.montage)
        super().__init__(draft.session, reviewing.settings, display)
        self._draft = draft
        self.start_s = reviewing.start_s
        draft.changed.connect(self._follow)

    def change(self, display: DisplaySettings) -> None:
        if display.montages[0] != self.display.montages[0]:
            raise BrainwardError(
                "The preview shows the montage that you are editing. "
                "With Shift, a montage's key shows that one beside it."
            )
        super().change(display)

    def operator(self, pane: int) -> Operator:
        if not pane and not self.display.montages[0].groups:
            raise BrainwardError("The traces that you add appear here.")
        return super().operator(pane)

    def _follow(self) -> None:
        shown = without_mistakes(self._draft.montage, self._draft.findings)
        if shown != self.display.montages[0]:
            self.display = replace(self.display, montages=(shown, *self.display.montages[1:]))
            self.display_changed.emit()


class SelectionLayer(Layer):
    """Shows the selected lines among the traces, and selects the one that is clicked."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    def _places(self) -> dict[str, tuple[int, int]]:
        """The line and trace of each label on the page, where repeated labels are numbered."""
        places: dict[str, tuple[int, int]] = {}
        for place, finding in enumerate(self._draft.findings):
            for trace, row in enumerate(finding.rows if finding.weights else ()):
                label, number = row.label, 1
                while label in places:
                    label = f"{row.label} #{(number := number + 1)}"
                places[label] = place, trace
        return places

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        places = self._places() if pane is page.panes[0] else {}
        for row, y in zip(pane.rows, pane.baselines, strict=True):
            if row.label in places and places[row.label][0] in self._draft.selection:
                half = min(pane.pitch / 2, 16)
                band = QRectF(QPointF(pane.plot_left, y - half), QPointF(pane.right, y + half))
                painter.fillRect(band, translucent(page.theme.accent, 0.1))

    def press(self, page: Page, pane: Pane, point: QPointF) -> None:
        if pane is page.panes[0] and (row := pane.row_at(point.y())) is not None:
            if found := self._places().get(pane.rows[row].label):
                self._draft.select(found[:1], found[1])
            else:
                self._draft.select([])
