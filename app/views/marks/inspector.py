"""The chosen mark: its type and note, the IFCN criteria, and what is measured of it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from ....core.errors import Failure, attempt
from ....core.recording.projected import is_dense
from ....core.review.clock import clock_text
from ....core.review.marks import IFCN_CRITERIA, Mark
from ....core.review.review import signal_settings
from ....core.spikes.measure import HOW_MEASURED, Measurement, measure_spike
from ....core.text import counted
from ...framework.jobs import BackgroundResult
from ...framework.theme import current_theme, drawing_font
from ...framework.widgets import Choice, plain_label
from ...state.marking import Marking
from .style import KIND_COLOURS

_SHORT_NAMES = ("Spiky", "Duration", "Asymm.", "Slow wave", "Backgr.", "Field")


class Inspector(QWidget):
    def __init__(self, marking: Marking, leave: Callable[[], None]) -> None:
        super().__init__()
        self._marking = marking
        self._noted: Mark | None = None
        self._latest: tuple[object, Measurement | Failure] = None, Failure("")
        jobs = marking.session.jobs
        self._job = BackgroundResult(jobs, "Measuring", quiet=True) if jobs else None
        self.kind = Choice("The mark's type", self._retype)
        self.kind.setMaximumWidth(130)
        self.note = QLineEdit()
        self.note.setAccessibleName("Note")
        self.note.editingFinished.connect(self.keep_note)
        self.note.returnPressed.connect(leave)
        self.measured = plain_label(wrap=True)
        self.measured.setFont(drawing_font(12, bold=True))
        self.how, self.warning = plain_label(wrap=True), plain_label(wrap=True)
        self.how.setFont(drawing_font(10))
        self.warning.setFont(drawing_font(11))
        self.ticks = [QCheckBox(name) for name in _SHORT_NAMES]
        grid = QGridLayout(self)
        grid.setContentsMargins(4, 3, 4, 2)
        grid.setSpacing(2)
        grid.addWidget(self.kind, 0, 0)
        grid.addWidget(self.note, 0, 1, 1, 2)
        for row, label in enumerate((self.measured, self.how, self.warning), 1):
            grid.addWidget(label, row, 0, 1, 3)
        for number, (tick, name) in enumerate(zip(self.ticks, IFCN_CRITERIA, strict=True), 1):
            tick.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            tick.setFont(drawing_font(11))
            tick.setToolTip(f"IFCN criterion {number}: {name} (Alt+{number})")
            tick.clicked.connect(partial(self.switch_criterion, number))
            grid.addWidget(tick, 4 + (number - 1) // 3, (number - 1) % 3)
        marking.changed.connect(self._refresh)
        marking.session.operators_changed.connect(self._refresh)
        self._refresh()

    def switch_criterion(self, number: int, *_: object) -> None:
        for mark in self._marking.chosen[:1]:
            criteria = tuple(set(mark.criteria) ^ {number})
            self._marking.alter(f"Tick criterion {number}", [mark], criteria=criteria)

    def keep_note(self) -> None:
        """Save what has been typed, to the mark that it was typed for."""
        if self._noted and self.note.isModified():
            self.note.setModified(False)
            marks = [
                mark for mark in self._marking.session.review.marks if mark.id == self._noted.id
            ]
            self._marking.alter("Edit note", marks, text=self.note.text())

    def _retype(self, choice: int | str) -> None:
        changes = {"kind": "spike", "type": choice} if isinstance(choice, int) else {"kind": choice}
        self._marking.alter("Change type", self._marking.chosen, **changes)

    def _show_size(self, time_s: float) -> None:
        """It is measured once, however many other marks are made meanwhile."""
        session = self._marking.session
        key = session.recording, time_s, signal_settings(session.review)
        measure = partial(
            attempt, partial(measure_spike, session.recording, time_s, session.review)
        )

        def keep(size: Measurement | Failure) -> None:
            self._latest = key, size
            self._refresh()

        if key != self._latest[0]:
            if self._job and is_dense(session.recording):
                self.measured.setText("Measuring…")
                if key != self._job.key or not self._job.busy:
                    self._job.start(lambda _: measure(), keep, key=key)
                return
            self._latest = key, measure()
        if isinstance(size := self._latest[1], Failure):
            self.measured.setText(size.reason)
            # The file may come back.
            self._latest = None, size
        else:
            self.measured.setText(size.figures)
            self.how.setText(f"Measured in {HOW_MEASURED}")
            self.warning.setText(size.warning)

    def _refresh(self) -> None:
        self.keep_note()
        chosen, session = self._marking.chosen, self._marking.session
        self._noted = one = chosen[0] if len(chosen) == 1 else None
        self.setVisible(bool(chosen))
        options: list[tuple[str, int | str]] = [
            (t.name, n) for n, t in session.review.types.items()
        ]
        options += [(kind.title(), kind) for kind in KIND_COLOURS]
        kinds = {mark.type if mark.kind == "spike" else mark.kind for mark in chosen}
        self.kind.offer(options, kinds.pop() if len(kinds) == 1 else None)
        self.note.setEnabled(bool(one))
        # The chosen mark may lie on another page.
        when = f" on {clock_text(session.recording, one.onset_s, 1)}" if one else ""
        self.note.setPlaceholderText(f"Note{when}")
        self.note.setText(one.text if one else "")
        for number, tick in enumerate(self.ticks, 1):
            tick.setVisible(bool(one and one.kind == "spike"))
            tick.setChecked(bool(one and number in one.criteria))
        self.how.clear()
        self.warning.clear()
        if one is None:
            self.measured.setText(f"{counted(len(chosen), 'mark')} selected")
        elif one.kind != "spike":
            self.measured.setText(f"Lasts {one.duration_s:.2f} s" if one.duration_s else "")
        else:
            self._show_size(one.onset_s)
        self.warning.setStyleSheet(f"background: {current_theme().warning}; padding: 2px")
        for label in (self.how, self.warning):
            label.setVisible(bool(label.text()))
