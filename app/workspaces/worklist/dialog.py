"""The worklist's window. It outlives each recording, and so has its own jobs."""

import time
from collections import Counter, deque
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QTableView,
    QVBoxLayout,
)

from ....core.batch.discovery import find_recordings
from ....core.text import counted
from ....core.worklist import IN_PROGRESS, READ, UNREAD, UNREADABLE, Study, read_study, study_of
from ...framework.jobs import BackgroundResult, Jobs, Progress
from ...framework.pauses import Breather
from ...framework.widgets import Choice, button, plain_label, plain_tip
from ...window.file_dialogs import choose_folder
from ...window.window import Window
from .table import STATUSES, StudyTable

_WIDTHS_PX = (135, 210, 160, 110, 60)
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
# Behind a hidden list someone is turning pages, and needs the interpreter more.
_PAUSE_S = 0.02


class Worklist(QDialog):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        self.folder: Path | None = None
        self.table, self.list = StudyTable(), QTableView(showGrid=False, wordWrap=False)
        self.summary = plain_label(wrap=True)
        self.jobs = Jobs(self.summary.setText, Breather(self))
        self.words = QLineEdit(placeholderText="Filter by patient, date or file")
        self.status = Choice("Which studies are shown", self._show_only)
        self._filling = BackgroundResult(self.jobs, "Reading headers")
        self._arrived: deque[Study] = deque()
        self._taker = QTimer(self, interval=300)
        self._current: Path | None = None
        self._in_front = True
        self._lay_out()
        self._show_only("")

        self._taker.timeout.connect(self._take_arrived)
        self.words.textChanged.connect(self._filter)
        self.words.returnPressed.connect(self._open_current)
        self.words.installEventFilter(self)
        self.list.doubleClicked.connect(self._open_current)
        self.list.selectionModel().currentRowChanged.connect(self._note_current)
        self.table.modelReset.connect(self._restore_current)
        window.settings.changed.connect(self._filter)
        window.session_changed.connect(self._follow_session)
        window.closed.connect(self._close)
        self._follow_session()

    def _lay_out(self) -> None:
        self.resize(1000, 600)
        self.list.setModel(self.table)
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.list.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.list.verticalHeader().hide()
        self.list.verticalHeader().setDefaultSectionSize(24)
        header = self.list.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for column, width in enumerate(_WIDTHS_PX):
            header.resizeSection(column, width)
        header.setSortIndicator(len(_WIDTHS_PX), Qt.SortOrder.AscendingOrder)
        self.list.setSortingEnabled(True)
        top, foot, whole = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        self.open_button = button("Open", self._open_current, "Enter")
        folder = button("Folder…", self.choose)
        again = button("Look again", lambda: self.fill(self.folder) if self.folder else None)
        for each in (self.open_button, folder, again, self.jobs.cancel_button):
            each.setAutoDefault(False)
        for widget in (self.words, self.status, again, folder):
            top.addWidget(widget, widget is self.words)
        for part in (self.summary, self.jobs, self.open_button):
            foot.addWidget(part, part is self.summary)
        self.jobs.hide()
        whole.addLayout(top)
        whole.addWidget(self.list, 1)
        whole.addLayout(foot)

    def choose(self) -> None:
        if folder := choose_folder(self._window, "The folder of the worklist"):
            self.fill(folder)

    def fill(self, folder: Path) -> None:
        """The names come first, and what the files say follows."""

        def read_all(found: tuple[list[tuple[Path, str]], list[str]]) -> None:
            self.table.start(found[0])
            self.summary.setToolTip(plain_tip("\n".join(found[1])))
            self._note_open()
            self._arrived = arrived = deque[Study]()
            opened = frozenset(self._window.settings.values.places)

            def work(progress: Progress) -> None:
                for number, (path, _) in enumerate(found[0]):
                    progress(number / len(found[0]))
                    arrived.append(read_study(path, opened))
                    time.sleep(0 if self._in_front else _PAUSE_S)

            self._taker.start()
            self._filling.start(work, str, ended=self._take_arrived)

        def find(progress: Progress) -> tuple[list[tuple[Path, str]], list[str]]:
            found, notices = find_recordings(folder, progress=progress)
            return [(each.path, each.relative) for each in found], notices

        self.folder = folder
        self._window.settings.update(worklist_folder=str(folder))
        self.table.start([])
        self._filter()
        self._filling.start(find, read_all, title="Looking for recordings")

    def next_to_read(self) -> Path | None:
        """The first after the open one, in the list's order and filter, that is not yet read."""
        studies, present = self.table.ordered(), self._open_path()
        at = next((n + 1 for n, study in enumerate(studies) if study.path == present), 0)
        for study in (*studies[at:], *studies[: max(at - 1, 0)]):
            if study.status in (READ, UNREADABLE) or (
                study.status and not self.table.matches(study)
            ):
                continue
            # A colleague may have finished it since the list was filled.
            self.table.take([fresh := read_study(study.path, self._window.settings.values.places)])
            if fresh.status in (UNREAD, IN_PROGRESS) and self.table.matches(fresh):
                return fresh.path
        return None

    def setVisible(self, visible: bool) -> None:
        self._in_front = visible
        super().setVisible(visible)
        if visible:
            self._take_arrived()
            self.words.setFocus()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The keyboard stays in the filter, and the arrows move in the list."""
        pressed = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress
        if pressed and isinstance(event, QKeyEvent) and event.key() in _LIST_KEYS:
            QApplication.sendEvent(self.list, event)
            return True
        return False

    def _open_path(self) -> Path | None:
        path = self._window.session.recording.path if self._window.session else None
        return path and (path if path in self.table.studies else path.resolve())

    def _follow_session(self) -> None:
        if self._window.session:
            self._window.session.review_changed.connect(self._note_open)
        self._note_open()

    def _note_open(self) -> None:
        if (session := self._window.session) and (path := self._open_path()) in self.table.studies:
            self._current = path
            self.table.studies[path] = study_of(path, session.recording, session.review, begun=True)
            if self.isVisible():
                self.table.refresh()

    def _take_arrived(self) -> None:
        if not self._filling.busy:
            self._taker.stop()
        studies = [self._arrived.popleft() for _ in range(len(self._arrived))]
        # What is known already has come from the open recording, and is newer.
        known = self.table.studies
        known.update({s.path: s for s in studies if s.path in known and not known[s.path].status})
        if self.isVisible():
            self.table.refresh()

    def _show_only(self, status: str) -> None:
        self.table.status = status
        self.status.offer([("All", ""), *((each, each) for each in STATUSES[:-1])], status)
        self.table.refresh()

    def _filter(self) -> None:
        table, teaching = self.table, self._window.settings.values.hide_patient
        self.setWindowTitle("Worklist" + f" – {self.folder}" * bool(self.folder and not teaching))
        if (table.words, table.teaching) != (wanted := (self.words.text(), teaching)):
            table.words, table.teaching = wanted
            table.refresh()

    def _note_current(self) -> None:
        if (row := self.list.currentIndex().row()) >= 0:
            self._current = self.table.shown[row].path

    def _restore_current(self) -> None:
        shown, bar = self.table.shown, self.list.verticalScrollBar()
        top = bar.value()
        self.list.selectRow(next((n for n, s in enumerate(shown) if s.path == self._current), 0))
        bar.setValue(top)
        counts = Counter(study.status for study in self.table.studies.values())
        parts = [f"{counts[each]} {each.lower()}" for each in STATUSES[:-1] if counts[each]]
        total = counted(len(self.table.studies), "recording")
        summary = ": ".join(filter(None, [total, ", ".join(parts)]))
        self.summary.setText(summary if self.folder else "Choose a folder of recordings.")

    def _open_current(self) -> None:
        if (row := self.list.currentIndex().row()) >= 0:
            self._window.open_soon(self.table.shown[row].path)
            self.hide()
            self._window.activateWindow()

    def _close(self) -> None:
        self._taker.stop()
        self.jobs.join()
        self.hide()
