"""What a right click offers on a trace, a label, a mark or a map."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QWidget

from ....core.montage.trace_choices import TraceChoices
from ....core.recording.traces import Row
from ....core.review.marks import TYPE_NUMBERS
from ....core.trends.calipers import wave_at
from ....core.units import shown_unit
from ...framework.commands import Command
from ...state.view_state import GAIN_STEPS, Selection, ViewState
from ...views.traces.toolbar import HIGH_FILTERS_HZ, LOW_FILTERS_HZ
from ...views.traces.view import TraceView
from ...window.window import Window
from .workspace import ReviewWorkspace, on_review

_ON_MAP = ("csd-maps", "series", "turn-head", "follow", "snap", "cortex")
_ON_WAVE = ("find", "spike.1", "comment", "seizure", "artifact", "spectrum", "report.pin")


def install(window: Window) -> None:
    command = on_review(window, "View/Traces")
    window.commands.add(
        command(
            "next-trace",
            "Select the next trace",
            lambda review: review.traces.step_selection(1),
            "Ctrl+Down",
            repeats=True,
        ),
        command(
            "last-trace",
            "Select the previous trace",
            lambda review: review.traces.step_selection(-1),
            "Ctrl+Up",
            repeats=True,
        ),
        command(
            "trace-menu",
            "Menu of the selected trace",
            partial(_menu_of_selected, window),
            "Menu",
            "Shift+F10",
            disabled_reason=lambda review: "" if review.traces.selected else "select a trace.",
        ),
        command(
            "all-traces",
            "Show all traces",
            lambda review: _choose(review.view_state, TraceChoices.showing_all),
            disabled_reason=_needs_hidden,
        ),
    )
    window.workspace_changed.connect(partial(_offer_menus, window))


def _needs_hidden(review: ReviewWorkspace) -> str:
    choices = review.view_state.display.traces
    return "none is hidden." if choices == choices.showing_all() else ""


def _offer_menus(window: Window) -> None:
    def on_map(point: QPoint) -> None:
        if window.workspace and (maps := window.workspace.maps):
            _show(window, maps, point, _from_table(window, *_ON_MAP))

    def on_list(point: QPoint) -> None:
        if isinstance(review := window.review, ReviewWorkspace) and review.marking.in_hand:
            _show(window, review.marks.list.viewport(), point, _of_marks(window))

    workspace = window.workspace
    if not workspace or workspace.property("has menus"):
        return
    workspace.setProperty("has menus", True)
    if traces := workspace.traces:
        traces.menu_wanted.connect(partial(_on_page, window, traces))
    marks = workspace.marks.list if isinstance(workspace, ReviewWorkspace) else None
    for widget, show in ((workspace.maps, on_map), (marks, on_list)):
        if widget:
            widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            widget.customContextMenuRequested.connect(show)


def _show(window: Window, widget: QWidget, point: QPoint, commands: list[Command]) -> None:
    menu = QMenu(window)
    menu.setObjectName("context menu")
    menu.aboutToHide.connect(menu.deleteLater)
    window.commands.fill(menu, [each for each in commands if not each.disabled_reason()])
    menu.popup(widget.mapToGlobal(point))


def _from_table(window: Window, *ids: str) -> list[Command]:
    return [replace(window.commands[id], menu="", divides=id == ids[0]) for id in ids]


def _menu_of_selected(window: Window, review: ReviewWorkspace) -> None:
    assert review.traces.pointed
    number, place = review.traces.pointed
    pane = review.traces.page.panes[number]
    point = QPoint(round(pane.plot_left), round(pane.baselines[place]))
    _on_page(window, review.traces, "trace", point)


def _on_page(window: Window, traces: TraceView, what: str, point: QPoint) -> None:
    commands = _of_marks(window) if what == "mark" else []
    if what != "mark" and (row := traces.selected):
        # The other workspaces count on all their traces.
        if window.review and traces is window.review.traces:
            commands += _of_trace(window, traces.view_state, row)
        commands += _of_electrodes(traces.view_state, row)
        if what == "trace" and traces.view_state.on_page(traces.view_state.cursor_s):
            measure = partial(_measure, traces)
            commands.append(Command("measure", "", "Measure this wave", measure, divides=True))
            commands += [replace(c, divides=False) for c in _from_table(window, *_ON_WAVE)]
    _show(window, traces.viewport(), point, commands)


def _of_marks(window: Window) -> list[Command]:
    commands = _from_table(window, "delete-mark")
    if window.review and any(mark.kind == "spike" for mark in window.review.marking.in_hand):
        types = [replace(window.commands[f"spike.{n}"], menu="/Type") for n in TYPE_NUMBERS]
        commands = [*types, *_from_table(window, "find", "average", "focality"), *commands]
    if window.review and any(mark.kind == "seizure" for mark in window.review.marking.in_hand):
        commands = [*_from_table(window, "onset"), *commands]
    return commands


def _choose(view_state: ViewState, change: Callable[[TraceChoices], TraceChoices]) -> None:
    view_state.change(replace(view_state.display, traces=change(view_state.display.traces)))


def _of_trace(window: Window, view_state: ViewState, row: Row) -> list[Command]:
    def item(label: str, change: Callable[[TraceChoices], TraceChoices]) -> Command:
        return Command(label, "", label, partial(_choose, view_state, change))

    def option(submenu: str, label: str, field: str, value: float | None) -> Command:
        command = item(label, lambda choices: choices.restyling(row, **{field: value}))
        is_set = partial(bool, getattr(row.style, field) == value)
        return replace(command, menu=f"/{submenu}", checked=is_set)

    commands = [
        item(f"Hide {row.label}", lambda choices: choices.hiding(row)),
        item(f"Show {row.label} alone", lambda choices: choices.showing_alone(row)),
        replace(window.commands["all-traces"], menu=""),
        option("Its own sensitivity", "As the page", "gain", 1.0),
    ]
    usual = view_state.display.gain(row.gain_kind) if row.gain_kind else 1.0
    for step in (step for step in GAIN_STEPS if usual / 10 <= step <= usual * 10 and step != usual):
        label = f"{step:g} {shown_unit(row.unit)[0]}/mm" if row.gain_kind else f"×{1 / step:.2g}"
        commands.append(option("Its own sensitivity", label, "gain", usual / step))
    low, high = row.style.low_hz or 0, row.style.high_hz or float("inf")
    for name, field, offered in (
        ("low", "low_hz", [hz for hz in LOW_FILTERS_HZ if hz < high]),
        ("high", "high_hz", [hz for hz in HIGH_FILTERS_HZ if hz > low]),
        ("notch", "notch_hz", [50, 60]),
    ):
        values = {"As the page": None, "Off": 0.0} | {f"{hz:g} Hz": hz for hz in offered}
        commands += [option(f"Its own {name} filter", t, field, hz) for t, hz in values.items()]
    return commands


def _of_electrodes(view_state: ViewState, row: Row) -> list[Command]:
    session = view_state.session

    def switch(name: str) -> Command:
        bad = name not in session.bad
        label = f"Mark {name} as bad" if bad else f"Restore {name}"
        interpolated = ", and interpolate it" * (bad and name in session.scalp().names)
        edit = partial(session.edit, label, session.review.with_bad(name, bad))
        return Command(label, "", label + interpolated, edit, divides=name == names[0])

    channels = {c.short_label: c.electrode or c.label for c in session.recording.channels}
    recorded = {*session.scalp().names, *channels.values()}
    named = (n if n in recorded else channels.get(n, "") for n in row.electrodes or [row.label])
    # A source is named after the electrode above it, and is not that electrode.
    names = [name for name in dict.fromkeys(named) if name and row.kind != "source"]
    return [switch(name) for name in names]


def _measure(traces: TraceView) -> None:
    view_state = traces.view_state
    assert traces.pointed
    assert view_state.cursor_s is not None
    operator, place = view_state.operator(traces.pointed[0]), traces.pointed[1]
    filters = operator.rows[place].style.filters(view_state.display.filters)
    span_s = wave_at(view_state.recording, operator, place, view_state.cursor_s, filters)
    view_state.select(Selection(*span_s, *traces.pointed))
