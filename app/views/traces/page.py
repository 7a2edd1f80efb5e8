"""Drawing a page of EEG, on the screen or on paper."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from ....core.errors import BrainwardError, Failure
from ....core.montage.operator import Operator
from ....core.recording.levels import centred, fitted
from ....core.recording.traces import SCALP_KINDS, Traces
from ....core.signal.decimation import extremes
from ....core.signal.filters import Filters
from ...framework.theme import translucent
from ...plotting.lines import draw_lines
from . import grid
from .layout import FOOTER_PX, Page, Pane

Read = Callable[[Operator, tuple[int, ...], float, float, Filters], Traces]

_CLIPPED_ROWS = 1.0


def draw_page(painter: QPainter, page: Page, read: Read, *, framed: bool = False) -> bool:
    """All that does not change until the page does: no marks, cursor or selection.

    If the samples cannot be read, the page says why and the result is False. Paper that is
    `framed` has this page's headings and labels already.
    """
    whole = True
    blank = [QRectF(0, 0, page.width, page.height)]
    if framed:
        blank = [page.plot(pane).adjusted(-1, 0, 1, 0) for pane in page.panes]
        blank.append(QRectF(0, page.height - FOOTER_PX, page.width, FOOTER_PX))
    for box in blank:
        painter.fillRect(box, QColor(page.theme.paper))
    for pane in page.panes:
        if not framed:
            grid.draw_heading(painter, page, pane)
            grid.draw_labels(painter, page, pane)
        if isinstance(pane.operator, Failure):
            grid.draw_message(painter, page, pane, pane.operator.reason)
            continue
        grid.draw_ruling(painter, page, pane)
        try:
            for filters, places in _shown_places(page, pane).items():
                _draw_montage(painter, page, pane, pane.operator, read, filters, places)
        except BrainwardError as error:
            grid.draw_message(painter, page, pane, str(error))
            whole = False
        else:
            grid.draw_own_settings(painter, page, pane)
            grid.draw_calibration(painter, page, pane)
    return whole


def draw_traces(
    painter: QPainter,
    page: Page,
    pane: Pane,
    traces: Traces,
    places: list[int] | None = None,
    *,
    opacity: float = 1.0,
) -> None:
    """Draw `traces` on the pane's baselines: all of them in order, or those at `places`."""
    places = list(range(len(pane.rows))) if places is None else places
    rows = [pane.rows[place] for place in places]
    data, offset = traces.data, [grid.centres_traces(page, row) for row in rows]
    if any(offset):
        data = centred(data) if all(offset) else np.where(np.c_[offset], centred(data), data)
    scales = np.array([page.px_per_unit(row) if row.gain_kind else 0 for row in rows])
    heights = data * scales[:, None]
    has_eeg = any(row.kind in SCALP_KINDS for row in pane.rows)
    for index, row in enumerate(rows):
        if row.gain_kind is None:
            heights[index] = -0.42 * pane.pitch * row.style.gain * fitted(data[index])
        if row.kind == "other":
            # A DC input or a photic signal of whole volts would scribble over the EEG.
            reach_px = 0.45 * pane.pitch if has_eeg else max(2 * pane.pitch, 15 * page.px_per_mm)
            heights[index] = heights[index].clip(-reach_px, reach_px)
    if page.style.clipped:
        heights = heights.clip(-_CLIPPED_ROWS * pane.pitch, _CLIPPED_ROWS * pane.pitch)
    heights += np.array(pane.baselines)[places, None]
    colours = [
        translucent(grid.trace_colour(page, row), opacity * (0.55 if row.computed else 1))
        for row in rows
    ]
    per_pixel = traces.sfreq / page.px_per_s / painter.device().devicePixelRatioF()
    painter.save()
    painter.setClipRect(page.plot(pane))
    for run in traces.runs:
        ys, times_s = extremes(heights[:, run], traces.times_s[run], traces.sfreq, round(per_pixel))
        xs = pane.plot_left + (times_s - page.start_s) * page.px_per_s
        draw_lines(painter, xs, ys, colours)
    painter.restore()


def _shown_places(page: Page, pane: Pane) -> dict[Filters, list[int]]:
    """The traces on or near the page, by their filters. Each set costs one read."""
    margin = 4 * pane.pitch
    shown: dict[Filters, list[int]] = {}
    for place, (row, y) in enumerate(zip(pane.rows, pane.baselines, strict=True)):
        if -margin < y < page.height + margin:
            shown.setdefault(row.style.filters(page.display.filters), []).append(place)
    return shown


def _draw_montage(
    painter: QPainter,
    page: Page,
    pane: Pane,
    operator: Operator,
    read: Read,
    filters: Filters,
    places: list[int],
) -> None:
    recording = page.recording
    for index, channel in enumerate(recording.channels):
        if channel.sfreq == recording.sfreq:
            continue
        # A channel that stands alone is drawn at its own rate, with all its detail.
        for place in [p for p in places if operator.matrix[p, index]]:
            if np.count_nonzero(operator.matrix[place]) == 1:
                beyond_s = 1 / channel.sfreq
                span = page.start_s - beyond_s, page.stop_s + beyond_s
                own = recording.read(*span, filters, channel=channel.label)
                own.data[:] *= operator.matrix[place, index]
                draw_traces(painter, page, pane, own, [place])
                places.remove(place)
    mixed = read(operator, tuple(places), page.start_s, page.stop_s, filters)
    draw_traces(painter, page, pane, mixed, places)
