"""The trends in the overview: which are shown, and computing them while the reader is idle."""

import time

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, QSizeF, QTimer
from PySide6.QtGui import QColor, QHelpEvent, QImage, QPainter
from PySide6.QtWidgets import QToolTip

from ....core.errors import BrainwardError
from ....core.recording.recording import Recording
from ....core.review.clock import clock_text
from ....core.review.display_order import old_names
from ....core.trends.picture import strongest_hz
from ....core.trends.sides import SIDES, trend_sides
from ....core.trends.trends import Trends, measure_trends, spikes_per_minute
from ...framework.jobs import BackgroundResult, Progress
from ...framework.theme import current_theme
from ...framework.widgets import plain_tip
from ...plotting.pictures import blank_picture
from ...window.window import Window
from ...window.workspace import ReviewTab
from . import trend_plots

_LANES_PX = {"spikes": 32, "aeeg": 56, "spectrogram": 66}
_BETWEEN_PX = 3
_SHOWN_FROM_S = 600
# Two threads that both want the GIL make a page turn several times slower, so trends stand back.
_AFTER_OPENING_S, _AFTER_A_MOVE_S, _DOZE_S = 0.5, 0.6, 0.02


def chosen_trend(preference: str, recording: Recording) -> str:
    """Until the reader chooses, a recording that is long enough shows its spectrogram."""
    if recording.averaged is not None:
        return "none"
    if preference in (*_LANES_PX, "all", "none"):
        return preference
    return "spectrogram" if recording.duration_s >= _SHOWN_FROM_S else "none"


