"""The workspace of trends: several at once, on one time axis that zooms."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF, Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QVBoxLayout

from ....core.errors import Failure, attempt
from ....core.plots import Axis, Plot, Rule, Shade
from ....core.review.clock import clock_text, clock_ticks
from ....core.review.marks import Mark
from ....core.trends.lanes import LANES, OF_QEEG, aeeg_lane, qeeg_lane, spectrogram_lane
from ....core.trends.qeeg import SCALP, Qeeg, measure_qeeg
from ....core.trends.trends import Trends, measure_trends
from ...framework.command_bar import CommandBar
from ...framework.jobs import BackgroundResult, Progress
from ...framework.widgets import Choice, plain_label
from ...plotting.plots import Placed, PlotsView
from ...state.session import Session
from ...views.marks.style import KIND_COLOURS
from ...window.window import Window
from ...window.workspace import Workspace

_KEYS = (
    "The wheel or + and − zoom  ·  a drag or Left and Right pan  ·  Home shows all  ·  "
    "a click shows the EEG there  ·  Alt+J goes to the next rhythmic episode"
)
_LEFT_PX, _RIGHT_PX, _TITLE_PX, _FOOT_PX = 62, 34, 24, 22
_SHORTEST_S, _MOST_SHADES = 30.0, 60


class TrendsWorkspace(Workspace):
    def __init__(self, window: Window, session: Session) -> None:
        super().__init__()
        self._window, self._session = window, session
        self.trends: Trends | Failure | None = None
        self.qeeg: Qeeg | Failure | None = None
        self.region = SCALP
        self.span_s = session.recording.start_s, session.recording.stop_s
        self._job = BackgroundResult(window.jobs, "Computing the trends")
        self.plots, self.strip = PlotsView(self._placed), CommandBar(window.commands)
        self.regions = Choice(
            "Where the trends but the spectrogram and aEEG are taken", self._set_region
        )
        self.boxes = {name: QCheckBox(title) for name, title in LANES.items()}
        for name, box in self.boxes.items():
            box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            box.setChecked(name in window.settings.values.trend_lanes)
            box.toggled.connect(self._choose_lanes)
        self.strip.add(self.regions, *self.boxes.values(), self.strip.summary)
        for id, text in (("trends.all", "Show all"), ("next-episode", "Next episode")):
            self.strip.add_command(id, text)
        hint, column = plain_label(_KEYS, wrap=True), QVBoxLayout(self)
        hint.setContentsMargins(6, 2, 6, 2)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.strip, self.plots, hint):
            column.addWidget(widget, widget is self.plots)
        # Not within the mouse event that has zoomed.
        self._redrawer = QTimer(self, singleShot=True, interval=0)
        self._redrawer.timeout.connect(self._redraw)
        self.plots.zoomed.connect(self.show_span)
        self.plots.clicked.connect(lambda _, time_s, __: self._show_eeg(time_s))
        session.operators_changed.connect(self._compute)
        session.marks_changed.connect(self._redrawer.start)
        self._compute()

    @property
    def busy(self) -> bool:
        return self._redrawer.isActive()

    def _redraw(self) -> None:
        with self._window.breather.working():
            self.plots.refresh()

    def show_span(self, start_s: float, stop_s: float) -> None:
        recording = self._session.recording
        length_s = min(max(stop_s - start_s, _SHORTEST_S), recording.duration_s)
        start_s = (start_s + stop_s - length_s) / 2
        start_s = min(max(start_s, recording.start_s), recording.stop_s - length_s)
        self.span_s = start_s, start_s + length_s
        self._redrawer.start()

    def zoom(self, factor: float) -> None:
        """About the review's page, if that is in view."""
        (start_s, stop_s), page_s = self.span_s, self._page_s
        about_s = page_s if start_s <= page_s <= stop_s else (start_s + stop_s) / 2
        self.show_span(*(about_s + (end_s - about_s) / factor for end_s in self.span_s))

    def pan(self, share: float) -> None:
        step_s = share * (self.span_s[1] - self.span_s[0])
        self.show_span(self.span_s[0] + step_s, self.span_s[1] + step_s)

    @property
    def _page_s(self) -> float:
        view_state = self._window.review.view_state if self._window.review else None
        return view_state.start_s + view_state.span_s / 2 if view_state else 0.0

    def _show_eeg(self, time_s: float) -> None:
        if review := self._window.review:
            self._window.show_review()
            review.view_state.centre_on(time_s)

    def _set_region(self, region: str) -> None:
        self.region = region
        self._redrawer.start()

    def _choose_lanes(self) -> None:
        chosen = [name for name, box in self.boxes.items() if box.isChecked()]
        self._window.settings.update(trend_lanes=chosen)
        self._redrawer.start()

    def _compute(self) -> None:
        recording, review = self._session.recording, self._session.review

        def work(progress: Progress) -> tuple[Trends | Failure, Qeeg | Failure]:
            first, second = (lambda share, n=n: progress((n + share) / 2) for n in (0, 1))
            trends = attempt(partial(measure_trends, recording, review, progress=first))
            return trends, attempt(partial(measure_qeeg, recording, review, progress=second))

        def cancelled() -> None:
            self._take((Failure("Computing the trends was cancelled."),) * 2)

        self._take((None, None))
        self._job.start(work, self._take, on_cancel=cancelled)

    def _take(self, results: tuple[Trends | Failure | None, Qeeg | Failure | None]) -> None:
        self.trends, self.qeeg = results
        regions = self.qeeg.regions if isinstance(self.qeeg, Qeeg) else (SCALP,)
        if self.qeeg is not None and self.region not in regions:
            self.region = SCALP
        names = [(name.title() + " sources" * (name != SCALP), name) for name in regions]
        self.regions.offer(names, self.region)
        reasons = dict.fromkeys(str(each) for each in results if isinstance(each, Failure))
        self.strip.tell("Computing…" if self.qeeg is None else " ".join(reasons))
        self._window.status.count_notices()
        self._redrawer.start()

    def notices(self) -> list[str]:
        return list(self.qeeg.notices) if isinstance(self.qeeg, Qeeg) else []

    def _lanes(self, x: Axis, width: int) -> list[Plot]:
        lanes, values = list[Plot](), self._window.settings.values
        for name in (name for name in LANES if name in values.trend_lanes):
            if name in OF_QEEG and isinstance(self.qeeg, Qeeg):
                lanes.append(qeeg_lane(self.qeeg, name, self.region, x, width))
            elif name == "aeeg" and isinstance(self.trends, Trends):
                lanes.append(aeeg_lane(self.trends, x, width))
            elif name == "spectrogram" and isinstance(self.trends, Trends):
                sides = (1, 0) if values.right_over_left else (0, 1)
                lanes += [spectrogram_lane(self.trends, side, x, width) for side in sides]
        return lanes

    def _placed(self, whole: QRectF) -> Placed:
        recording, (start_s, stop_s) = self._session.recording, self.span_s
        inner = whole.adjusted(_LEFT_PX, 0, -_RIGHT_PX, -_FOOT_PX)
        width = max(round(inner.width()), 1)
        x = Axis(start_s, stop_s, names={}, text=partial(clock_text, recording))
        lanes, pixel_s = self._lanes(x, width), (stop_s - start_s) / width

        def shade(mark: Mark) -> Shade:
            reach_s = max(mark.stop_s, mark.onset_s + 2 * pixel_s)
            return Shade(mark.onset_s, reach_s, KIND_COLOURS["seizure"], 0.2)

        seen = (m for m in self._session.review.marks if m.onset_s < stop_s and m.stop_s > start_s)
        shades = [shade(mark) for mark in seen if mark.kind == "seizure"][:_MOST_SHADES]
        page, tall = Rule(self._page_s, colour="cursor"), inner.height() / max(len(lanes), 1)
        placed = []
        for number, plot in enumerate(lanes):
            # A wash would falsify a spectrogram's colours.
            plot = replace(plot, rules=[*plot.rules, page], shades=shades * (plot.image is None))
            if number == len(lanes) - 1:
                ticks = clock_ticks(recording, start_s, stop_s, width / 95)
                plot = replace(plot, x=replace(x, names=ticks))
            top = round(number * tall) + _TITLE_PX
            placed.append((QRectF(inner.left(), top, width, round(tall) - _TITLE_PX), plot))
        return placed

    def closing(self) -> None:
        self._job.cancel()
        self._redrawer.stop()
        self._session.operators_changed.disconnect(self._compute)
        self._session.marks_changed.disconnect(self._redrawer.start)
