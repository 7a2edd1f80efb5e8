"""The figures of a report, drawn by the window's own functions. Each fills one page's box."""

from dataclasses import replace

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter

from ....core.errors import BrainwardError, Failure
from ....core.figures import (
    focality_curves,
    focality_pairs,
)
from ....core.maps.colouring import round_limit
from ....core.maps.view import STANDARD_ANGLES
from ....core.montage.library import load_montage
from ....core.montage.operator import Operator
from ....core.montage.trace_choices import TraceChoices
from ....core.recording.levels import largest_shown
from ....core.recording.recording import Recording
from ....core.report.contents import Report, SeizureFinding, SpikeFinding
from ....core.report.source_models import ModelFinding
from ....core.report.text import Block, OwnText
from ....core.review.clock import clock_text
from ....core.review.operators import reviewed_montages
from ....core.review.pinned_pages import PinnedPage
from ....core.review.snapping import rise_s
from ....core.review.store import ReviewStore
from ....core.seizures.onset import Onset
from ....core.sources.probe import Probe
from ....core.sources.result import Fit
from ....core.spikes.average import Average
from ....core.spikes.focality import Focality
from ....core.text import counted
from ....core.trends.trends import Trends
from ...framework.theme import LIGHT
from ...plotting.plots import draw_plots
from ...plotting.text import LEFT, write
from ...state.presets import with_preset
from ...state.session import Session
from ...state.settings import Preferences, Settings
from ...state.view_state import (
    GAIN_STEPS,
    DisplaySettings,
    Selection,
    ViewState,
    preferred_display,
    stepped,
)
from ...views.maps.figure import facing_field
from ...views.maps.head import draw_head, draw_scale
from ...views.marks.overview import draw_clock, draw_marks
from ...views.traces.layers import CursorLayer, draw_layers
from ...views.traces.layout import STANDARD_PX_PER_MM, lay_out
from ...views.traces.page import draw_page
from ..average.rise_maps import NAMES
from ..cortex.figure import Scene, draw_figure
from ..onset.figures import draw_changes, draw_onset
from ..review.figure import TOP, draw_page_figure, figure_page
from ..review.offscreen_page import opening_gains, readable_gains
from ..sources import glyphs
from ..trends import trend_plots
from .typesetting import draw_text, typeset

_CENTRED = Qt.AlignmentFlag.AlignHCenter
_SPIKE_PAGE_S = (-0.25, 0.45)
_SOURCE_PEAK_MM = 8
_SMALL_PX = 56


class _Given(ViewState):
    """A viewing of operators that no montage gives."""

    given: tuple[Operator, ...] = ()

    def operator(self, pane: int) -> Operator:
        return self.given[pane]


