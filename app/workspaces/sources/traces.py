"""The traces of the source workspace: data and model, residual, and source waveforms."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ....core.errors import BrainwardError, Failure, attempt, required
from ....core.montage.library import load_montage
from ....core.montage.montage import Montage
from ....core.montage.operator import Operator
from ....core.montage.source_model import OWN_TRACES_GAIN
from ....core.montage.topographies import trace_slices
from ....core.plots import MODEL_COLOUR
from ....core.recording.levels import centred
from ....core.recording.recording import Recording, nearest_sample_s
from ....core.recording.traces import SCALP_KINDS, Style
from ....core.signal.mixing import mix
from ....core.sources.result import Fit, seen_by
from ....core.text import listing
from ...framework.theme import drawing_font, translucent
from ...plotting.lines import draw_line
from ...state.settings import Settings
from ...state.view_state import DisplaySettings, ViewState, preferred_display
from ...views.traces.grid import centres_traces
from ...views.traces.layers import Drag, Layer
from ...views.traces.layout import Page, Pane
from .model_state import SourceModelState
from .text import size_text, when_text

DATA, RESIDUAL, SOURCES = range(3)

_MOST_ELECTRODES_SHOWN = 40
_NAMES = {False: "EEG", True: "MEG"}
_EDGE_PX = 5
_LEAST_PITCH_FOR_TEXT_PX = 24
_MOST_POINTS = 600


class SourceViewState(ViewState):
    """Its panes after the first are made from the model, whatever montage the first has."""

    def __init__(self, state: SourceModelState, settings: Settings) -> None:
        self._state = state
        self._meg = state.meg
        display = preferred_display(settings.values, self._usual_montage())
        self._panes: tuple[object, list[Operator | Failure]] = (None, [])
        super().__init__(state.session, settings, replace(display, zoom_s=0.3))
        state.changed.connect(self._follow)

    @property
    def recording(self) -> Recording:
        return self._state.recording

    def _usual_montage(self) -> Montage:
        dense = len(self._state.session.scalp().names) > _MOST_ELECTRODES_SHOWN
        return load_montage("meg29" if self._meg else "av25" if dense else "average")

    def change(self, display: DisplaySettings) -> None:
        if any(group.kind == "channels" for group in display.montages[0].groups):
            raise BrainwardError("A model has no reference, so it cannot be shown as recorded.")
        super().change(replace(display, montages=display.montages[:1]))
        if display.filters != self._state.stored.filters:
            self._state.edit("Change the model's filters", filters=display.filters)

    def operator(self, pane: int) -> Operator:
        return required(self.operators()[min(pane, len(self.operators()) - 1)])

    def operators(self) -> list[Operator | Failure]:
        whole = attempt(partial(super().operator, DATA))
        basis = self._state.results, self._state.mode, whole, self.settings.values
        if basis != self._panes[0]:
            self._panes = basis, [whole] if isinstance(whole, Failure) else self._made(whole)
        return self._panes[1]

    def _made(self, whole: Operator) -> list[Operator | Failure]:
        results, modelled = self._state.results, self._state.mode == "model"
        kept = [row.kind in SCALP_KINDS for row in whole.rows]
        rows = tuple(row for row in whole.rows if row.kind in SCALP_KINDS)
        state, coils = self._state, [c.meg is not None for c in self.recording.channels]
        if whole.matrix[kept][:, np.not_equal(coils, state.meg)].any():
            return [Failure(f"Choose a montage of the {_NAMES[state.meg]}, which is being fitted.")]
        corrected = listing(
            self.session.sensors(self.recording, state.stored.sensors).corrected_for
        )
        title = f"Data less {corrected}" if corrected else "Data"
        data = replace(whole, title=title, matrix=whole.matrix[kept], rows=rows)
        if not modelled:
            probe = self._state.probe
            return [
                data,
                probe if isinstance(probe, Failure) else _own_traces_smaller(probe.operator),
            ]
        if isinstance(fit := results.fit, Failure):
            return [data, Failure(""), fit]
        advice = Failure("Drag an interval over the wave, and press Fit.")
        if not (fit.model.active and state.has_both):
            return [data, fit.residual_through(data), fit.operator if fit.model.active else advice]
        other = self.session.sensors(self.recording, "eeg" if state.meg else "meg")
        own, beside = (f"Sources in {_NAMES[meg]}" for meg in (state.meg, not state.meg))
        return [
            data,
            fit.residual_through(data),
            replace(fit.operator, title=own),
            attempt(lambda: replace(seen_by(fit, other).operator, title=beside)),
        ]

    def _follow(self) -> None:
        if self._meg != self._state.meg:
            self._meg = self._state.meg
            self.display = replace(self.display, montages=(self._usual_montage(),))
        self.display = replace(self.display, filters=self._state.stored.filters)
        self.forget_samples()
        self.display_changed.emit()


def _own_traces_smaller(operator: Operator) -> Operator:
    """At the probe's own sensitivity, the regions that add to it would be flat lines."""
    small = Style(gain=OWN_TRACES_GAIN)
    rows = tuple(row if row.group else replace(row, style=small) for row in operator.rows)
    return replace(operator, rows=rows)


