"""The main window. It is wiring: features add their commands, panels and workspaces to it."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QByteArray, QEvent, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QTabBar, QTabWidget, QVBoxLayout, QWidget

from ...core.errors import BrainwardError
from ...core.montage.library import list_montages
from ...core.montage.montage import Montage
from ...core.recording.recording import Recording
from ...core.review.corrections import open_reviewed
from ...core.review.operators import reviewed_montages
from ...core.review.store import ReviewStore
from ...core.signal.filters import idle_filters
from ..case import Case
from ..review.workspace import ReviewWorkspace
from ..settings import Settings
from ..theme import DARK, LIGHT, apply_theme
from ..traces.viewing import Viewing
from . import keeping
from .commands import Commands
from .features import install_features
from .jobs import Job, Jobs
from .status import Status
from .strips import Action, Banner, Prompt
from .welcome import Welcome
from .workspace import REVIEW, Workspace

W = TypeVar("W", bound=Workspace)


class Window(QMainWindow):
    case_changed = Signal()
    """Another recording is open, or none. The workspaces of the last one are gone."""
    workspace_changed = Signal()
    montages_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.settings = Settings()
        self.case: Case | None = None
        self.review: ReviewWorkspace | None = None
        self.banner, self.prompt = Banner(), Prompt()
        self.jobs = Jobs(self.warn)
        self.status = Status(self.jobs, self.notices)
        self.commands = Commands(self, lambda: self.workspace_name, self.say, self.warn)
        self._opening: Job | None = None
        self._workspaces: dict[str, Workspace] = {}
        self._tabs = QTabWidget(documentMode=True, tabBarAutoHide=True, tabsClosable=True)
        self._tabs.tabBar().setFocusPolicy(self.focusPolicy())
        self._saver = QTimer(self, singleShot=True, interval=2000)

        column = QVBoxLayout(centre := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.banner, self.prompt, self._tabs):
            column.addWidget(widget, widget is self._tabs)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        self.setAcceptDrops(True)
        self.resize(1366, 740)
        self.restoreGeometry(QByteArray.fromBase64(self.settings.values.geometry.encode()))

        self._tabs.currentChanged.connect(self._workspace_shown)
        self._tabs.tabCloseRequested.connect(lambda i: self.close_workspace(self._name_at(i)))
        self.prompt.closed.connect(self.take_keyboard)
        self.settings.changed.connect(self._apply_settings)
        self._saver.timeout.connect(self._save_settings)
        install_features(self)
        self._apply_settings()
        self._set_case(None)

    @property
    def workspace(self) -> Workspace | None:
        return self._workspaces.get(self.workspace_name)

    @property
    def workspace_name(self) -> str:
        return self._name_at(self._tabs.currentIndex())

    @property
    def viewing(self) -> Viewing | None:
        """What the workspace in front looks at."""
        return self.workspace.viewing if self.workspace else None

    def needs_case(self) -> str:
        """A command's `why_not`."""
        return "" if self.case else "open a recording first."

    def montages(self) -> list[Montage]:
        return [*list_montages(), *(reviewed_montages(self.case.review) if self.case else ())]

    def notices(self) -> list[str]:
        notices = list(self.settings.notices)
        if self.case:
            notices += self.case.recording.notices + self.case.store.notices
        if self.workspace:
            notices += self.workspace.notices()
        if viewing := self.viewing:
            notices += viewing.recording.notices
            for operator in viewing.operators():
                notices += () if isinstance(operator, str) else operator.notices
            notices += idle_filters(viewing.look.filters, viewing.recording.sfreq)
        return list(dict.fromkeys(notices))

    def say(self, text: str) -> None:
        """A passing word in the status bar."""
        self.status.say(text)

    def warn(self, text: str, action: Action | None = None, topic: str = "") -> None:
        """A banner that stays until it is dismissed, or replaced by one of the same `topic`."""
        self.banner.post(text, action, topic)

    def open(self, path: str | Path) -> None:
        """Open a file. If that fails, the banner says why and the open recording stays."""
        try:
            self.open_case(*open_reviewed(path))
        except BrainwardError as error:
            self.warn(str(error))

    def open_soon(self, path: str | Path) -> None:
        """The same in the background: a network drive or a vendor's reader can take seconds."""
        if self._opening:
            self._opening.cancel()
        self._opening = self.jobs.start(
            "Opening", lambda _: open_reviewed(path), lambda opened: self.open_case(*opened)
        )

    def open_case(self, recording: Recording, store: ReviewStore | None = None) -> None:
        if self._may_leave():
            case = Case(recording, store or ReviewStore(recording))
            case.jobs = self.jobs
            # The same file may have been open here, and saved just now.
            case.refresh()
            self._set_case(case)
            if recording.path:
                self.settings.remember_file(str(recording.path))

    def close_case(self) -> None:
        if self._may_leave():
            self._set_case(None)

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
            if workspace.viewing and workspace.viewing.recording is average:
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
        if workspace.viewing:
            workspace.viewing.close()
        self._tabs.removeTab(self._tabs.indexOf(workspace))
        workspace.deleteLater()

    def _may_leave(self) -> bool:
        self.prompt.settle()
        if not all(workspace.may_close() for workspace in list(self._workspaces.values())):
            return False
        return self.case is None or keeping.saved_or_given_up(self, self.case)

    def _drop_case(self) -> None:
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
        if self.case:
            self.case.close()
        self.case = self.review = None

    def _set_case(self, case: Case | None) -> None:
        self._drop_case()
        self.case = case
        if case:
            self.review = review = ReviewWorkspace(self, case)
            self.show_workspace(REVIEW, lambda: review)
            for side in QTabBar.ButtonPosition:
                self._tabs.tabBar().setTabButton(0, side, None)
            keeping.watch(self, case)
        else:
            recent = [] if self.settings.values.hide_patient else self.settings.values.recent
            self._tabs.addTab(Welcome(self.commands.run, recent), "")
        self._name_window()
        self.case_changed.emit()
        self._workspace_shown()

    def _watch(self, workspace: Workspace) -> None:
        if workspace.traces:
            workspace.traces.refused.connect(self.warn)
        if viewing := workspace.viewing:
            viewing.moved.connect(self._show_place)
            viewing.cursor_moved.connect(self._show_value)
            viewing.look_changed.connect(self._show_status)

    def _workspace_shown(self) -> None:
        self._show_status()
        self.take_keyboard()
        self.commands.arm()
        self.workspace_changed.emit()

    def _show_status(self) -> None:
        self._show_place()
        self._show_value()
        self.status.count_notices()

    def _show_place(self) -> None:
        self.status.show_place(self.viewing)

    def _show_value(self) -> None:
        traces = self.workspace.traces if self.workspace else None
        self.status.show_value(self.viewing, traces.pointed if traces else None)

    def _name_window(self) -> None:
        parts = []
        if self.case and self.case.recording.simulated:
            parts = ["Simulated recording"]
        elif self.case and not self.settings.values.hide_patient:
            recording = self.case.recording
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
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self.case:
            self.case.refresh()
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
            self._drop_case()
            self.case_changed.emit()
            self.jobs.join()
