"""The part of a page that is not EEG: ruling, labels, clock, heading and calibration."""

import math
import re
from functools import lru_cache

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter, QPen

from ....core.errors import Failure
from ....core.montage.groups import COLOURS
from ....core.recording.traces import PLAIN, SCALP_KINDS, Row
from ....core.review.clock import clock_text
from ....core.units import shown_unit
from ...framework.theme import Theme, drawing_font, translucent
from ...plotting.text import LEFT, write
from .layout import FOOTER_PX, HEADER_PX, MARK_LANE_PX, Page, Pane

_TICKS_S = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60)
_CALIBRATION_MM = 7
_CALIBRATIONS = tuple(round(step * 10.0**power, 3) for power in range(-3, 5) for step in (1, 2, 5))
_FLAGS = Qt.AlignmentFlag


def is_bad(page: Page, row: Row) -> bool:
    """Whether a trace shows a bad channel's own samples, not an interpolation."""
    named = {row.label, *row.electrodes} if row.kind in SCALP_KINDS else {row.label}
    return not row.computed and row.kind != "source" and bool(named & page.bad)


def trace_colour(page: Page, row: Row) -> str:
    if is_bad(page, row):
        return page.theme.faint
    return page.theme.ink if page.style.black else colour_of(row, page.theme)


def colour_of(row: Row, theme: Theme) -> str:
    return legible(row.style.colour, theme) if row.style.colour else theme.of_row(row)


def legible(colour: str, theme: Theme) -> str:
    """A montage's colour, made lighter or darker if it would be lost on the theme's paper."""
    stated = QColor(COLOURS.get(colour, colour))
    lightness = stated.lightnessF()
    if QColor(theme.paper).lightnessF() < 0.5:
        lightness = max(lightness, 1 - lightness, 0.68)
    else:
        lightness = min(lightness, 0.46)
    return QColor.fromHslF(stated.hslHueF(), stated.hslSaturationF(), lightness).name()


def draw_ruling(painter: QPainter, page: Page, pane: Pane) -> None:
    """Gaps, a line each second, and the clock under them."""
    plot, theme, recording = page.plot(pane), page.theme, page.recording
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setFont(drawing_font(11))
    before, after = (-math.inf, recording.start_s), (recording.stop_s, math.inf)
    for gap in (before, *recording.gaps, after):
        if gap[1] > page.start_s and gap[0] < page.stop_s:
            _draw_gap(painter, page, pane, *gap)
    for join_s in recording.joins_s:
        if page.start_s <= join_s <= page.stop_s:
            x = page.x(pane, join_s)
            painter.fillRect(QRectF(x - 1.5, plot.top(), 3, plot.height()), QColor(theme.faint))
            painter.setPen(QColor(theme.faint))
            painter.drawText(QRectF(x + 5, plot.bottom() - 16, 60, 14), "Break")

    average = recording.averaged is not None
    fine = average or page.span_s < 1.5
    least_px = 56 if average else 110 if fine else 70
    labelled_s = next(
        (s for s in _TICKS_S if s * page.px_per_s >= least_px and (fine or s >= 1)), 60
    )
    if fine and labelled_s > page.span_s / 2:
        # One tick alone is no scale.
        labelled_s = max((s for s in _TICKS_S if s <= page.span_s / 2), default=_TICKS_S[0])
    line_s = labelled_s if fine else 1
    decimals = 0 if labelled_s >= 1 else -math.floor(math.log10(labelled_s))
    # The lines stand on the clock's whole seconds.
    lag_s = recording.start.microsecond / 1e6 if recording.start and not average else 0
    first, stop = (math.ceil((t + lag_s) / line_s - 1e-9) for t in (page.start_s, page.stop_s))
    for number in range(first - 1, stop):
        time_s = number * line_s - lag_s
        x = round(page.x(pane, time_s))
        if not fine and page.px_per_s >= (25 if page.style.fine_grid else 200):
            painter.setPen(QPen(translucent(theme.grid, 0.6 if page.style.fine_grid else 0.45), 0))
            for fifth in range(1, 5):
                if plot.left() < (at := round(x + fifth * page.px_per_s / 5)) < plot.right():
                    painter.drawLine(QLineF(at, plot.top(), at, plot.bottom()))
        if number < first:
            continue
        painter.setPen(QPen(QColor(theme.faint if average and not number else theme.grid), 0))
        painter.drawLine(QLineF(x, plot.top(), x, plot.bottom() + 3))
        if number % round(labelled_s / line_s) == 0 and x < plot.right() - (8 if average else 26):
            painter.setPen(QColor(theme.faint))
            box = QRectF(x - 45, plot.bottom() + 2, 90, FOOTER_PX - 2)
            text = clock_text(recording, time_s, decimals)
            if x + painter.fontMetrics().horizontalAdvance(text) / 2 <= page.width:
                painter.drawText(box, _FLAGS.AlignCenter, text)