class WindowLayer(Layer):
    """The fit's window and its baseline. A drag draws a new window, or moves one of its ends."""

    def __init__(self, state: SourceModelState, view_state: ViewState) -> None:
        self._state, self._view_state = state, view_state

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        if not (window_s := self._state.window_s):
            return
        box = page.plot(pane)
        left, right = (_clamped_x(page, pane, time_s) for time_s in window_s)
        shade = QRectF(left, box.top(), right - left, box.height())
        painter.fillRect(shade, translucent(page.theme.accent, 0.12))
        painter.setPen(QPen(translucent(page.theme.accent, 0.6), 0))
        painter.drawLines([QLineF(x, box.top(), x, box.bottom()) for x in (left, right)])

    def press(self, page: Page, pane: Pane, point: QPointF) -> Drag:
        state, recording = self._state, self._view_state.recording
        anchor_s = pressed_s = nearest_sample_s(recording, page.time_s(pane, point.x()))
        self._view_state.set_cursor(anchor_s if self._view_state.on_page(anchor_s) else None)
        if window_s := state.window_s:
            near = [abs(page.x(pane, time_s) - point.x()) for time_s in window_s]
            if min(near) <= _EDGE_PX:
                anchor_s = window_s[1 - near.index(min(near))]

        def moved(time_s: float) -> None:
            time_s = nearest_sample_s(recording, time_s)
            # Whoever drags from one end across the other means all that they dragged over.
            crossed = (time_s - anchor_s) * (pressed_s - anchor_s) < 0
            from_s = pressed_s if crossed else anchor_s
            state.preview(window_s=(min(from_s, time_s), max(from_s, time_s)))

        def dropped(time_s: float) -> None:
            moved(time_s)
            state.edit("Set fit interval")
            if not isinstance(fit := state.results.data, Failure):
                self._view_state.set_cursor(fit.peak_s)

        return Drag(moved, dropped)


