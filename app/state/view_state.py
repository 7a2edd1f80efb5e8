"""How one recording or average is being looked at. Views draw it; commands change it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from PySide6.QtCore import QObject, Signal

from ...core.arrays import Floats
from ...core.errors import BrainwardError, Failure, attempt
from ...core.head.splines import Spline
from ...core.montage.library import load_montage
from ...core.montage.montage import Montage
from ...core.montage.operator import Operator
from ...core.montage.trace_choices import TraceChoices
from ...core.recording.projected import is_dense, read_to_draw
from ...core.recording.recording import Recording, nearest_sample_s
from ...core.recording.traces import Traces
from ...core.review.operators import as_modelled_now
from ...core.signal.filters import ROUTINE_FILTERS, SPIKE_FILTERS, Filters
from .session import NotReadyError, Session
from .settings import MEG_GAINS, Preferences, Settings

# A page longer than this starts on a whole second.
_SHORT_PAGE_S = 2.1
# What is read for a map, where the page has not read all channels anyway.
_BLOCK_S = 2.0
_ALL_TRACES = TraceChoices()
_STEPS = (1, 1.5, 2, 3, 5, 7)
GAIN_STEPS = tuple(round(step * 10.0**power, 4) for power in range(-3, 4) for step in _STEPS)
PAGE_STEPS_S = (1.0, 2.0, 3.0, 5.0, 10.0, 15.0, 20.0, 30.0, 60.0)
SPEED_STEPS = (5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 90.0, 120.0, 240.0, 480.0)


@dataclass(frozen=True)
class DisplaySettings:
    """The choices of a workspace's tool bar."""

    montages: tuple[Montage, ...]
    filters: Filters
    gains: tuple[tuple[str, float], ...]
    mm_per_s: float
    spline: Spline
    csd_maps: bool = False
    series: bool = False
    """Whether maps from onset to peak are shown."""
    zoom_s: float | None = None
    """A span that fills the width whatever the time base, for an average."""
    seconds_per_page: float | None = None
    """The time base in place of `mm_per_s`."""
    traces: TraceChoices = _ALL_TRACES

    @property
    def time_base(self) -> str:
        if self.seconds_per_page:
            return f"{self.seconds_per_page:g} s/page"
        return f"{self.mm_per_s:g} mm/s"

    def beside_review(self, *montages: Montage) -> "DisplaySettings":
        """For a workspace whose traces have less room: all of them, at the paper speed."""
        montages = montages or self.montages
        return replace(self, montages=montages, seconds_per_page=None, traces=_ALL_TRACES)

    def for_spikes(self, montage: Montage) -> "DisplaySettings":
        """The same for judging spikes: one montage, at 2–35 Hz and with the review's notch."""
        filters = replace(SPIKE_FILTERS, notch_hz=self.filters.notch_hz)
        return replace(self.beside_review(montage), filters=filters)

    def gain(self, kind: str) -> float:
        """The shown units in a millimetre."""
        return dict(self.gains).get(kind) or MEG_GAINS[kind]

    def with_gains(self, **gains: float) -> "DisplaySettings":
        return replace(self, gains=tuple((dict(self.gains) | gains).items()))


@dataclass(frozen=True)
class Selection:
    """A dragged stretch of time, and the trace on which the drag began."""

    start_s: float
    stop_s: float
    pane: int = 0
    row: int = 0


def preferred_display(preferences: Preferences, *montages: Montage) -> DisplaySettings:
    return DisplaySettings(
        montages or (load_montage("bipolar"), load_montage("source25")),
        preferences.filters,
        tuple(preferences.gains.items()),
        preferences.mm_per_s,
        preferences.spline,
        preferences.csd_maps,
        seconds_per_page=preferences.seconds_per_page or None,
    )


def command_line_display(*montages: Montage) -> DisplaySettings:
    """No user's choices count here, and scripts rely on 30 mm/s and zero phase."""
    return replace(
        preferred_display(Preferences(), *montages), filters=ROUTINE_FILTERS, seconds_per_page=None
    )


