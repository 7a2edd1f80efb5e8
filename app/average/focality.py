"""The workspace that compares focality on the scalp and in source space."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...core.recording.recording import Recording
from ...core.review.clock import time_text
from ...core.spikes.focality import Focality, measure_focality
from ...core.text import counted
from ..case import Case
from ..theme import current_theme, drawing_font
from ..widgets import Choice, plain_label
from ..window.workspace import Workspace
from .following import LatestJob, inputs_of
from .plots import draw_curves, draw_pairs, pair_points, plot_boxes
from .strip import Strip
from .subject import Subject, offer_subjects

if TYPE_CHECKING:
    from ..window.window import Window

_MEANING = (
    "F(n) is the share of a spike that its n largest traces carry, at 2–35 Hz, "
    "from 50 ms before the peak to 150 ms after. The higher, the more focal."
)
_CLICK_PX = 14


class FocalityPlots(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.result: Focality | None = None
        self.recording: Recording | None = None
        self.name = self.message = ""
        self.current = 0
        """The spike whose own curves are shown."""
        self.setAccessibleName("Focality")

    @property
    def boxes(self) -> list[QRectF]:
        several = self.result and len(self.result.times_s) > 1
        return plot_boxes(QRectF(self.rect()).adjusted(0, 0, 0, -24), 3 if several else 1)

    def choose(self, index: int) -> None:
        if self.result:
            self.current = min(max(index, 0), len(self.result.times_s) - 1)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, result = current_theme(), self.result
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.paper))
            painter.setPen(QColor(theme.faint))
            painter.setFont(drawing_font(12 if result else 14))
            centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
            if not result or not self.recording:
                painter.drawText(self.rect(), centred, self.message)
                return
            painter.drawText(
                QRectF(10, self.height() - 44, self.width() - 20, 40), centred, _MEANING
            )
            if self.recording.simulated:
                painter.drawText(10, 20, "Simulated")
            *others, own = boxes = self.boxes
            one = slice(self.current, self.current + 1)
            title = f"The spike at {time_text(self.recording, result.times_s[self.current])}"
            draw_curves(painter, own, theme, result, one, title)
            if others:
                title = f"{self.name}, {counted(len(result.times_s), 'spike')}"
                draw_curves(painter, boxes[0], theme, result, slice(None), title)
                draw_pairs(painter, boxes[1], theme, result, self.current)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.result and len(self.boxes) > 1:
            points = pair_points(self.boxes[1], self.result)
            distances = [(point - event.position()).manhattanLength() for point in points]
            if min(distances) <= _CLICK_PX:
                self.choose(distances.index(min(distances)))


class FocalityWorkspace(Workspace):
    def __init__(self, window: Window, case: Case) -> None:
        super().__init__()
        self._window, self._case = window, case
        self._job = LatestJob(window, "Measuring focality")
        self._inputs: tuple[object, ...] = ()
        self.subject: Subject | None = None
        """What is measured; None for a wave that has no mark."""
        self.plots = FocalityPlots()
        self.types = Choice("The spikes to measure", self.measure)
        self.reading = plain_label(wrap=True)
        self.reading.setFont(drawing_font(14))
        self.reading.setContentsMargins(12, 8, 12, 8)
        self.strip = Strip(window.commands)
        self.strip.add(self.types, self.strip.summary)
        self.strip.add_command("focality.show", "Show in the EEG")
        self.strip.add_command("focality.copy", "Copy")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.strip)
        column.addWidget(self.reading)
        column.addWidget(self.plots, 1)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        case.review_changed.connect(self._keep_up)

    @property
    def current_s(self) -> float | None:
        result = self.plots.result
        return result.times_s[self.plots.current] if result else None

    def measure(self, subject: Subject, near_s: float | None = None) -> None:
        """Measure marked spikes. The one nearest to `near_s` is shown alone as well."""
        review = self._case.review
        self.subject, self._inputs = subject, inputs_of(self._case, subject)
        offer_subjects(self.types, review, subject)
        self._start([mark.onset_s for mark in subject.marks(review)], subject.name(review), near_s)

    def measure_at(self, time_s: float) -> None:
        self.subject, self._inputs = None, inputs_of(self._case, None)
        self._start([time_s], "", time_s)

    def _start(self, times_s: list[float], name: str, near_s: float | None) -> None:
        recording, review, plots = self._case.recording, self._case.review, self.plots

        def show(result: Focality | None, message: str = "") -> None:
            plots.result, plots.recording, plots.name, plots.message = (
                result,
                recording,
                name,
                message,
            )
            self.strip.tell(str(result or ""))
            self.reading.setText(result.reading if result else "")
            distances = [abs(t - (near_s or 0.0)) for t in result.times_s] if result else [0.0]
            plots.choose(distances.index(min(distances)))

        self.types.setVisible(self.subject is not None)
        show(None, "Measuring… If you cancel, Ctrl+L starts again.")
        self._job.start(
            lambda progress: measure_focality(recording, times_s, review, progress=progress),
            show,
            lambda reason: show(None, reason),
        )

    def _keep_up(self) -> None:
        if (
            self.isVisible()
            and self._inputs
            and inputs_of(self._case, self.subject) != self._inputs
        ):
            if self.subject:
                self.measure(self.subject, self.current_s)
            elif self.current_s is not None:
                self.measure_at(self.current_s)

    def showEvent(self, event: QShowEvent) -> None:
        self._keep_up()

    def closing(self) -> None:
        self._job.cancel()
        self._case.review_changed.disconnect(self._keep_up)