class ModelLayer(Layer):
    """The model over the data; over the waveforms, their latencies and any fitted shapes."""

    def __init__(self, state: SourceModelState, view_state: ViewState) -> None:
        self._state, self._view_state = state, view_state

    def draw(self, painter: QPainter, page: Page, pane: Pane) -> None:
        state, number = self._state, page.panes.index(pane)
        fit = state.reported
        if state.mode != "model":
            if number != DATA:
                self._draw_adding(painter, page, pane)
        elif isinstance(fit, Fit) and fit.model.active:
            if number == DATA:
                self._draw_model(painter, page, pane)
            elif number == SOURCES:
                self._draw_latencies(painter, page, pane, fit)

    def _draw_model(self, painter: QPainter, page: Page, pane: Pane) -> None:
        data, residual = (required(each.operator) for each in page.panes[:SOURCES])
        try:
            channels = self._view_state.read(page.start_s, page.stop_s, page.display.filters)
        except BrainwardError:
            return  # The page itself says why.
        waves = mix(data.matrix - residual.matrix, channels.data)
        xs = pane.plot_left + (channels.times_s - page.start_s) * page.px_per_s
        waves = centred(waves) if centres_traces(page) else waves
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        # Dashed, so that the data show through where the fit is good.
        painter.setPen(QPen(QColor(MODEL_COLOUR), 0, Qt.PenStyle.DashLine))
        step = max(1, len(xs) // _MOST_POINTS)
        for row, baseline, wave in zip(pane.rows, pane.baselines, waves, strict=True):
            ys = (baseline + page.px_per_unit(row) * wave).clip(-page.height, 2 * page.height)
            if 0 < baseline < page.height and np.isfinite(ys).all():
                painter.drawPolyline(QPolygonF(list(map(QPointF, xs[::step], ys[::step]))))

    def _draw_latencies(self, painter: QPainter, page: Page, pane: Pane, fit: Fit) -> None:
        """A dot on each source's peak and a wedge under its onset, with their figures."""
        recording, shaped = page.recording, self._state.shaped
        xs = pane.plot_left + (fit.data.times_s - page.start_s) * page.px_per_s
        for fitted, traces in zip(fit.sources, trace_slices(fit.model.active), strict=True):
            index = traces.start + fitted.trace
            baseline, scale = pane.baselines[index], page.px_per_unit(pane.rows[index])
            if shaped and fitted.source.name in shaped.shapes:
                draw_line(painter, xs, baseline + scale * fit.moments[index], MODEL_COLOUR)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(page.theme.ink))
            peak = QPointF(page.x(pane, fitted.peak_s), baseline + scale * fitted.peak)
            painter.drawEllipse(peak, 2.2, 2.2)
            if fitted.onset_s is not None:
                tip = QPointF(page.x(pane, fitted.onset_s), baseline + 2)
                painter.drawPolygon(QPolygonF([tip, tip + QPointF(-3.5, 7), tip + QPointF(3.5, 7)]))
                onset = when_text(recording, fitted.onset_s)
                _write(painter, page, pane, tip + QPointF(-6, 10), onset, leftward=True)
            text = f"{when_text(recording, fitted.peak_s)}, {size_text(fitted)}"
            _write(painter, page, pane, peak + QPointF(7, 0), text)

    def _draw_adding(self, painter: QPainter, page: Page, pane: Pane) -> None:
        probe = self._state.probe
        adding = [] if isinstance(probe, Failure) else probe.named
        shares = {region.name: (region.window / adding[0].window) ** 2 for region in adding}
        for row, y in zip(pane.rows, pane.baselines, strict=True):
            if row.group and row.label in shares:
                band = QRectF(pane.plot_left, y - pane.pitch / 2, pane.right, pane.pitch)
                depth = 0.04 + 0.24 * min(shares[row.label], 1)
                painter.fillRect(band, translucent(MODEL_COLOUR, depth))


def _write(
    painter: QPainter, page: Page, pane: Pane, at: QPointF, text: str, *, leftward: bool = False
) -> None:
    if pane.pitch < _LEAST_PITCH_FOR_TEXT_PX or not pane.plot_left <= at.x() <= pane.right:
        return
    painter.setFont(drawing_font(11))
    width = painter.fontMetrics().horizontalAdvance(text) + 4
    left = min(max(at.x() - width * leftward, pane.plot_left), pane.right - width)
    # Clear of the calibration, which stands in the upper right corner.
    highest = page.plot(pane).top() + (36 if left + width > pane.right - 85 else 0)
    box = QRectF(left, max(at.y() - 7, highest), width, 14)
    painter.fillRect(box, translucent(page.theme.paper, 0.75))
    painter.setPen(QColor(page.theme.ink))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _clamped_x(page: Page, pane: Pane, time_s: float) -> float:
    return float(np.clip(round(page.x(pane, time_s)), pane.plot_left - 2, pane.right + 2))
