"""The montage editor's tab: the head, the list of traces and the preview."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QSplitter, QVBoxLayout, QWidget

from ....core.errors import BrainwardError
from ....core.montage.library import own_montages
from ....core.montage.lines import SPACER, mirrored
from ....core.montage.montage import Montage
from ....core.text import counted
from ...framework.widgets import Choice, button, plain_label, plain_tip
from ...state.view_state import ViewState
from ...views.traces.toolbar import DisplayToolbar
from ...views.traces.view import TraceView
from ...window.window import Window
from ...window.workspace import Workspace
from .draft import EMPTY, Draft
from .fields import Remark
from .inspector import Inspector
from .keys import free_keys
from .preview import Preview, SelectionLayer
from .storage import Keeper
from .tools import Tools
from .trace_list import LineList


class EditorWorkspace(Workspace):
    view_state: Preview
    traces: TraceView

    def __init__(self, window: Window, reviewing: ViewState) -> None:
        super().__init__()
        self._window = window
        self.draft = draft = Draft(reviewing.session)
        self.view_state = Preview(draft, reviewing)
        self.traces = TraceView(self.view_state)
        self.traces.layers.insert(0, SelectionLayer(draft))
        self.tools, self.inspector = Tools(draft, window.settings), Inspector(draft)
        self.keeper = Keeper(window, draft, self.inspector.take_typed)
        self.list, self.state = LineList(draft, window.settings), Remark()
        self.opener = Choice("Edit one of your montages, or a copy of any other", self._open)
        self.title = QLineEdit(maxLength=60)
        self.title.setAccessibleName("The montage's name")
        self.key = Choice("The key that shows the montage", self._set_key)
        self.buttons = {
            name: button(text, partial(window.commands.run, f"editor.{name}"))
            for name, text in {
                "undo": "Undo",
                "redo": "Redo",
                "import": "Import…",
                "export": "Export…",
                "delete": "Delete",
                "save": "Save",
                "show": "Save and show",
                "spacer": "Spacer",
                "mirror": "Other side",
                "remove": "Remove",
            }.items()
        }
        self._bar = DisplayToolbar(self.view_state, window.montages)
        self._arranged_by_reader = False
        self._lay_out()

        self.title.textEdited.connect(self._set_title)
        self._bar.refused.connect(window.warn)
        draft.changed.connect(self._refresh)
        draft.selection_changed.connect(self._enable)
        draft.selection_changed.connect(self.traces.redraw)
        window.montages_changed.connect(self._refresh)

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        top.setContentsMargins(8, 5, 8, 3)
        top.setSpacing(5)
        self.opener.setFixedWidth(110)
        self.opener.view().setMinimumWidth(320)
        self.title.setFixedWidth(200)
        self.state.setWordWrap(False)
        for widget in (self.opener, plain_label("Name"), self.title, self.key):
            top.addWidget(widget)
        top.addWidget(self.state, 1)
        for name in ("undo", "redo", "import", "export", "delete", "save", "show"):
            top.addWidget(self.buttons[name])

        middle, right = QVBoxLayout(listing := QWidget()), QVBoxLayout(preview := QWidget())
        middle.setContentsMargins(2, 6, 4, 6)
        middle.setSpacing(4)
        middle.addLayout(row := QHBoxLayout())
        for name in ("spacer", "mirror", "remove"):
            row.addWidget(self.buttons[name])
        middle.addWidget(self.list, 1)
        middle.addWidget(self.inspector)
        unneeded = [self._bar.choices[name] for name in ("montage", "second", "phase")]
        for action in self._bar.actions():
            if action.isSeparator() or self._bar.widgetForAction(action) in unneeded:
                action.setVisible(False)
        right.setContentsMargins(0, 3, 0, 0)
        right.setSpacing(0)
        right.addWidget(self._bar)
        right.addWidget(self.traces, 1)
        self._across = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        for part in (self.tools, listing, preview):
            self._across.addWidget(part)
        self._across.setStretchFactor(2, 1)
        self._across.splitterMoved.connect(lambda: setattr(self, "_arranged_by_reader", True))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self._across, 1)

    def add_spacer(self) -> None:
        self.draft.add("Add a spacer", [SPACER])

    def add_mirror_image(self) -> None:
        draft = self.draft
        if not (lines := mirrored(draft.selected, draft.lines)):
            raise BrainwardError("The selected traces have no mirror image on the other side.")
        spots = self.tools.head.spots
        # What is interpolated on one side is wanted on the other too.
        named = {name for line in lines for name in line.electrodes or ()}
        virtual = [n for n in named if n in spots and not spots[n].recorded]
        asked = any(draft.montage.virtual & set(line.electrodes or ()) for line in draft.selected)
        self.tools.finish()
        apart = len(lines) > 1 or bool(lines[0].sources)
        draft.add("Add the other side", lines, apart=apart, virtual=virtual if asked else ())

    def take_keyboard(self) -> None:
        self.list.setFocus()

    def may_close(self) -> bool:
        return self.keeper.may_drop()

    def closing(self) -> None:
        self._window.montages_changed.disconnect(self._refresh)
        self.draft.close()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if not self._arranged_by_reader:
            head, listing = (
                max(round(0.28 * self.width()), 380),
                max(round(0.2 * self.width()), 350),
            )
            self._across.setSizes([head, listing, self.width() - head - listing])

    def _open(self, montage: Montage | None) -> None:
        if montage:
            self.keeper.open(montage)
        self._refresh()

    def _set_title(self, title: str) -> None:
        self.draft.edit("Rename", replace(self.draft.montage, title=title), gesture="title")

    def _set_key(self, key: str) -> None:
        self.draft.edit("Assign a key", replace(self.draft.montage, key=key))

    def _refresh(self) -> None:
        draft, own = self.draft, own_montages()
        others = [montage for montage in self._window.montages() if montage not in own]
        options: list[tuple[str, Montage | None]] = [
            ("Open…", None),
            ("A new, empty montage", EMPTY),
        ]
        options += [(m.title, m) for m in own] + [(f"A copy of {m.title}", m) for m in others]
        self.opener.offer(options, None)
        if self.title.text() != draft.montage.title:
            self.title.setText(draft.montage.title)
        keys = dict.fromkeys([*free_keys(self._window, draft.saved), draft.montage.key])
        self.key.offer([("No key", ""), *((f"Key {k}", k) for k in keys if k)], draft.montage.key)

        mistakes = sum(bool(finding.mistake) for finding in draft.findings)
        saved = "Not saved" if draft.unsaved else "Saved" if draft.saved else ""
        problem = self.keeper.problem() if draft.lines else ""
        problem = problem or f"{counted(mistakes, 'trace')} cannot be shown" * bool(mistakes)
        self.state.tell(problem or saved, mistake=bool(problem))
        self.state.setToolTip(plain_tip(problem))
        self._enable()

    def _enable(self) -> None:
        for name, each in self.buttons.items():
            command = self._window.commands[f"editor.{name}"]
            reason = command.disabled_reason()
            text = command.caption() if command.caption else command.label
            each.setEnabled(not reason)
            each.setToolTip(
                plain_tip("\n".join(filter(None, [text, *command.shown_keys[:1], reason])))
            )
