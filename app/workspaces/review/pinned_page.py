"""A page that stays beside the running EEG: another time, or another recording."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from ....core.errors import BrainwardError, Failure
from ....core.recording.recording import Recording
from ....core.recording.study import other_patient
from ....core.review.clock import day_text
from ....core.review.corrections import open_reviewed
from ....core.review.store import ReviewStore
from ...framework.icons import icon
from ...framework.theme import current_theme
from ...framework.widgets import OneLine, plain_tip
from ...state.marking import Marking
from ...state.session import Session
from ...state.view_state import ViewState
from ...views.marks.layer import MarksLayer
from ...views.traces.layout import HEADER_PX
from ...views.traces.view import TraceView
from ...window.file_dialogs import choose_recording
from ...window.window import Window
from .workspace import ReviewWorkspace, on_review


def install(window: Window) -> None:
    def switch(review: ReviewWorkspace) -> None:
        running = review.view_state
        review.show_beside(None if review.beside else PinnedPage(window, running, running.session))

    def take(review: ReviewWorkspace, opened: tuple[Recording, ReviewStore]) -> None:
        session = Session(*opened)
        session.jobs = window.jobs
        review.show_beside(PinnedPage(window, review.view_state, session))
        window.commands.switched.emit()
        window.jobs.start("Reading events", lambda _: opened[0].events, session.set_events)
        doubts = ["The two files name different patients."] * other_patient(
            review.view_state.recording, opened[0]
        )
        if doubts := doubts + [f"Pinned recording: {notice}" for notice in opened[0].notices]:
            window.warn(" ".join(doubts), topic="pinned")

    def choose(review: ReviewWorkspace) -> None:
        if path := choose_recording(window, "Pin a recording beside this one"):
            window.jobs.start("Opening", lambda _: open_reviewed(path), partial(take, review))

    def turn(pages: int, review: ReviewWorkspace) -> None:
        assert review.beside
        review.beside.view_state.scroll_to(review.beside.view_state.turned_s(pages))

    command = on_review(window, "View/Compare")
    pinned = partial(command, disabled_reason=_needs_pinned, repeats=True)
    window.commands.add(
        command(
            "pin",
            "Pin this page beside the EEG",
            switch,
            "Ctrl+Shift+P",
            checked=lambda review: review.beside,
            yields=True,
        ),
        command("pin-recording", "Pin another recording…", choose),
        pinned("pinned-next", "Next pinned page", partial(turn, 1), "Alt+Right"),
        pinned("pinned-last", "Previous pinned page", partial(turn, -1), "Alt+Left"),
    )


def _needs_pinned(review: ReviewWorkspace) -> str:
    return "" if review.beside else "no page is pinned."


class PinnedPage(TraceView):
    """It follows the settings of the running page, so that the two can be compared."""

    def __init__(self, window: Window, running: ViewState, session: Session) -> None:
        if session.recording.averaged is not None:
            raise BrainwardError("An average cannot be pinned beside running EEG.")
        super().__init__(view_state := ViewState(session, running.settings, running.display))
        self._running = running
        if session is running.session:
            view_state.start_s, view_state.span_s = running.start_s, running.span_s
        self._marking = Marking(view_state)
        self._marking.setParent(self)
        self.layers[:] = [MarksLayer(self._marking, self.redraw)]
        # A key marks on the running page, so a click here must not look like its cursor.
        self.takes_clicks = False
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName("Pinned EEG")

        self.title, self._heading = OneLine(), QWidget(self)
        self._heading.setAutoFillBackground(True)
        row = QHBoxLayout(self._heading)
        row.setContentsMargins(8, 0, 2, 0)
        row.setSpacing(0)
        row.addWidget(self.title, 1)
        self._buttons: dict[str, QToolButton] = {}
        for name, id in (("previous", "pinned-last"), ("next", "pinned-next"), ("close", "pin")):
            self._buttons[name] = button = QToolButton(autoRaise=True)
            button.setIconSize(QSize(14, 14))
            button.setToolTip(window.commands.tip(id) if id != "pin" else "Unpin")
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(lambda _=False, id=id: window.commands.run(id))
            row.addWidget(button)
        self.installEventFilter(self)
        running.display_changed.connect(self._follow)
        view_state.moved.connect(self._name)
        self._follow()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self and event.type() == QEvent.Type.Resize:
            self._heading.setGeometry(0, 0, self.width(), HEADER_PX)
        return super().eventFilter(watched, event)

    def _follow(self) -> None:
        # Not through `change`: a montage that this recording lacks is to say so on the page.
        self.view_state.display = replace(self._running.display)
        self.view_state.display_changed.emit()
        theme, palette = current_theme(), self.palette()
        palette.setColor(palette.ColorRole.Window, theme.warning)
        self._heading.setPalette(palette)
        for name, button in self._buttons.items():
            button.setIcon(icon(name, theme.ink))
        self._name()

    def _name(self) -> None:
        view_state, recording = self.view_state, self.view_state.recording
        facts = ["Pinned"]
        if view_state.session is not self._running.session:
            named = recording.path and not view_state.settings.values.hide_patient
            facts = ["Pinned: another recording", recording.patient if named else ""]
            facts.append(recording.path.name if recording.path and named else "")
        facts.insert(1, day_text(recording, view_state.start_s))
        facts += [each.title for each in view_state.operators() if not isinstance(each, Failure)]
        self.title.setText(text := " · ".join(filter(None, facts)))
        self.title.setToolTip(plain_tip(text))
