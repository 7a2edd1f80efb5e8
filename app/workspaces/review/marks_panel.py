"""The panel under the maps: the list of marks and events, and the chosen mark."""

from collections import Counter
from operator import attrgetter

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QLineEdit, QTableView, QVBoxLayout, QWidget

from ....core.review.marks import Mark
from ...framework.theme import drawing_font
from ...framework.widgets import Choice, plain_label
from ...state.marking import Marking
from ...views.marks.inspector import Inspector
from ...views.marks.style import KIND_COLOURS
from ...views.marks.table import ALL, AUTHOR_COLUMN, BY, EVENTS, OWN, Item, MarksTable
from ...window.window import Window

_TOLD_APART = attrgetter("kind", "type", "author")


class MarksPanel(QWidget):
    def __init__(self, marking: Marking, window: Window) -> None:
        super().__init__()
        self._marking, self._following = marking, False
        self.table = MarksTable(marking.session, marking.shown)
        self.shown = Choice("Which marks the list shows and the keys step through", self._show_only)
        self.shown.setMaximumWidth(170)
        self.words = QLineEdit(placeholderText="Filter")
        # Only once there is something to clear: loading its icon would delay the first page.
        self.words.textEdited.connect(lambda: self.words.setClearButtonEnabled(True))
        self.words.textChanged.connect(self._refresh)
        self.words.returnPressed.connect(window.take_keyboard)
        self.list = _list_view(self.table)
        self.hint = plain_label(wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hint.setEnabled(False)
        self.inspector = Inspector(marking, window.take_keyboard)

        row = QHBoxLayout()
        row.setContentsMargins(4, 3, 4, 3)
        row.setSpacing(3)
        row.addWidget(self.shown)
        row.addWidget(self.words, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(row)
        for widget in (self.list, self.hint, self.inspector):
            column.addWidget(widget, widget is not self.inspector)

        self.list.selectionModel().selectionChanged.connect(self._take_selection)
        self.list.clicked.connect(self._take_selection)
        self.table.modelReset.connect(self._show_chosen)
        marking.session.marks_changed.connect(self._refresh)
        marking.session.events_changed.connect(self._refresh)
        marking.view_state.display_changed.connect(self.list.viewport().update)
        marking.chosen_changed.connect(self._show_chosen)
        self._refresh()

    def neighbour(self, direction: int) -> Item | None:
        """The next or the previous item of the list in time, from the cursor or the page's edge."""
        view_state, chosen = self._marking.view_state, self._marking.in_hand
        items = sorted(self.table.items, key=lambda item: direction * item.onset_s)
        half_s = 0.51 / view_state.recording.sfreq
        if view_state.cursor_s is None or not view_state.on_page(view_state.cursor_s):
            from_s = (
                view_state.start_s if direction > 0 else view_state.stop_s
            ) - 2 * direction * half_s
        else:
            from_s = view_state.cursor_s
        beyond = [item for item in items if direction * (item.onset_s - from_s) > half_s]
        # Several marks may stand at one time.
        here = [i for i in items if abs(i.onset_s - from_s) <= half_s and isinstance(i, Mark)]
        here = here[::direction] if len({i.onset_s for i in here}) == 1 else here
        after = here[here.index(chosen[0]) + 1 :] if chosen and chosen[0] in here else []
        return next(iter([*after, *beyond]), None)

    def showEvent(self, event: QShowEvent) -> None:
        # A hidden list does not scroll, and another workspace may have added marks.
        QTimer.singleShot(0, self, self._show_chosen)

    def _show_only(self, shown: str | int) -> None:
        self.table.shown = shown
        self._refresh()

    def _refresh(self) -> None:
        session, table = self._marking.session, self.table
        marks = session.review.marks
        counts, authors = Counter[str | int](), Counter[str]()
        for (kind, number, author), count in Counter(map(_TOLD_APART, marks)).items():
            counts[number if kind == "spike" else kind] += count
            authors[author] += count
        del authors[""]
        counts.update(
            {ALL: len(marks) + len(session.events), OWN: len(marks), EVENTS: len(session.events)}
        )
        names: dict[str | int, str] = {ALL: "All", OWN: "Marks", EVENTS: "File's events"}
        names.update({number: kind.name for number, kind in session.review.types.items()})
        names.update({kind: f"{kind.title()}s" for kind in KIND_COLOURS})
        # Who marked matters only once there are two readers.
        several = len(authors) > 1 or str(table.shown).startswith(BY)
        self.list.setColumnHidden(AUTHOR_COLUMN, not several)
        for author in sorted(authors) if several else ():
            names[BY + author], counts[BY + author] = f"By {author}", authors[author]
        if table.shown not in names:
            table.shown = ALL
        offered = [key for key in names if counts[key] or key in (ALL, table.shown)]
        self.shown.offer([(f"{names[key]} ({counts[key]})", key) for key in offered], table.shown)
        table.words = self.words.text()
        table.refresh()
        self.list.setVisible(bool(table.items))
        self.hint.setVisible(not table.items)
        self.hint.setText(
            "Nothing matches." if counts[ALL] else "Click a spike and press\n1 to 9 to mark it."
        )

    def _take_selection(self) -> None:
        if self._following:
            return
        ranges = self.list.selectionModel().selection()
        rows = sorted({row for each in ranges for row in range(each.top(), each.bottom() + 1)})  # type: ignore[attr-defined]
        items = [self.table.items[row] for row in rows]
        self._following = True
        if len(items) == 1:
            self._marking.go_to(items[0])
        else:
            self._marking.choose([item for item in items if isinstance(item, Mark)])
        self._following = False

    def _show_chosen(self) -> None:
        if self._following:
            return
        rows = self.table.rows_of(self._marking.chosen)
        selection, present = QItemSelection(), set(rows)
        firsts = [row for row in rows if row - 1 not in present]
        for first, last in zip(
            firsts, (row for row in rows if row + 1 not in present), strict=True
        ):
            selection.select(self.table.index(first, 0), self.table.index(last, AUTHOR_COLUMN))
        self._following = True
        self.list.selectionModel().select(
            selection, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )
        self._following = False
        if len(rows) == 1:
            self._scroll_to_chosen()
            # Again, for the inspector may be about to take some of the list's room.
            QTimer.singleShot(0, self, self._scroll_to_chosen)

    def _scroll_to_chosen(self) -> None:
        for row in self.table.rows_of(self._marking.chosen[:1]):
            self.list.scrollTo(self.table.index(row, 0))


def _list_view(table: MarksTable) -> QTableView:
    view = QTableView(showGrid=False, wordWrap=False)
    view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    view.setModel(table)
    view.setFont(drawing_font(12))
    view.setMinimumHeight(62)
    view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    view.verticalHeader().hide()
    view.verticalHeader().setMinimumSectionSize(18)
    view.verticalHeader().setDefaultSectionSize(19)
    header = view.horizontalHeader()
    header.setHighlightSections(False)
    header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
    header.resizeSection(0, view.fontMetrics().horizontalAdvance("+00:00:00.0") + 8)
    header.resizeSection(2, 40)
    header.resizeSection(AUTHOR_COLUMN, 56)
    header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
    view.setSortingEnabled(True)
    return view