class ViewState(QObject):
    display_changed = Signal()
    """The look, the recording or its operators: all that is drawn is stale."""
    moved = Signal()
    cursor_moved = Signal()
    selection_changed = Signal()

    def __init__(
        self,
        session: Session,
        settings: Settings,
        display: DisplaySettings,
        average: Recording | None = None,
    ) -> None:
        super().__init__()
        self.session, self.settings, self.display = session, settings, display
        self._average = average
        self.start_s = self.recording.start_s
        self.span_s = display.seconds_per_page or 10.0
        """What fits on the page. The trace view sets it."""
        self.cursor_s: float | None = None
        self.selection: Selection | None = None
        self.second_montage = (*display.montages, _preferred_second(settings))[1]
        """What comes back when the second montage is switched on again."""
        self._read = lru_cache(maxsize=4)(lambda *what: self.recording.read(*what))
        self.read_traces = lru_cache(maxsize=4)(self._read_traces)
        # A kept page is known by its operator, which must therefore stay the same object.
        self._chosen = lru_cache(maxsize=4)(TraceChoices.apply)
        session.operators_changed.connect(self._restart)
        session.models_changed.connect(self._follow_models)
        session.operator_ready.connect(self.display_changed)
        settings.changed.connect(self._take_preferences)
        self._habits = _habits(settings.values)

    def close(self) -> None:
        """Stop following the case and the settings."""
        self.session.operators_changed.disconnect(self._restart)
        self.session.models_changed.disconnect(self._follow_models)
        self.session.operator_ready.disconnect(self.display_changed)
        self.settings.changed.disconnect(self._take_preferences)
        self.forget_samples()

    @property
    def recording(self) -> Recording:
        return self._average or self.session.recording

    @property
    def stop_s(self) -> float:
        return self.start_s + self.span_s

    @property
    def page_s(self) -> float:
        """A page turn: whole seconds, so the grid holds still and nothing is passed over."""
        if self.span_s == self.display.seconds_per_page and not self.display.zoom_s:
            return self.span_s
        return math.floor(self.span_s - 0.1) if self.span_s > _SHORT_PAGE_S else 0.9 * self.span_s

    @property
    def nudge_s(self) -> float:
        """A small step: a second, or a tenth of a short page."""
        return 1 if self.span_s > _SHORT_PAGE_S else self.span_s / 10

    def set_average(self, average: Recording) -> None:
        self._average = average
        self._restart()

    def change(self, display: DisplaySettings) -> None:
        """Take a new look, unless the recording cannot support a montage that it brings."""
        for montage in display.montages:
            if montage not in self.display.montages or display.spline != self.display.spline:
                with suppress(NotReadyError):
                    self._operator(montage, display.spline)
        if len(display.montages) > 1:
            self.second_montage = display.montages[1]
        if display.traces.differs_in_rows(self.display.traces):
            # It knows its trace by the number of the row.
            self.select(None)
        if display != self.display:
            self.display = display
            self.display_changed.emit()

    def show_montage(self, montage: Montage, pane: int = 0) -> None:
        montages = list(self.display.montages)
        montages[pane : pane + 1] = [montage]
        self.change(replace(self.display, montages=tuple(montages)))

    def operator(self, pane: int) -> Operator:
        """Of the traces that are shown."""
        return self._chosen(self.display.traces, self.whole_operator(pane))

    def whole_operator(self, pane: int) -> Operator:
        return self._operator(self.display.montages[pane], self.display.spline)

    def _operator(self, montage: Montage, spline: Spline) -> Operator:
        right_first = self.settings.values.right_over_left
        return self.session.operator(
            montage, self.recording, spline, right_first=right_first, soon=True
        )

    def operators(self) -> list[Operator | Failure]:
        """For each pane its operator, or why there is none."""
        return [attempt(partial(self.operator, pane)) for pane in range(len(self.display.montages))]

    @property
    def waiting(self) -> bool:
        """Whether a montage is still being worked out."""
        for pane in range(len(self.display.montages)):
            try:
                self.operator(pane)
            except NotReadyError:
                return True
            except BrainwardError:
                continue
        return False

    def kinds(self, pane: int | None = None) -> list[str]:
        """The kinds of trace on the page that have a gain."""
        shown = self.operators() if pane is None else self.operators()[pane : pane + 1]
        rows = [row for each in shown if not isinstance(each, Failure) for row in each.rows]
        return list(dict.fromkeys(row.gain_kind for row in rows if row.gain_kind))

    def sample(self, time_s: float, filters: Filters | None = None) -> Floats:
        """All channels at one time, through the page's filters unless others are given."""
        filters = filters or self.display.filters
        span_s = self.start_s, self.stop_s
        if self.recording.averaged is None and (
            is_dense(self.recording) or not self.on_page(time_s)
        ):
            span_s = time_s // _BLOCK_S * _BLOCK_S, (time_s // _BLOCK_S + 1) * _BLOCK_S
        traces = self.read(*span_s, filters)
        if not len(traces.times_s) or not traces.times_s[0] <= time_s <= traces.times_s[-1]:
            half_s = 0.5 / self.recording.sfreq
            time_s = nearest_sample_s(self.recording, time_s)
            traces = self.recording.read(time_s - half_s, time_s + half_s, filters)
        return traces.data[:, abs(traces.times_s - time_s).argmin()]

    def allowed_start_s(self, start_s: float) -> float:
        recording = self.recording
        last_s = recording.stop_s - self.span_s
        if recording.averaged is None and self.span_s > _SHORT_PAGE_S:
            last_s = math.ceil(last_s - 1e-9)
        return max(min(start_s, last_s), recording.start_s)

    def turned_s(self, pages: int) -> float:
        """Where the next or the last page starts. A page that would be all gap is passed over."""
        start_s = self.start_s + pages * self.page_s
        for gap_from, gap_to in self.recording.gaps:
            if gap_from <= start_s and start_s + self.page_s <= gap_to:
                start_s = math.floor(gap_to) - 1 if pages > 0 else math.ceil(gap_from - self.page_s)
                if pages > 0 and self.span_s <= _SHORT_PAGE_S:
                    start_s = gap_to
        return self.allowed_start_s(start_s)

    def scroll_to(self, start_s: float) -> None:
        if (start_s := self.allowed_start_s(start_s)) != self.start_s:
            self.start_s = start_s
            self.moved.emit()

    def centre_on(self, time_s: float) -> None:
        start_s = time_s - self.span_s / 2
        self.scroll_to(round(start_s) if self.span_s > _SHORT_PAGE_S else start_s)

    def set_span(self, span_s: float) -> None:
        """A cursor that was on the page stays on it."""
        if span_s != self.span_s:
            held_s = self.cursor_s if self.on_page(self.cursor_s) else None
            self.span_s = span_s
            self.start_s = self.allowed_start_s(self.start_s)
            if held_s is not None and not self.on_page(held_s):
                self.centre_on(held_s)
            self.moved.emit()

    def on_page(self, time_s: float | None) -> bool:
        return time_s is not None and self.start_s <= time_s < self.stop_s

    def set_cursor(self, time_s: float | None, *, centre: bool = False) -> None:
        """Put the cursor on the nearest sample, and bring it into view."""
        time_s = None if time_s is None else nearest_sample_s(self.recording, time_s)
        if time_s is not None and (centre or not self.on_page(time_s)):
            self.centre_on(time_s)
        if time_s != self.cursor_s:
            self.cursor_s = time_s
            self.cursor_moved.emit()

    def select(self, selection: Selection | None) -> None:
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def read(self, start_s: float, stop_s: float, filters: Filters) -> Traces:
        return self._read(*self._with_edges(start_s, stop_s), filters)

    def _with_edges(self, start_s: float, stop_s: float) -> tuple[float, float]:
        """A sample to each side lets the traces run to the page's edges."""
        return start_s - 1 / self.recording.sfreq, stop_s + 1 / self.recording.sfreq

    def _read_traces(
        self,
        operator: Operator,
        places: tuple[int, ...],
        start_s: float,
        stop_s: float,
        filters: Filters,
    ) -> Traces:
        """Some of a montage's traces, to be drawn."""
        matrix, span_s = operator.matrix[list(places)], self._with_edges(start_s, stop_s)
        return read_to_draw(self.recording, matrix, span_s, filters, self._read)

    def _take_preferences(self) -> None:
        if self._habits != (habits := _habits(self.settings.values)):
            self._habits = habits
            self.display_changed.emit()

    def _follow_models(self) -> None:
        """The montage of a source model follows the model."""
        review = self.session.review
        self.second_montage = as_modelled_now(self.second_montage, review)
        montages = tuple(as_modelled_now(montage, review) for montage in self.display.montages)
        if montages != self.display.montages:
            self.display = replace(self.display, montages=montages)
            self.display_changed.emit()

    def forget_samples(self) -> None:
        self._read.cache_clear()
        self.read_traces.cache_clear()

    def _restart(self) -> None:
        self.forget_samples()
        self.start_s = self.allowed_start_s(self.start_s)
        self.display_changed.emit()


def _preferred_second(settings: Settings) -> Montage:
    try:
        return load_montage(settings.values.second_montage)
    except BrainwardError:
        return load_montage("source25")


def _habits(preferences: Preferences) -> tuple[object, ...]:
    """The preferences that show on a page without being part of a look."""
    names = (
        "screen_scale",
        "dark",
        "right_over_left",
        "old_names",
        "time_constant",
        "hide_patient",
        "clip_traces",
        "black_traces",
        "fine_grid",
        "radiological",
    )
    return tuple(getattr(preferences, name) for name in names)


def stepped(value: float, steps: tuple[float, ...], direction: int) -> float:
    """The next of `steps` above or below a value, or the value itself at the end."""
    beyond = [step for step in steps if (step - value) * direction > 1e-9]
    return min(beyond, key=lambda step: abs(step - value), default=value)


def needs_cursor(view_state: ViewState) -> str:
    """Nothing is done at a cursor that the reader cannot see."""
    return "" if view_state.on_page(view_state.cursor_s) else "click a wave on this page first."