class Figures:
    def __init__(self, report: Report, display: DisplaySettings, preferences: Preferences) -> None:
        self._report, self._settings = report, Settings(stored=False)
        self._settings.values = preferences
        self._session = Session(report.recording, ReviewStore(report.recording), report.review)
        self._session.events = report.events
        self.display = replace(display, montages=display.montages[:1], csd_maps=False, series=False)
        self.display = replace(self.display, traces=TraceChoices())
        self.display = self._supported(replace(self.display, zoom_s=None), report.recording)

    def _supported(self, display: DisplaySettings, recording: Recording) -> DisplaySettings:
        try:
            for montage in display.montages:
                self._session.operator(montage, recording, display.spline)
        except BrainwardError:
            return replace(display, montages=(load_montage("recorded"),))
        return display

    def trends(self, trends: Trends, painter: QPainter, box: QRectF) -> None:
        recording, review = self._report.recording, self._report.review
        span = box.adjusted(trend_plots.GUTTER_PX, 6, 0, -20)
        unit, top, boxes = (span.height() - 24 - 3 * 14) / 10, span.top(), []
        for height in (5 * unit, 3 * unit, 2 * unit, 24):
            boxes.append(QRectF(span.left(), round(top), span.width(), round(height)))
            painter.fillRect(boxes[-1], QColor(LIGHT.panel).lighter(103))
            top += height + 14
        trend_plots.draw_spectrograms(painter, boxes[0], LIGHT, recording, trends)
        trend_plots.draw_colour_scale(painter, QRectF(8, boxes[0].top() + 24, 62, 18), LIGHT)
        trend_plots.draw_aeeg(painter, boxes[1], LIGHT, recording, trends, trends.aeeg_traces)
        trend_plots.draw_spike_rates(painter, boxes[2], LIGHT, recording, review)
        for line, number in enumerate(trends.spikes):
            entry = QRectF(8, boxes[2].top() + 28 + 11 * line, 80, 11)
            write(
                painter,
                entry,
                f"■ {review.types[number].name}",
                review.types[number].colour,
                9,
                align=LEFT,
            )
        write(painter, QRectF(8, boxes[3].top(), 80, 13), "Marks", LIGHT.ink, align=LEFT, bold=True)
        span.setBottom(boxes[3].bottom())
        draw_marks(painter, span, LIGHT, self._session)
        draw_clock(painter, span, LIGHT, recording)

    def example(self, time_s: float, painter: QPainter, box: QRectF) -> None:
        view_state = ViewState(self._session, self._settings, self.display)
        view_state.span_s = figure_page(view_state, int(box.width()), int(box.height())).span_s
        view_state.set_cursor(time_s, centre=True)
        draw_sheet(view_state, painter, box)

    def seizure_page(
        self, seizure: SeizureFinding, start_s: float, painter: QPainter, box: QRectF
    ) -> None:
        """All pages of a seizure have one sensitivity, at which its largest part can be read."""
        display, mark = replace(self.display, seconds_per_page=10.0), seizure.mark
        view_state = ViewState(self._session, self._settings, display)
        middle_s = (mark.onset_s + mark.stop_s) / 2
        view_state.change(readable_gains(view_state, display, (middle_s - 5, middle_s + 5)))
        view_state.scroll_to(round(start_s))
        draw_sheet(view_state, painter, box)

    def onset(self, seizure: SeizureFinding, painter: QPainter, box: QRectF) -> None:
        onset, old = seizure.onset, self._settings.values.old_names
        half, window_s = box.width() / 2, onset.window_s if isinstance(onset, Onset) else None
        left, right = box.adjusted(0, 0, -half - 10, 0), box.adjusted(half + 10, 0, 0, 0)
        draw_changes(painter, left, LIGHT, seizure.changes, seizure.mark.onset_s, window_s, old=old)
        draw_onset(painter, right, LIGHT, self._session, "The first rhythm", onset, old=old)

    def pinned(self, page: PinnedPage | None) -> ViewState:
        """The page as it was pinned, under the review as it is now."""
        if page is None:
            raise BrainwardError("Its entry in the review cannot be read.")
        chosen, review = with_preset(Preferences(), page.display), self._report.review
        own = {montage.name: montage for montage in reviewed_montages(review)}
        names = chosen.montage, *[chosen.second_montage] * chosen.two_montages
        display = preferred_display(chosen, *(own.get(n) or load_montage(n) for n in names))
        traces = TraceChoices.from_plain(page.display.get("traces"))
        display = replace(display, seconds_per_page=page.duration_s, traces=traces)
        view_state = ViewState(self._session, self._settings, display)
        view_state.start_s, view_state.cursor_s = page.start_s, page.cursor_s
        for pane in range(len(names)):
            view_state.operator(pane)
        return view_state

    def images(
        self,
        finding: SpikeFinding,
        average: Average,
        painter: QPainter,
        box: QRectF,
        *,
        remarks: bool,
    ) -> None:
        assert finding.images
        time_s, cortex, volume = finding.images
        placed = (m for m in finding.models if not m.baseless and not isinstance(m.fit, Failure))
        moment = f"{clock_text(average.recording, time_s)} · {finding.filters}"
        scene = Scene(moment, cortex, volume, next(placed).stored.model)
        scene = replace(scene, radiological=self._settings.values.radiological, remarks=remarks)
        view = scene.facing, ""
        draw_figure(painter, box, LIGHT, scene=scene, view=view, through_mm=scene.first_mm)

    def _of_average(self, finding: SpikeFinding, average: Average) -> ViewState:
        recording = average.recording
        first_s, last_s = (
            _SPIKE_PAGE_S if average.times_s else (recording.start_s, recording.stop_s)
        )
        montages = tuple(map(load_montage, ("av25", "source25")))
        display = replace(
            self.display, montages=montages, filters=finding.filters, zoom_s=last_s - first_s
        )
        display = opening_gains(
            recording, self._report.review, self._supported(display, recording), None
        )
        view_state = ViewState(self._session, self._settings, display, recording)
        view_state.span_s, view_state.start_s, view_state.cursor_s = (
            last_s - first_s,
            first_s,
            finding.peak_s,
        )
        return view_state

    def average(
        self, finding: SpikeFinding, average: Average, painter: QPainter, box: QRectF
    ) -> None:
        draw_sheet(self._of_average(finding, average), painter, box)

    def has_maps(self, average: Average) -> bool:
        try:
            self._session.field(average.recording)
        except BrainwardError:
            return False
        return True

    def maps(self, finding: SpikeFinding, average: Average, painter: QPainter, box: QRectF) -> None:
        """Voltage and CSD along the rise, and beside them the focality."""
        view_state, recording = self._of_average(finding, average), average.recording
        times_s = rise_s(recording, self._session.scalp(recording), finding.peak_s, finding.filters)
        angle, focality = facing_field(view_state, TOP), finding.focality
        maps = QRectF(box)
        if isinstance(focality, Focality):
            maps.setWidth(box.width() - 400)
            _draw_focality(
                painter,
                QRectF(maps.topRight(), box.bottomRight()),
                focality,
                finding.example_s or 0,
            )
        step, tall = maps.width() / len(NAMES), maps.height() / 2
        side = round(min(step - 6, tall - 82 - _SMALL_PX))
        for row, spline in enumerate((None, view_state.display.spline)):
            field, top = self._session.field(recording, spline), maps.top() + row * tall
            write(
                painter,
                QRectF(maps.left(), top, maps.width(), 20),
                f"{field.title}; {finding.filters}",
                LIGHT.ink,
                14,
                align=LEFT,
                bold=True,
            )
            for column, (name, time_s) in enumerate(zip(NAMES, times_s, strict=True)):
                values = field.values(view_state.sample(time_s))
                limit = round_limit(field.largest(values))
                left = maps.left() + step * (column + 0.5) - side / 2
                title = f"{name}, {clock_text(recording, time_s)}"
                write(painter, QRectF(left, top + 28, side, 16), title, LIGHT.ink, 12, _CENTRED)
                head = QRectF(left, top + 46, side, side)
                draw_head(painter, head, LIGHT, field, values, limit, angle, names=column == 2)
                # One view alone would hide what the other side does.
                for place, view in enumerate(("Left", "Top", "Right")):
                    small = QRectF(0, head.bottom() + 2, _SMALL_PX, _SMALL_PX)
                    small.moveLeft(head.center().x() + (place - 1.5) * (_SMALL_PX + 6) + 3)
                    draw_head(painter, small, LIGHT, field, values, limit, STANDARD_ANGLES[view])
                scale = QRectF(left, head.bottom() + _SMALL_PX + 4, side, 20)
                draw_scale(painter, scale, LIGHT, limit, field.unit)

    def model(
        self, model: ModelFinding, fit: Fit, blocks: list[Block], painter: QPainter, box: QRectF
    ) -> None:
        traces = QRectF(box.topLeft(), QSizeF(round(0.5 * box.width()), box.height()))
        self._draw_waveforms(painter, traces, model, fit)
        rest = box.adjusted(traces.width() + 16, 0, 0, 0)
        sources, side = fit.model.active, round(rest.width() / 3) - 4
        right = sum(source.position_m[0] for source in sources) > 0
        views = {"above": glyphs.ABOVE, "behind": glyphs.BEHIND}
        views |= {"the right": glyphs.FROM_RIGHT} if right else {"the left": glyphs.FROM_LEFT}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for column, (name, angle) in enumerate(views.items()):
            cell = QRectF(rest.left() + column * (side + 6), rest.top(), side, side)
            view = glyphs.FlatView(cell, angle)
            glyphs.draw_sphere(painter, view, LIGHT)
            for region in fit.confidence.values():
                glyphs.draw_confidence(painter, view, LIGHT, region)
            glyphs.draw_sources(painter, view.project, LIGHT, sources, "")
            caption = QRectF(cell.left(), cell.bottom(), side, 14)
            write(painter, caption, f"From {name}", LIGHT.faint, 10, _CENTRED)
        rest.setTop(rest.top() + side + 20)
        for font_px in range(11, 2, -1):
            if (text := typeset(blocks, rest.size(), font_px)).pageCount() == 1:
                break
        draw_text(painter, rest, text)

    def _draw_waveforms(
        self, painter: QPainter, box: QRectF, model: ModelFinding, fit: Fit
    ) -> None:
        channels, (from_s, to_s) = fit.data.stretch.traces, fit.data.window_s
        recording, reach_s = channels.recording, max(to_s - from_s, 0.1)
        first_s = max(from_s - reach_s, recording.start_s)
        span_s = min(to_s + 2.6 * reach_s, recording.stop_s) - first_s
        operators = [fit.operator]
        if isinstance(probed := model.among_25 or model.probe, Probe):
            operators.append(probed.operator)
        montages = self.display.montages * len(operators)
        display = replace(
            self.display, montages=montages, filters=model.stored.filters, zoom_s=span_s
        )
        shown = recording.read(first_s, first_s + span_s, display.filters)
        for kind, largest in largest_shown(fit.operator.apply(shown)).items():
            display = display.with_gains(
                **{kind: stepped(largest / _SOURCE_PEAK_MM, GAIN_STEPS, 1)}
            )
        view_state = _Given(self._session, self._settings, display, recording)
        view_state.given, view_state.start_s = tuple(operators), first_s
        view_state.selection = Selection(from_s, to_s)
        page = lay_out(
            view_state, LIGHT, int(box.width()), int(box.height()), STANDARD_PX_PER_MM, squeeze=True
        )
        painter.save()
        painter.translate(box.topLeft())
        draw_page(painter, page, view_state.read_traces)
        draw_layers(painter, page, [CursorLayer(view_state)])
        painter.restore()


def draw_sheet(view_state: ViewState, painter: QPainter, box: QRectF, caption: str = "") -> None:
    if caption:
        words = typeset([OwnText(caption)], box.size(), 13)
        words.setTextWidth(box.width())
        draw_text(painter, box, words)
        box = box.adjusted(0, round(min(words.size().height(), box.height() / 2)) + 8, 0, 0)
    painter.translate(box.topLeft())
    draw_page_figure(
        painter, view_state, int(box.width()), int(box.height()), facing_field(view_state, TOP)
    )


def _draw_focality(painter: QPainter, box: QRectF, focality: Focality, example_s: float) -> None:
    tall = box.height() / 2
    plots = [
        QRectF(box.left() + 76, box.top() + 48 + n * tall, box.width() - 86, tall - 100)
        for n in (0, 1)
    ]
    title = f"Focality of {counted(len(focality.times_s), 'spike')}"
    shown = [focality_curves(focality, slice(None), title)]
    if len(focality.times_s) > 1:
        distances = [abs(time_s - example_s) for time_s in focality.times_s]
        shown.append(focality_pairs(focality, distances.index(min(distances))))
    draw_plots(painter, LIGHT, list(zip(plots, shown, strict=False)))