def _draw_gap(painter: QPainter, page: Page, pane: Pane, from_s: float, to_s: float) -> None:
    box = page.plot(pane)
    box.setLeft(page.x(pane, max(from_s, page.start_s)))
    box.setRight(page.x(pane, min(to_s, page.stop_s)))
    painter.fillRect(box, QColor(page.theme.gap))
    text = "End" if to_s == math.inf else ""
    if math.isfinite(to_s - from_s):
        painter.fillRect(
            box, QBrush(translucent(page.theme.faint, 0.3), Qt.BrushStyle.BDiagPattern)
        )
        text = f"Not recorded\n{to_s - from_s:.6g} s"
    if box.width() > 80:
        painter.setPen(QColor(page.theme.faint))
        painter.drawText(box, _FLAGS.AlignCenter, text)


def draw_labels(painter: QPainter, page: Page, pane: Pane) -> None:
    size = max(4, min(12, int(pane.pitch)))
    plain, slanted, struck = drawing_font(size), drawing_font(size, italic=True), drawing_font(size)
    struck.setStrikeOut(True)
    for row, label, y in zip(pane.rows, pane.labels, pane.baselines, strict=True):
        if HEADER_PX + 6 <= y <= page.height - FOOTER_PX - 8:
            bad = is_bad(page, row)
            painter.setFont(struck if bad else slanted if row.computed else plain)
            painter.setPen(QColor(page.theme.faint if bad else colour_of(row, page.theme)))
            box = label_box(pane, y)
            text = painter.fontMetrics().elidedText(
                label, Qt.TextElideMode.ElideMiddle, int(box.width())
            )
            painter.drawText(box, _FLAGS.AlignRight | _FLAGS.AlignVCenter, text)


def draw_selected(painter: QPainter, page: Page, number: int, place: int, *, banded: bool) -> None:
    """Mark the label of the selected trace, and if it is `banded` its row too."""
    pane = page.panes[number]
    y, tall = pane.baselines[place], min(pane.pitch, 20)
    if HEADER_PX + 6 <= y <= page.height - FOOTER_PX - 8:
        box = QRectF(pane.left + 2, y - tall / 2, pane.plot_left - pane.left - 4, tall)
        painter.fillRect(box, translucent(page.theme.accent, 0.2))
        if banded:
            box.setRight(pane.right)
            painter.fillRect(box, translucent(page.theme.accent, 0.1))


def own_settings(page: Page, row: Row) -> str:
    """A trace's sensitivity and filters, as far as they are not those of the tool bar."""
    style, facts = row.style, []
    if style.gain != 1 and row.gain_kind is None:
        facts.append(f"×{style.gain:g}")
    elif style.gain != 1 and row.gain_kind:
        facts.append(
            f"{page.display.gain(row.gain_kind) / style.gain:.3g} {shown_unit(row.unit)[0]}/mm"
        )
    if (filters := style.filters(page.display.filters)) != page.display.filters:
        facts.append(str(filters) + ", centred" * centres_traces(page, row))
    return " · ".join(facts)


def draw_own_settings(painter: QPainter, page: Page, pane: Pane) -> None:
    """Say on the trace itself where the page's settings do not hold for it."""
    for row, y in zip(pane.rows, pane.baselines, strict=True):
        shown = row.style != PLAIN and HEADER_PX + 6 <= y <= page.height - FOOTER_PX - 2
        if shown and (text := own_settings(page, row)):
            painter.setFont(drawing_font(10))
            box = QRectF(
                pane.plot_left, y - 13, painter.fontMetrics().horizontalAdvance(text) + 8, 13
            )
            painter.fillRect(box, translucent(page.theme.warning, 0.9))
            painter.setPen(QColor(page.theme.ink))
            painter.drawText(box, _FLAGS.AlignCenter, text)


def label_box(pane: Pane, baseline: float) -> QRectF:
    return QRectF(pane.left + 2, baseline - 10, pane.plot_left - pane.left - 8, 20)


