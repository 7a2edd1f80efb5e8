"""The commands that move through a recording."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QTimer

from ....core.recording.recording import nearest_sample_s
from ....core.review.clock import parse_time_s
from ....core.review.snapping import peak_s
from ...framework.commands import Command
from ...state.view_state import ViewState, needs_cursor, stepped
from ...window.window import Window

_PAGES_PER_S = (0.2, 0.33, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 8.0)


def install(window: Window) -> None:
    go = window.on_view("Go")
    pager = _AutoPager(window)

    def turn(pages: int) -> Callable[[ViewState], None]:
        return lambda view_state: _turn(window, view_state, pages)

    def ask_time(view_state: ViewState) -> None:
        def go_to(text: str) -> None:
            time_s = parse_time_s(view_state.recording, text, view_state.start_s)
            view_state.set_cursor(time_s, centre=True)

        hint = "Seconds (27.4), the clock (10:11:39), or time since the start (+2:30)"
        window.prompt.ask(
            "Go to", go_to, hint=hint if view_state.recording.averaged is None else "ms"
        )

    window.commands.add(
        go("next-page", "Next page", turn(1), "Right", "PgDown", repeats=True),
        go("last-page", "Previous page", turn(-1), "Left", "PgUp", repeats=True),
        go("next-second", "Forward one second", partial(_scroll, 1), "Shift+Right", repeats=True),
        go("last-second", "Back one second", partial(_scroll, -1), "Shift+Left", repeats=True),
        go("start", "Start", lambda v: v.scroll_to(v.recording.start_s), "Home"),
        go("end", "End", lambda v: v.scroll_to(v.recording.stop_s), "End"),
        go("go-to", "Go to a time…", ask_time, "G"),
        go(
            "auto-page",
            "Automatic paging",
            pager.switch,
            "Space",
            checked=lambda _: pager.isActive(),
            divides=True,
        ),
        Command("auto-faster", "Go", "Faster automatic paging", partial(pager.pace, 1), ("]",)),
        Command("auto-slower", "Go", "Slower automatic paging", partial(pager.pace, -1), ("[",)),
        go(
            "next-sample",
            "Cursor forward one sample",
            partial(_step, 1),
            ".",
            repeats=True,
            divides=True,
        ),
        go("last-sample", "Cursor back one sample", partial(_step, -1), ",", repeats=True),
        go("snap", "Cursor to the peak of the field", _snap, "P", disabled_reason=needs_cursor),
    )


def _turn(window: Window, view_state: ViewState, pages: int) -> None:
    start_s = view_state.turned_s(pages)
    if start_s == view_state.start_s:
        window.say(f"This is the {'last' if pages > 0 else 'first'} page.")
    view_state.scroll_to(start_s)
    # Qt would merge the paints of quick turns, and the reader would miss a page.
    if window.workspace and window.workspace.traces:
        window.workspace.traces.viewport().repaint()


def _scroll(seconds: int, view_state: ViewState) -> None:
    view_state.scroll_to(view_state.start_s + seconds * view_state.nudge_s)


def _step(samples: int, view_state: ViewState) -> None:
    if view_state.cursor_s is None or not view_state.on_page(view_state.cursor_s):
        view_state.set_cursor(view_state.start_s + view_state.span_s / 2)
    else:
        view_state.set_cursor(
            nearest_sample_s(view_state.recording, view_state.cursor_s, step=samples)
        )


def _snap(view_state: ViewState) -> None:
    assert view_state.cursor_s is not None
    scalp = view_state.session.scalp(view_state.recording)
    view_state.set_cursor(
        peak_s(view_state.recording, scalp, view_state.cursor_s, view_state.display.filters)
    )


class _AutoPager(QTimer):
    """Turns pages until the end, or until the reader points at something."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        self._cursor_s: float | None = None
        self.timeout.connect(self._tick)
        window.workspace_changed.connect(self.stop)
        window.session_changed.connect(self.stop)

    def stop(self) -> None:
        if self.isActive():
            super().stop()
            self._window.commands.switched.emit()

    def switch(self, view_state: ViewState) -> None:
        if self.isActive():
            self.stop()
            self._window.say("")
        else:
            self._cursor_s = view_state.cursor_s
            self.start()
            self.pace(0)

    def pace(self, direction: int) -> None:
        rate = stepped(self._window.settings.values.pages_per_s, _PAGES_PER_S, direction)
        self._window.settings.update(pages_per_s=rate)
        self.setInterval(round(1000 / rate))
        self._window.say(
            f"Automatic paging: {rate:g} a second. Space starts and stops; [ and ] set the pace."
        )

    def _tick(self) -> None:
        view_state = self._window.view_state
        if not view_state or view_state.cursor_s != self._cursor_s:
            self.stop()
            return
        if view_state.turned_s(1) == view_state.start_s:
            self.stop()
        _turn(self._window, view_state, 1)
