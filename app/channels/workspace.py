"""The workspace in which channels are corrected: the table, the head and the recorded traces."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from ...core.errors import BrainwardError
from ...core.montage.library import load_montage
from ...core.recording.position_files import POSITION_PATTERNS
from ...core.recording.positions import CAPS, cap_positions, load_positions
from ...core.review.corrections import is_offered
from ..case import Case
from ..traces.bar import ViewingBar
from ..traces.view import TraceView
from ..traces.viewing import Viewing
from ..widgets import Choice, button, plain_label
from ..window.choosing import choose_to_open
from ..window.workspace import Workspace
from . import editing
from .sketch import Sketch
from .table import ELECTRODE, ChannelTable
from .view import ChannelView

if TYPE_CHECKING:
    from ..window.window import Window

CHANNELS = "Channels"

_OWN, _FROM_FILE = "own", "file"
_HINT = "Click an electrode, kind or unit to change it. Select several rows to change them at once."


class ChannelsWorkspace(Workspace):
    viewing: Viewing
    traces: TraceView

    def __init__(self, window: Window, case: Case, reviewing: Viewing) -> None:
        super().__init__()
        self._window, self._case = window, case
        look = replace(reviewing.look, montages=(load_montage("recorded"),))
        self.viewing = Viewing(case, window.settings, look)
        self.viewing.scroll_to(reviewing.start_s)
        self.traces, bar = TraceView(self.viewing), ViewingBar(self.viewing, window.montages)
        self.table = ChannelTable(case)
        self.view = ChannelView(self.table)
        self.sketch = Sketch(case, self.view.selected_rows)
        self.positions = Choice("Where the electrodes' positions come from", self._place)
        self.offered = QCheckBox("Correct all files with these labels")
        self.offered.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.reset_button = button("Drop all corrections", lambda: editing.reset(case))

        controls = QVBoxLayout()
        controls.setContentsMargins(10, 8, 10, 8)
        controls.addWidget(plain_label(_HINT, wrap=True))
        controls.addStretch()
        controls.addWidget(plain_label("Positions"))
        controls.addWidget(self.positions)
        controls.addSpacing(10)
        controls.addWidget(self.offered)
        controls.addWidget(self.reset_button)
        below = QHBoxLayout(lower := QWidget())
        below.setContentsMargins(0, 0, 0, 0)
        below.addWidget(self.sketch, 1)
        below.addLayout(controls, 1)
        left = QSplitter(Qt.Orientation.Vertical)
        across = QSplitter()
        for splitter, parts in ((left, (self.view, lower)), (across, (left, self.traces))):
            for part in parts:
                splitter.addWidget(part)
            splitter.setChildrenCollapsible(False)
        left.setSizes([2000, 1000])
        width = sum(map(self.view.columnWidth, range(self.table.columnCount()))) + 100
        across.setSizes([width, max(window.width() - width, 300)])
        across.setStretchFactor(1, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(bar)
        column.addWidget(across, 1)

        self.view.setCurrentIndex(self.table.index(0, ELECTRODE))
        self.view.selectionModel().selectionChanged.connect(lambda *_: self.sketch.update())
        self.sketch.picked.connect(self.view.selectRow)
        self.offered.clicked.connect(lambda checked: editing.set_offered(case, checked))
        for refusing in (self.table, bar):
            refusing.refused.connect(window.warn)
        case.operators_changed.connect(self._refresh)
        self._refresh()

    def take_keyboard(self) -> None:
        self.view.setFocus()

    def closing(self) -> None:
        self._case.operators_changed.disconnect(self._refresh)

    def _place(self, choice: str) -> None:
        try:
            if choice == _FROM_FILE:
                choose_positions(self._window, self._case)
            elif choice == _OWN or choice in CAPS:
                editing.place(self._case, cap_positions(choice) if choice in CAPS else None)
        except BrainwardError as error:
            self._window.warn(str(error))
        self._refresh()

    def _refresh(self) -> None:
        self.table.refresh()
        self.sketch.update()
        corrections = editing.corrections_of(self._case)
        source = corrections.positions.source if corrections.positions else _OWN
        current = source.removeprefix("the cap ")
        options = [("As the recording has them", _OWN), ("From a file…", _FROM_FILE)]
        options += [(f"Cap: {_cap_title(cap)}", cap) for cap in CAPS]
        if current != _OWN and current not in CAPS:
            options.insert(1, (f"From {source}", current))
        self.positions.offer(options, current)
        self.offered.setChecked(is_offered(self._case.review))
        self.reset_button.setEnabled(bool(corrections))


def choose_positions(window: Window, case: Case) -> None:
    endings = [pattern.removeprefix("*") for pattern in POSITION_PATTERNS]
    formats = {"Electrode positions": endings + [ending.upper() for ending in endings]}
    if path := choose_to_open(window, "Electrode positions", formats):
        labels = [channel.label for channel in case.recording.channels]
        editing.place(case, load_positions(path, labels))


def _cap_title(cap: str) -> str:
    maker, size = cap.split("-")
    makers = {"biosemi": "BioSemi", "easycap": "Easycap", "egi": "EGI HydroCel"}
    return f"{makers[maker]} {size.upper()}"