class TrendStrip(QObject):
    def __init__(self, window: Window, review: ReviewTab) -> None:
        super().__init__(review)
        self._window, self._overview, self._session = (
            window,
            review.overview,
            review.view_state.session,
        )
        self.lanes: list[str] = []
        self.trends: Trends | None = None
        self.message = ""
        """Why there are no trends."""
        self._job = BackgroundResult(window.jobs, "Trends", quiet=True)
        self._basis: object = None
        self._habits: object = None
        self._drawn: dict[str, tuple[object, QImage]] = {}
        self._computed_to_s = 0.0
        self._idle_from = time.monotonic() + _AFTER_OPENING_S
        self._took_s = 0.0
        self._ticker = QTimer(self, interval=500)
        self._ticker.timeout.connect(self._tick)
        self._later = QTimer(self, singleShot=True)
        self._later.timeout.connect(self._compute)
        self._overview.installEventFilter(self)
        view_state = review.view_state
        for signal in (view_state.moved, view_state.cursor_moved, view_state.display_changed):
            signal.connect(self._stand_back)
        self._session.operators_changed.connect(self._check)
        window.settings.changed.connect(self._arrange)
        self._arrange()

    def stop(self) -> None:
        self._window.settings.changed.disconnect(self._arrange)
        self._cancel()

    def _cancel(self) -> None:
        self._ticker.stop()
        self._later.stop()
        self._job.cancel()

    def _stand_back(self) -> None:
        self._idle_from = max(self._idle_from, time.monotonic() + _AFTER_A_MOVE_S)

    def _arrange(self) -> None:
        values = self._window.settings.values
        chosen = chosen_trend(values.trend, self._session.recording)
        # The settings change with each montage, gain and filter too.
        if (habits := (chosen, values.right_over_left, values.old_names)) == self._habits:
            return
        self._habits = habits
        self.lanes = [name for name in _LANES_PX if chosen in (name, "all")]
        height = sum(_LANES_PX[name] + _BETWEEN_PX for name in self.lanes)
        gutter_px = trend_plots.GUTTER_PX if height else 0
        self._overview.set_trend(self._draw if height else None, height, gutter_px)
        self._check()

    def _check(self) -> None:
        """Drop trends that no longer hold, and see to those that are wanted."""
        recording = self._session.recording
        wanted = bool(set(self.lanes) - {"spikes"})
        if not wanted and self.trends is None:
            self._cancel()
            self._basis = None
            return
        try:
            basis: object = trend_sides(recording, self._session.review).basis(recording)
        except BrainwardError as error:
            basis = str(error)
        grown = recording.stop_s != self._computed_to_s
        if basis != self._basis:
            self._cancel()
            self.trends, self._basis = None, basis if wanted else None
            if wanted:
                self._compute()
        elif wanted and grown and not self._job.busy and not self._later.isActive():
            # What is drawn still holds, and keeping up with the file is not worth a whole core.
            self._later.start(round(10_000 * self._took_s))

    def _compute(self) -> None:
        recording, review, began = self._session.recording, self._session.review, time.monotonic()

        def work(progress: Progress) -> Trends:
            def when_idle(share: float) -> None:
                progress(share)
                while time.monotonic() < self._idle_from:
                    time.sleep(_DOZE_S)
                    progress(share)

            when_idle(0)
            return measure_trends(recording, review, progress=when_idle)

        def end(trends: Trends | None, message: str) -> None:
            self._cancel()
            self.trends, self.message, self._took_s = trends, message, time.monotonic() - began
            self._overview.redraw()
            self._check()

        self._computed_to_s, self.message = recording.stop_s, ""
        self._job.start(work, lambda trends: end(trends, ""), lambda why: end(None, why))
        self._ticker.start()
        self._overview.redraw()

    def _tick(self) -> None:
        if self.trends is None and time.monotonic() >= self._idle_from:
            self._overview.redraw()

    def _labels(self, trends: Trends) -> tuple[str, str]:
        left, right = trends.aeeg_traces
        old = self._window.settings.values.old_names
        return (old_names(left), old_names(right)) if old else (left, right)

    def _draw(self, painter: QPainter, box: QRectF) -> None:
        theme, recording, trends = current_theme(), self._session.recording, self.trends
        top = box.top()
        for name in self.lanes:
            lane = QRectF(box.left(), top, box.width(), _LANES_PX[name])
            top = lane.bottom() + _BETWEEN_PX
            between = QRectF(lane.left(), lane.bottom(), lane.width(), _BETWEEN_PX)
            painter.fillRect(between, QColor(theme.panel))
            if name == "spikes":
                trend_plots.draw_spike_rates(painter, lane, theme, recording, self._session.review)
            elif trends is None:
                share = self._job.share
                text = self.message or f"Computing the trends: {100 * share:.0f} %"
                trend_plots.draw_note(painter, lane, theme, text)
            else:
                corner = lane.topLeft() - QPointF(trend_plots.GUTTER_PX, 0)
                painter.drawImage(corner, self._picture(name, lane.size(), trends))
                if name == "spectrogram":
                    scale = QRectF(8, box.bottom() + 6, trend_plots.GUTTER_PX - 24, 18)
                    trend_plots.draw_colour_scale(painter, scale, theme)

    def _picture(self, name: str, size: QSizeF, trends: Trends) -> QImage:
        """A lane with its labels. It is kept, since the overview is drawn anew at each mark."""
        theme, recording = current_theme(), self._session.recording
        ratio = self._overview.devicePixelRatioF()
        key = trends, size, ratio, theme, recording.duration_s, self._habits
        if name not in self._drawn or self._drawn[name][0] != key:
            picture = blank_picture((size + QSizeF(trend_plots.GUTTER_PX, 1)).toSize(), ratio)
            lane = QRectF(QPointF(trend_plots.GUTTER_PX, 0), size)
            with QPainter(picture) as painter:
                if name == "aeeg":
                    trend_plots.draw_aeeg(
                        painter, lane, theme, recording, trends, self._labels(trends)
                    )
                else:
                    order = (1, 0) if self._window.settings.values.right_over_left else (0, 1)
                    trend_plots.draw_spectrograms(painter, lane, theme, recording, trends, order)
            self._drawn[name] = key, picture
        return self._drawn[name][1]

    def described(self, time_s: float) -> str:
        """The trends' figures at one time; before the recording, what they are made from."""
        recording, trends = self._session.recording, self.trends
        if time_s < recording.start_s:
            sides = zip(SIDES, trends.traces, strict=True) if trends else ()
            lines = [f"{side.title()}: {', '.join(labels)}" for side, labels in sides]
            return "\n".join(
                [*lines, *(trends.notices if trends else ()), "Ctrl+Shift+T: next trend"]
            )
        lines, since_s = [clock_text(recording, time_s)], time_s - recording.start_s
        if trends and (column := int(since_s // trends.step_s)) < len(trends.times_s):
            for side, label in enumerate(self._labels(trends)):
                if hz := strongest_hz(trends, side, column):
                    lower, upper = trends.aeeg[side, column] * 1e6
                    lines.append(
                        f"{SIDES[side].title()}: strongest at {hz:.1f} Hz; "
                        f"aEEG {lower:.0f} to {upper:.0f} µV ({label})"
                    )
        types = self._session.review.types
        for number, counts in spikes_per_minute(recording, self._session.review).items():
            lines.append(
                f"{types[number].name}: {counts.get(int(since_s // 60), 0)} in this minute"
            )
        return "\n".join(lines)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and self.lanes:
            tip = self.described(self._overview.time_at(event.pos().x()))
            QToolTip.showText(event.globalPos(), plain_tip(tip), self._overview)
            return True
        return False
