"""Where everything on a page lies, in pixels. It is frozen, so it can key a drawn page."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetricsF

from ....core.errors import Failure
from ....core.montage.groups import WIDEST_GAP
from ....core.montage.operator import Operator
from ....core.recording.recording import Recording
from ....core.recording.traces import Row
from ....core.review.display_order import old_names
from ....core.units import shown_unit
from ...framework.theme import Theme, drawing_font
from ...state.view_state import DisplaySettings, ViewState

HEADER_PX = 22
MARK_LANE_PX = 17
FOOTER_PX = 19
STANDARD_PX_PER_MM = 96 / 25.4

_LEAST_PITCH_PX, _MOST_PITCH_PX = 14.0, 120.0
_GROUP_GAP = 0.45
_BETWEEN_PANES_PX = 4


@dataclass(frozen=True)
class Pane:
    """One montage's part of the page."""

    operator: Operator | Failure
    """Or why there is none."""
    left: float
    plot_left: float
    right: float
    pitch: float
    baselines: tuple[float, ...]
    labels: tuple[str, ...]

    @property
    def rows(self) -> tuple[Row, ...]:
        return () if isinstance(self.operator, Failure) else self.operator.rows

    def row_at(self, y: float) -> int | None:
        distances = [abs(baseline - y) for baseline in self.baselines]
        return distances.index(min(distances)) if distances else None


@dataclass(frozen=True)
class PageStyle:
    clipped: bool = False
    black: bool = False
    fine_grid: bool = False


@dataclass(frozen=True)
class Page:
    recording: Recording
    display: DisplaySettings
    theme: Theme
    bad: frozenset[str]
    panes: tuple[Pane, ...]
    width: int
    height: int
    px_per_mm: float
    px_per_s: float
    start_s: float
    hidden_px: float
    """How much taller than the page the longest montage is."""
    style: PageStyle

    @cached_property
    def span_s(self) -> float:
        return round((self.panes[0].right - self.panes[0].plot_left) / self.px_per_s, 9)

    @property
    def stop_s(self) -> float:
        return self.start_s + self.span_s

    def plot(self, pane: Pane) -> QRectF:
        """The pane's traces, with the lane for marks above them."""
        return QRectF(
            QPointF(pane.plot_left, HEADER_PX), QPointF(pane.right, self.height - FOOTER_PX)
        )

    def x(self, pane: Pane, time_s: float) -> float:
        return pane.plot_left + (time_s - self.start_s) * self.px_per_s

    def time_s(self, pane: Pane, x: float) -> float:
        return self.start_s + (x - pane.plot_left) / self.px_per_s

    def pane_at(self, x: float) -> Pane:
        return next((pane for pane in self.panes if x < pane.right), self.panes[-1])

    def px_per_unit(self, row: Row) -> float:
        """From a value in SI units to pixels below the baseline."""
        per_mm = self.display.gain(row.gain_kind or "eeg") / row.style.gain
        return -row.up * shown_unit(row.unit)[1] / per_mm * self.px_per_mm

    def starting(self, start_s: float) -> "Page":
        return replace(self, start_s=start_s)


def lay_out(
    view_state: ViewState,
    theme: Theme,
    width: int,
    height: int,
    px_per_mm: float,
    *,
    scrolled: float = 0.0,
    squeeze: bool = False,
) -> Page:
    """`scrolled` runs from 0 to 1 down a long montage; with `squeeze` all traces fit instead."""
    operators = view_state.operators()
    rows = [() if isinstance(operator, Failure) else operator.rows for operator in operators]
    labels = [_labels(each, view_state.settings.values.old_names) for each in rows]
    gutters = [min(_gutter_px(each), width / len(rows) / 3) for each in labels]
    spare_px = width - sum(gutters) - _BETWEEN_PANES_PX * (len(rows) - 1)
    plot_px = max(spare_px // len(rows), 20)
    top = HEADER_PX + MARK_LANE_PX
    room_px = max(height - top - FOOTER_PX, 1)

    panes, left, hidden_px = [], 0.0, 0.0
    for operator, each, names, gutter in zip(operators, rows, labels, gutters, strict=True):
        steps = [
            1 + _GROUP_GAP * min(abs(b.group - a.group), WIDEST_GAP) for a, b in pairwise(each)
        ]
        pitch = min(room_px / (sum(steps) + 1.6), _MOST_PITCH_PX)
        if not squeeze and pitch < _LEAST_PITCH_PX:
            # A montage that scrolls anyway may as well be readable.
            pitch = 1.5 * _LEAST_PITCH_PX
        beyond_px = max(pitch * (sum(steps) + 1.6) - room_px - 0.01, 0)
        hidden_px = max(hidden_px, beyond_px)
        places = list(accumulate([0.8, *steps]))[: len(each)]
        baselines = tuple(top + pitch * place - scrolled * beyond_px for place in places)
        right = left + gutter + plot_px
        panes.append(Pane(operator, left, left + gutter, right, pitch, baselines, names))
        left = right + _BETWEEN_PANES_PX
    display, preferences = view_state.display, view_state.settings.values
    span_s = display.zoom_s or display.seconds_per_page
    # An average is there for its peak, and its sensitivity is fitted to that.
    clipped = preferences.clip_traces and view_state.recording.averaged is None
    return Page(
        view_state.recording,
        display,
        theme,
        view_state.session.bad,
        tuple(panes),
        width,
        height,
        px_per_mm,
        plot_px / span_s if span_s else display.mm_per_s * px_per_mm,
        view_state.start_s,
        hidden_px,
        PageStyle(clipped, preferences.black_traces, preferences.fine_grid),
    )


def _labels(rows: tuple[Row, ...], old: bool) -> tuple[str, ...]:
    return tuple(
        ("≈" if row.computed else "") + (old_names(row.label) if old else row.label) for row in rows
    )


@lru_cache(maxsize=32)
def _gutter_px(labels: tuple[str, ...]) -> float:
    metrics = QFontMetricsF(drawing_font())
    # One width for the usual montages, so that changing between them moves nothing.
    return round(max(metrics.horizontalAdvance(text) for text in ("Fp2-F10", *labels))) + 14
