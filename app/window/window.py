"""The main window. It is wiring: features add their commands, panels and workspaces to it."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QByteArray, QEvent, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QTabBar, QTabWidget

from ...core.errors import BrainwardError, Failure
from ...core.meg.helmet import has_meg
from ...core.montage.library import list_montages, meg_montages
from ...core.montage.montage import Montage
from ...core.montage.operator import COMPUTED_TRACES
from ...core.recording.recording import Recording
from ...core.review.corrections import open_reviewed
from ...core.review.operators import reviewed_montages
from ...core.review.store import ReviewStore
from ...core.signal.filters import idle_filters
from ..framework.banner import Action, Banner, Overlaid, Prompt
from ..framework.commands import Commands, CommandsOn
from ..framework.jobs import BackgroundResult, Jobs
from ..framework.pauses import Breather
from ..framework.theme import DARK, LIGHT, apply_theme
from ..state.session import Session
from ..state.settings import Settings
from ..state.view_state import ViewState
from . import save_status
from .status import Status
from .welcome import Welcome
from .workspace import REVIEW, ReviewTab, Workspace

W = TypeVar("W", bound=Workspace)


class Window(QMainWindow):
    session_changed = Signal()
    """Another recording is open, or none. The workspaces of the last one are gone."""
    workspace_changed = Signal()
    display_changed = Signal()
    """That of any workspace."""
    montages_changed = Signal()
    closed = Signal()

    def __init__(
        self,
        make_review: Callable[["Window", Session], ReviewTab],
        features: Iterable[Callable[["Window"], object]],
    ) -> None:
        super().__init__()
        self._make_review = make_review
        self.settings = Settings()
        self.session: Session | None = None
        self.review: ReviewTab | None = None
        self.banner, self.prompt = Banner(), Prompt()
        self.breather = breather = Breather(self)
        self.jobs = Jobs(self.warn, breather)
        self.status = Status(self.jobs, self.notices, self._is_remark)
        self.commands = Commands(self, lambda: self.workspace_name, self.say, self.warn, breather)
        self._opening = BackgroundResult(self.jobs, "Opening")
        self._workspaces: dict[str, Workspace] = {}
        self._tabs = QTabWidget(documentMode=True, tabBarAutoHide=True, tabsClosable=True)
        self._tabs.tabBar().setFocusPolicy(self.focusPolicy())
        self._saver = QTimer(self, singleShot=True, interval=2000)
        self._body = Overlaid(self._tabs, top=self.prompt, bottom=self.banner)

        self.setCentralWidget(self._body)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.resize(1366, 740)
        self.restoreGeometry(QByteArray.fromBase64(self.settings.values.geometry.encode()))

        self._tabs.currentChanged.connect(self._workspace_shown)
        self._tabs.tabCloseRequested.connect(lambda i: self.close_workspace(self._name_at(i)))
        self.prompt.closed.connect(self.take_keyboard)
        self.settings.changed.connect(self._apply_settings)
        self._saver.timeout.connect(self._save_settings)
        for install in features:
            install(self)
        self._apply_settings()
        self._set_session(None)

    @property
    def workspace(self) -> Workspace | None:
        return self._workspaces.get(self.workspace_name)

    @property
    def workspace_name(self) -> str:
        return self._name_at(self._tabs.currentIndex())

    @property
    def view_state(self) -> ViewState | None:
        """What the workspace in front looks at."""
        return self.workspace.view_state if self.workspace else None

    def needs_recording(self) -> str:
        """A command's `disabled_reason`."""
        return "" if self.session else "open a recording first."

    def in_workspace(self, name: str, menu: str, hint: str = "") -> CommandsOn[Any]:
        """Declares commands of one workspace. The `hint` says how to get there."""
        return CommandsOn(
            lambda: self.workspace if self.workspace_name == name else None,
            lambda: self.needs_recording() or hint or f"it works in the workspace {name}.",
            menu,
            prefix=f"{name.lower()}.",
            workspace=name,
        )

    def on_view(self, menu: str) -> CommandsOn[ViewState]:
        """Declares commands that act on whatever the workspace in front looks at."""
        absent = "this workspace shows no traces."
        return CommandsOn(lambda: self.view_state, lambda: self.needs_recording() or absent, menu)

    def montages(self) -> list[Montage]:
        if not self.session:
            return list_montages()
        meg = meg_montages() if has_meg(self.session.recording) else []
        return [*list_montages(), *meg, *reviewed_montages(self.session.review)]

    def notices(self) -> list[str]:
        notices = list(self.settings.notices)
        if self.session:
            notices += self.session.recording.notices + self.session.store.notices
            notices += map(str, self.session.electrode_faults)
        if self.workspace:
            notices += self.workspace.notices()
        if view_state := self.view_state:
            notices += view_state.recording.notices
            for operator in view_state.operators():
                notices += () if isinstance(operator, Failure) else operator.notices
            notices += idle_filters(view_state.display.filters, view_state.recording.sfreq)
        return list(dict.fromkeys(notices))

    def _is_remark(self, notice: str) -> bool:
        """Whether a notice tells only what is usual and can be seen on the page."""
        view_state = self.view_state
        idle = view_state and idle_filters(view_state.display.filters, view_state.recording.sfreq)
        return notice in (idle or ()) or notice.startswith(COMPUTED_TRACES)

    def say(self, text: str) -> None:
        """A passing word in the status bar."""
        self.status.say(text)

    def warn(self, text: str, action: Action | list[Action] | None = None, topic: str = "") -> None:
        """A banner that stays until it is dismissed, or replaced by one of the same `topic`."""
        self.banner.post(text, action, topic)

    def open(self, path: str | Path) -> None:
        """Open a file. If that fails, the banner says why and the open recording stays."""
        try:
            self.open_session(*open_reviewed(path))
        except BrainwardError as error:
            self.warn(str(error))

    def open_soon(self, path: str | Path) -> None:
        """The same in the background: a network drive or a vendor's reader can take seconds."""
        self._opening.start(
            lambda _: open_reviewed(path), lambda opened: self.open_session(*opened)
        )

    def open_session(self, recording: Recording, store: ReviewStore | None = None) -> None:
        if self._may_leave():
            session = Session(recording, store or ReviewStore(recording))
            session.jobs, session.author = self.jobs, lambda: self.settings.values.reader_name
            # The same file may have been open here, and saved just now.
            session.refresh()
            self._set_session(session)
            if recording.path:
                self.settings.remember_file(str(recording.path))

    def close_recording(self) -> None:
        if self._may_leave():
            self._set_session(None)

    def find_workspace(self, name: str) -> Workspace | None:
        return self._workspaces.get(name)

    def show_workspace(self, name: str, build: Callable[[], W]) -> W:
        """Bring a tab to the front. It is built if it is not there."""
        if name not in self._workspaces:
            self._workspaces[name] = workspace = build()
            self._tabs.addTab(workspace, name)
            self._watch(workspace)
        self._tabs.setCurrentWidget(self._workspaces[name])
        self.take_keyboard()
        return self._workspaces[name]  # type: ignore[return-value]

    def show_review(self) -> None:
        self._tabs.setCurrentIndex(0)

    def next_workspace(self, step: int) -> None:
        self._tabs.setCurrentIndex((self._tabs.currentIndex() + step) % self._tabs.count())

    def close_workspace(self, name: str) -> None:
        if name != REVIEW and name in self._workspaces and self._workspaces[name].may_close():
            self._remove(name)

    def close_workspaces_on(self, average: Recording) -> None:
        for name, workspace in list(self._workspaces.items()):
            if workspace.view_state and workspace.view_state.recording is average:
                self.close_workspace(name)

    def take_keyboard(self) -> None:
        if self.workspace:
            self.workspace.take_keyboard()

    def _name_at(self, index: int) -> str:
        widget = self._tabs.widget(index)
        return next((name for name, each in self._workspaces.items() if each is widget), "")

    def _remove(self, name: str) -> None:
        workspace = self._workspaces.pop(name)
        workspace.closing()
        if workspace.view_state:
            workspace.view_state.close()
        self._tabs.removeTab(self._tabs.indexOf(workspace))
        workspace.deleteLater()

    def _may_leave(self) -> bool:
        self.prompt.settle()
        if not all(workspace.may_close() for workspace in list(self._workspaces.values())):
            return False
        return self.session is None or save_status.saved_or_discarded(self, self.session)

    def _drop_session(self) -> None:
        self.jobs.cancel_all()
        self.prompt.cancel()
        self.banner.withdraw()
        self.status.clearMessage()
        self._tabs.blockSignals(True)
        for name in list(self._workspaces):
            self._remove(name)
        if welcome := self._tabs.widget(0):
            self._tabs.clear()
            welcome.deleteLater()
        self._tabs.blockSignals(False)
        if self.session:
            self.session.close()
        self.session = self.review = None

    def _set_session(self, session: Session | None) -> None:
        self._drop_session()
        self.session = session
        if session:
            self.review = review = self._make_review(self, session)
            self.show_workspace(REVIEW, lambda: review)
            for side in QTabBar.ButtonPosition:
                self._tabs.tabBar().setTabButton(0, side, None)
            save_status.watch(self, session)
        else:
            recent = [] if self.settings.values.hide_patient else self.settings.values.recent
            self._tabs.addTab(Welcome(self.commands.run, recent), "")
        self._name_window()
        self.session_changed.emit()
        self._workspace_shown()

    def _watch(self, workspace: Workspace) -> None:
        if workspace.traces:
            workspace.traces.refused.connect(self.warn)
        if view_state := workspace.view_state:
            view_state.display_changed.connect(self.display_changed)
            view_state.moved.connect(self._show_place)
            view_state.cursor_moved.connect(self._show_value)
            view_state.display_changed.connect(self._show_status)

    def _workspace_shown(self) -> None:
        # The page that is being read must hold still. Elsewhere a banner would hide hints and axes.
        self._body.give_way(self.workspace_name != REVIEW)
        self._show_status()
        self.take_keyboard()
        self.commands.arm()
        self.workspace_changed.emit()

    def _show_status(self) -> None:
        self._show_place()
        self._show_value()
        self.status.count_notices()

    def _show_place(self) -> None:
        self.status.show_place(self.view_state)

    def _show_value(self) -> None:
        traces = self.workspace.traces if self.workspace else None
        self.status.show_value(self.view_state, traces.pointed if traces else None)

    def _name_window(self) -> None:
        parts = []
        if self.session and self.session.recording.simulated:
            parts = ["Simulated recording"]
        elif self.session and not self.settings.values.hide_patient:
            recording = self.session.recording
            parts = [recording.patient, recording.path.name if recording.path else ""]
        # Qt takes [*] for the place of its sign of unsaved changes.
        self.setWindowTitle(
            " – ".join(filter(None, [*parts, "Brainward"])).replace("[*]", "[*][*]")
        )

    def _apply_settings(self) -> None:
        apply_theme(DARK if self.settings.values.dark else LIGHT)
        self._name_window()
        self._saver.start()

    def _save_settings(self) -> None:
        try:
            self.settings.save()
        except BrainwardError as error:
            self.say(f"Settings are not remembered. {error}")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self.session:
            self.session.refresh()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_soon(next(u.toLocalFile() for u in event.mimeData().urls() if u.isLocalFile()))

    def closeEvent(self, event: QCloseEvent) -> None:
        self.jobs.finish_writing()
        event.setAccepted(self._may_leave())
        if event.isAccepted():
            self.settings.update(geometry=bytes(self.saveGeometry().toBase64().data()).decode())
            self._save_settings()
            self._saver.stop()
            self._drop_session()
            self.session_changed.emit()
            self.closed.emit()
            self.jobs.join()