def draw_heading(painter: QPainter, page: Page, pane: Pane) -> None:
    """The montage and its filters, so that no picture of the page is without them."""
    theme, display = page.theme, page.display
    box = QRectF(pane.left, 0, pane.right - pane.left, HEADER_PX)
    painter.fillRect(box, QColor(theme.panel))
    box.adjust(8, 0, -6, 0)
    facts = [str(display.filters)]
    if main := _main_row(pane):
        units = {main.gain_kind or "eeg": main.unit} | {
            r.kind: r.unit for r in pane.rows if r.kind in SCALP_KINDS
        }
        facts += [
            f"{stated_gain(page, pane, kind):.4g} {shown_unit(unit)[0]}/mm"
            for kind, unit in units.items()
        ]
    if not display.zoom_s:
        facts.append(display.time_base)
    if page.style.clipped:
        facts.append("clipped")
    if centres_traces(page):
        facts.append("centred")
    title = "" if isinstance(pane.operator, Failure) else pane.operator.title
    for text, colour in (
        ("Simulated" * page.recording.simulated, theme.cursor),
        (title, theme.ink),
    ):
        if text and box.width() > 10:
            box.setLeft(box.left() + write(painter, box, text, colour, 12, LEFT, bold=True) + 10)
    # The first pane states the filters, so a narrow later one keeps its room for the sensitivity.
    wide_px = QFontMetricsF(drawing_font(11)).horizontalAdvance
    if wide_px(" · ".join(facts)) >= box.width() and pane is not page.panes[0]:
        del facts[0]
    # It is cut between facts: half a number or unit would read as another.
    text = " · ".join(facts)
    ends = [found.start() for found in re.finditer(", | · ", text)]
    shorter = (f"{text[:end]} …" for end in reversed(ends))
    if fitting := next((each for each in (text, *shorter) if wide_px(each) < box.width()), ""):
        write(painter, box, fitting, theme.faint, 11, LEFT)


def stated_gain(page: Page, pane: Pane, kind: str) -> float:
    """The page's sensitivity, unless all traces of the kind share one of their own."""
    own = {row.style.gain for row in pane.rows if row.gain_kind == kind}
    return page.display.gain(kind) / (own.pop() if len(own) == 1 else 1)


def centres_traces(page: Page, row: Row | None = None) -> bool:
    """Without a low filter an amplifier's offset would carry traces off the page."""
    filters = row.style.filters(page.display.filters) if row else page.display.filters
    return filters.low_hz is None and page.recording.averaged is None


def calibration(page: Page, pane: Pane) -> tuple[str, float, QRectF]:
    """The words of a bar of a round size, signed to show which way is up; its height; their box."""
    row = _main_row(pane)
    if row is None:
        return "", 0, QRectF(pane.right, HEADER_PX, 0, MARK_LANE_PX)
    gain = stated_gain(page, pane, row.gain_kind or "eeg")
    size, text, wide_px = _calibration_words(gain, row.up, row.unit)
    # In the lane above the traces, so that its words hide no EEG.
    box = QRectF(round(pane.right) - wide_px - 20, HEADER_PX, wide_px + 17, MARK_LANE_PX)
    return text, size / gain * page.px_per_mm, box


@lru_cache(maxsize=32)
def _calibration_words(gain: float, up: int, unit: str) -> tuple[float, str, int]:
    size = min(_CALIBRATIONS, key=lambda size: abs(math.log(size / gain / _CALIBRATION_MM)))
    text = f"{'+' if up > 0 else '−'}{size:g} {shown_unit(unit)[0]}"
    return size, text, round(QFontMetricsF(drawing_font(11)).horizontalAdvance(text))


def draw_calibration(painter: QPainter, page: Page, pane: Pane) -> None:
    text, tall_px, box = calibration(page, pane)
    if not text:
        return
    painter.setFont(drawing_font(11))
    foot = QPointF(round(pane.right - 10), round(HEADER_PX + tall_px + 3))
    painter.fillRect(box, translucent(page.theme.paper, 0.8))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(QPen(QColor(page.theme.ink), 1))
    top = foot - QPointF(0, tall_px)
    painter.drawLines(
        [QLineF(foot, top), *(QLineF(p - QPointF(3, 0), p + QPointF(3, 0)) for p in (foot, top))]
    )
    painter.drawText(box.adjusted(3, 0, 0, 0), _FLAGS.AlignVCenter, text)


def draw_message(painter: QPainter, page: Page, pane: Pane, text: str) -> None:
    painter.setFont(drawing_font(14))
    painter.setPen(QColor(page.theme.ink))
    box = page.plot(pane).adjusted(20, 0, -20, 0)
    painter.drawText(box, _FLAGS.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def _main_row(pane: Pane) -> Row | None:
    rows = [row for row in pane.rows if row.gain_kind]
    return next((row for row in rows if row.gain_kind in SCALP_KINDS), rows[0] if rows else None)
