"""The workspace in which channels are corrected: the table, the head and the recorded traces."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSplitter, QVBoxLayout, QWidget

from ....core.errors import BrainwardError
from ....core.montage.library import load_montage
from ....core.recording.channels import ASSUMED_NOSE
from ....core.recording.position_files import POSITION_PATTERNS
from ....core.recording.positions import CAPS, cap_positions, load_positions
from ....core.review.corrections import is_offered
from ....core.text import CODE_PAGES
from ...framework.widgets import Choice, button, plain_label
from ...state.session import Session
from ...state.view_state import ViewState
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.file_dialogs import choose_to_open
from ...window.window import Window
from ...window.workspace import Workspace
from . import edits
from .electrode_plot import Sketch
from .evidence import EvidencePanel
from .table import ELECTRODE, ChannelTable
from .view import ChannelView

CHANNELS = "Channels"

_OWN, _FROM_FILE = "own", "file"
_TURNS = (
    ("The nose is assumed", None),
    ("The nose is right as drawn", 0),
    ("Turn the cap 90° to the left", 90),
    ("Turn the cap 90° to the right", 270),
    ("Turn the cap by 180°", 180),
)
_HINT = "Click an electrode, kind or unit to change it. Select several rows to change them at once."


class ChannelsWorkspace(Workspace):
    view_state: ViewState
    traces: TraceView

    def __init__(self, window: Window, session: Session, reviewing: ViewState) -> None:
        super().__init__()
        self._window, self._session = window, session
        display = reviewing.display.beside_review(load_montage("recorded"))
        self.view_state = ViewState(session, window.settings, display)
        self.view_state.scroll_to(reviewing.start_s)
        self.traces, bar = (
            TraceView(self.view_state),
            DisplayToolbar(self.view_state, window.montages),
        )
        self.table = ChannelTable(session)
        self.view = ChannelView(self.table)
        self.sketch = Sketch(session, self.view.selected_rows)
        self.positions = Choice("Where the electrodes' positions come from", self._place)
        self.turn = Choice(
            "Where the nose is, if the positions do not say", partial(edits.turn, session)
        )
        self.code_page = Choice(
            "The letters of the file's notes", partial(edits.read_text_as, session)
        )
        self.evidence = EvidencePanel(session, lambda time_s: self.view_state.scroll_to(time_s - 2))
        self.offered = QCheckBox("Correct all files with these labels")
        self.offered.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.reset_button = button("Drop all corrections", lambda: edits.reset(session))

        controls = QVBoxLayout()
        controls.setContentsMargins(10, 8, 10, 8)
        controls.addWidget(plain_label(_HINT, wrap=True))
        controls.addStretch()
        controls.addWidget(plain_label("Positions"))
        controls.addWidget(self.positions)
        controls.addWidget(self.turn)
        controls.addWidget(self.code_page)
        controls.addSpacing(10)
        controls.addWidget(self.offered)
        controls.addWidget(self.reset_button)
        below = QHBoxLayout(lower := QWidget())
        below.setContentsMargins(0, 0, 0, 0)
        below.addWidget(self.sketch, 1)
        below.addLayout(controls, 1)
        left = QSplitter(Qt.Orientation.Vertical)
        across = QSplitter()
        for splitter, parts in (
            (left, (self.evidence, self.view, lower)),
            (across, (left, self.traces)),
        ):
            for part in parts:
                splitter.addWidget(part)
            splitter.setChildrenCollapsible(False)
        left.setSizes([1700, 1200, 1000])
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
        self.offered.clicked.connect(lambda checked: edits.set_offered(session, checked))
        for refusing in (self.table, bar):
            refusing.refused.connect(window.warn)
        session.operators_changed.connect(self._refresh)
        session.events_changed.connect(self._show_code_page)
        session.electrode_faults_changed.connect(self.evidence.refresh)
        self._refresh()
        self.evidence.refresh()

    def take_keyboard(self) -> None:
        self.view.setFocus()

    def closing(self) -> None:
        self._session.operators_changed.disconnect(self._refresh)
        self._session.events_changed.disconnect(self._show_code_page)
        self._session.electrode_faults_changed.disconnect(self.evidence.refresh)

    def _place(self, choice: str) -> None:
        try:
            if choice == _FROM_FILE:
                choose_positions(self._window, self._session)
            elif choice == _OWN or choice in CAPS:
                edits.place(self._session, cap_positions(choice) if choice in CAPS else None)
        except BrainwardError as error:
            self._window.warn(str(error))
        self._refresh()

    def _refresh(self) -> None:
        self.table.refresh()
        self.sketch.update()
        corrections = edits.corrections_of(self._session)
        source = corrections.positions.source if corrections.positions else _OWN
        current = source.removeprefix("the cap ")
        options = [("As the recording has them", _OWN), ("From a file…", _FROM_FILE)]
        options += [(f"Cap: {_cap_title(cap)}", cap) for cap in CAPS]
        if current != _OWN and current not in CAPS:
            options.insert(1, (f"From {source}", current))
        self.positions.offer(options, current)
        recording = self._session.recording
        assumed = any(notice.startswith(ASSUMED_NOSE) for notice in recording.notices)
        self.turn.offer(_TURNS, corrections.turn_deg)
        self.turn.setVisible(assumed or corrections.turn_deg is not None)
        self._show_code_page()
        self.offered.setChecked(is_offered(self._session.review))
        self.reset_button.setEnabled(bool(corrections))

    def _show_code_page(self) -> None:
        code_page = self._session.recording.code_page
        self.code_page.offer(
            [(f"Text: {name}", page) for page, name in CODE_PAGES.items()], code_page
        )
        self.code_page.setVisible(bool(code_page))


def choose_positions(window: Window, session: Session) -> None:
    endings = [pattern.removeprefix("*") for pattern in POSITION_PATTERNS]
    formats = {"Electrode positions": endings + [ending.upper() for ending in endings]}
    if path := choose_to_open(window, "Electrode positions", formats):
        labels = [channel.label for channel in session.recording.channels]
        edits.place(session, load_positions(path, labels))


def _cap_title(cap: str) -> str:
    maker, size = cap.split("-")
    makers = {"biosemi": "BioSemi", "easycap": "Easycap", "egi": "EGI HydroCel"}
    return f"{makers[maker]} {size.upper()}"
