"""The workspace that compares focality on the scalp and in source space."""

from math import dist

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout

from ....core.figures import (
    focality_curves,
    focality_pairs,
)
from ....core.recording.recording import Recording
from ....core.review.clock import time_text
from ....core.spikes.focality import Focality, measure_focality
from ....core.text import counted
from ...framework.command_bar import CommandBar
from ...framework.jobs import BackgroundResult
from ...framework.theme import drawing_font
from ...framework.widgets import Choice, plain_label
from ...plotting.plots import Placed, PlotsView
from ...state.session import Session
from ...window.window import Window
from ...window.workspace import Workspace
from .spike_selection import SpikeSelection, inputs_of, offer_selections

_MEANING = (
    "F(n) is the share of a spike that its n largest traces carry, at 2–35 Hz, "
    "from 50 ms before the peak to 150 ms after. The higher, the more focal."
)
_CLICK_POINTS = 4


class FocalityPlots(PlotsView):
    def __init__(self) -> None:
        super().__init__(self._side_by_side)
        self.result: Focality | None = None
        self.recording: Recording | None = None
        self.name = ""
        self.current = 0
        """The spike whose own curves are shown."""
        self.setAccessibleName("Focality")
        self.clicked.connect(self._choose_nearest)

    def choose(self, index: int) -> None:
        if self.result:
            self.current = min(max(index, 0), len(self.result.times_s) - 1)
        self.refresh()

    def _side_by_side(self, area: QRectF) -> Placed:
        if not (result := self.result) or not self.recording:
            return []
        title = f"The spike at {time_text(self.recording, result.times_s[self.current])}"
        plots = [focality_curves(result, slice(self.current, self.current + 1), title)]
        if len(result.times_s) > 1:
            title = f"{self.name}, {counted(len(result.times_s), 'spike')}"
            title += " (simulated)" if self.recording.simulated else ""
            plots[:0] = (
                focality_curves(result, slice(None), title),
                focality_pairs(result, self.current),
            )
        step = min(area.width() / len(plots), area.height())
        side = round(max(min(step - 84, area.height() - 110), 40))
        left, top = area.center().x() - step * len(plots) / 2 + 60, area.center().y() - side / 2
        return [
            (QRectF(round(left + step * n), round(top), side, side), p) for n, p in enumerate(plots)
        ]

    def _choose_nearest(self, plot: int, scalp: float, source: float) -> None:
        if self.result and plot == 1:
            own = (
                self.result.scalp_curves[:, 2].tolist(),
                self.result.source_curves[:, 2].tolist(),
            )
            apart = [dist(pair, (scalp, source)) for pair in zip(*own, strict=True)]
            self.choose(apart.index(min(apart)) if min(apart) <= _CLICK_POINTS else self.current)


class FocalityWorkspace(Workspace):
    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        self._window, self._session = window, session
        self._job = BackgroundResult(window.jobs, "Measuring focality")
        self._inputs: tuple[object, ...] = ()
        self.selection: SpikeSelection | None = None
        """What is measured; None for a wave that has no mark."""
        self.plots = FocalityPlots()
        self.types = Choice("The spikes to measure", self.measure)
        self.reading = plain_label(wrap=True)
        self.reading.setFont(drawing_font(14))
        self.reading.setContentsMargins(12, 8, 12, 8)
        self.strip = CommandBar(window.commands)
        self.strip.add(self.types, self.strip.summary)
        self.strip.add_command("focality.show", "Show in the EEG")
        self.strip.add_command("focality.copy", "Copy")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.strip)
        column.addWidget(self.reading)
        column.addWidget(self.plots, 1)
        column.addWidget(meaning := plain_label(_MEANING, wrap=True))
        meaning.setContentsMargins(12, 4, 12, 4)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        session.review_changed.connect(self._keep_up)

    @property
    def current_s(self) -> float | None:
        result = self.plots.result
        return result.times_s[self.plots.current] if result else None

    def measure(self, selection: SpikeSelection, near_s: float | None = None) -> None:
        """Measure marked spikes. The one nearest to `near_s` is shown alone as well."""
        review = self._session.review
        self.selection, self._inputs = selection, inputs_of(self._session, selection)
        offer_selections(self.types, review, selection)
        self._start(
            [mark.onset_s for mark in selection.marks(review)], selection.name(review), near_s
        )

    def measure_at(self, time_s: float) -> None:
        self.selection, self._inputs = None, inputs_of(self._session, None)
        self._start([time_s], "", time_s)

    def _start(self, times_s: list[float], name: str, near_s: float | None) -> None:
        recording, review, plots = self._session.recording, self._session.review, self.plots

        def show(result: Focality | None, message: str = "") -> None:
            plots.result, plots.recording, plots.name = result, recording, name
            self.strip.tell(str(result or ""))
            self.reading.setText(result.reading if result else message)
            distances = [abs(t - (near_s or 0.0)) for t in result.times_s] if result else [0.0]
            plots.choose(distances.index(min(distances)))

        self.types.setVisible(self.selection is not None)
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
            and inputs_of(self._session, self.selection) != self._inputs
        ):
            if self.selection:
                self.measure(self.selection, self.current_s)
            elif self.current_s is not None:
                self.measure_at(self.current_s)

    def showEvent(self, event: QShowEvent) -> None:
        self._keep_up()

    def closing(self) -> None:
        self._job.cancel()
        self._session.review_changed.disconnect(self._keep_up)
